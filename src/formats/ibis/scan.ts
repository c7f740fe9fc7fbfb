/** An IBIS file as its keywords, each with the rows under it, and the reading of their numbers. */
import { type Corner, CORNERS } from "../../buffer/buffer.js";
import type { InputError } from "../../common/errors.js";
import { quote } from "../../common/text.js";
import { errorAt } from "../text.js";

export interface Place {
  readonly file: string;
  readonly line: number;
}

export interface Row extends Place {
  readonly words: readonly string[];
}

/** Its own `words` are those after the bracket. */
export interface Keyword extends Row {
  /** In lower case, with single spaces for underscores. */
  readonly key: string;
  /** As written, with its brackets. */
  readonly name: string;
  readonly rows: Row[];
}

export function faultAt({ file, line }: Place, message: string): InputError {
  return errorAt(file, line, "bad-ibis", message);
}

const wordsOf = (text: string): string[] => text.split(/[\s=]+/).filter(Boolean);

/** Keywords whose rows are prose, in which a bracket that is not at the margin starts nothing. */
const PROSE = new Set(["source", "notes", "disclaimer", "copyright"]);
const AFTER_PROSE = /^(component|model|submodel|model selector|end)$/;

/** Up to [End], which must be there: a table that is cut short looks whole. */
export function scanIbis(text: string, file: string): Keyword[] {
  const keywords: Keyword[] = [];
  const lines = text.split("\n");
  let comment = "|";
  for (const [i, whole] of lines.entries()) {
    const place = { file, line: i + 1 };
    const content = whole.split(comment, 1)[0];
    const [, indent, inside, rest] = /^(\s*)\[([^\]]*)\](.*)$/s.exec(content) ?? [];
    const key = inside
      ?.toLowerCase()
      .replace(/[\s_]+/g, " ")
      .trim();
    const last = keywords.at(-1);
    const isProse = last !== undefined && PROSE.has(last.key);
    if (key === undefined || (isProse && indent !== "" && !AFTER_PROSE.test(key))) {
      if (content.startsWith("[") && !isProse)
        throw faultAt(place, `${quote(content)} has no closing bracket. Add it.`);
      if (/[^\s=]/.test(content)) last?.rows.push({ ...place, words: wordsOf(content) });
    } else if (key === "end") return keywords;
    else if (key === "comment char") {
      const [, character] = /\]\s*([^\w\s.+[\]-])_char/i.exec(whole) ?? [];
      if (!character)
        throw faultAt(
          place,
          "[Comment Char] is not followed by a character and _char. Write it like #_char.",
        );
      comment = character;
    } else keywords.push({ ...place, key, name: `[${inside.trim()}]`, words: wordsOf(rest), rows: [] });
  }
  if (!keywords.some(({ key }) => /^(component|model)$/.test(key)))
    throw faultAt({ file, line: 1 }, "there is no [Component] or [Model]. Give an IBIS file.");
  throw faultAt(
    { file, line: lines.length },
    "there is no [End], so the file may be cut short. Fetch it again, or add [End].",
  );
}

const SCALES: Readonly<Record<string, number>> = {
  T: 12,
  G: 9,
  M: 6,
  k: 3,
  K: 3,
  m: -3,
  u: -6,
  µ: -6,
  μ: -6,
  n: -9,
  p: -12,
  f: -15,
};
const NUMBER = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[eE]([+-]?\d{1,3}))?([TGMkKmuµμnpf]?)(.*)$/;
/** The standard passes over any letters here, and so would take 1PF for a farad. */
const UNIT = /^(v|volts?|a|amps?|f|farads?|h|henry|henries|s|sec|seconds?|ohms?|ω|)$/i;

/** Undefined for NA. */
export function numberOf(word: string | undefined, place: Place): number | undefined {
  if (word === undefined) throw faultAt(place, "a value is missing. Give a number, or NA.");
  if (/^NA$/i.test(word)) return undefined;
  const [, digits, exponent = "0", scale, unit] = NUMBER.exec(word) ?? [];
  const value = Number(`${digits}e${Number(exponent) + (SCALES[scale] ?? 0)}`);
  if (Number.isFinite(value) && UNIT.test(unit)) return value;
  throw faultAt(
    place,
    `${quote(word)} is not a number. Write it like 1.2pF or -3.5e-3, with a point and a prefix of the right case.`,
  );
}

/** From typ, min and max. A corner that is NA or left out takes the typical value. */
export function cornerOf(words: readonly string[], place: Place, corner: Corner): number | undefined {
  if (words.length !== 1 && words.length !== CORNERS.length)
    throw faultAt(
      place,
      `there are ${words.length} values. Give one, or typ, min and max, with no space before a unit.`,
    );
  const values = words.map((word) => numberOf(word, place));
  return values[CORNERS.indexOf(corner)] ?? values[0];
}

/** The row that starts with a subparameter's name, without that name. */
export function subparameter(keyword: Keyword | undefined, name: string): Row | undefined {
  const row = keyword?.rows.find(({ words }) => words[0].toLowerCase() === name.toLowerCase());
  return row && { ...row, words: row.words.slice(1) };
}

/** The value of a subparameter at a corner, if it is given. */
export function valueOf(
  keyword: Keyword | undefined,
  name: string,
  corner: Corner = "typ",
): number | undefined {
  const row = subparameter(keyword, name);
  return row && cornerOf(row.words, row, corner);
}

export function requireRange(
  value: number,
  [least, most]: readonly [number, number],
  what: string,
  place: Place,
): number {
  if (value >= least && value <= most) return value;
  throw faultAt(
    place,
    `${what} is ${value}, and must be from ${least} to ${most}. Check its prefix and unit.`,
  );
}
