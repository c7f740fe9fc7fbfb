/** Splits a Touchstone file into its option line, keywords, data and HFSS comments, without yet making sense of them. */
import { quote } from "../../common/text.js";
import { errorAt } from "../text.js";
import { NumberList, parseToken } from "./numbers.js";

export type Parameter = "s" | "y" | "z" | "h" | "g";
export type Format = "ri" | "ma" | "db";

export interface OptionLine {
  /** Hz in one unit of the file. */
  readonly unit: number;
  readonly parameter: Parameter;
  readonly format: Format;
  /** One value, or one for each port; none if R stands alone. */
  readonly resistances: readonly number[];
}

export interface Keyword {
  readonly line: number;
  /** What follows it, up to the next keyword for those that may wrap. */
  text: string;
}

export interface Scan {
  readonly options?: OptionLine;
  readonly optionLine: number;
  /** The wave definition that a comment names, in lower case. */
  readonly waves?: Keyword;
  /** By lower-case name without brackets. */
  readonly keywords: ReadonlyMap<string, Keyword>;
  readonly data: NumberList;
  /** The numbers of each `! Port Impedance` comment. */
  readonly impedances: readonly { line: number; values: number[] }[];
  /** Whether a comment says that the data has been renormalised, so that those impedances do not apply. */
  readonly renormalised: boolean;
  /** Whether the last line of data has no line ending. */
  readonly openEnded: boolean;
}

const UNITS = new Map(Object.entries({ hz: 1, khz: 1e3, mhz: 1e6, ghz: 1e9, thz: 1e12 }));
export const DEFAULT_OPTIONS: OptionLine = { unit: 1e9, parameter: "s", format: "ma", resistances: [50] };
const KEYWORDS = [
  "version",
  "number of ports",
  "two-port data order",
  "number of frequencies",
  "number of noise frequencies",
  "reference",
  "matrix format",
  "mixed-mode order",
  "begin information",
  "end information",
  "network data",
  "noise data",
  "end",
];

function parseOptions(text: string, file: string, line: number): OptionLine {
  const found: { -readonly [Key in keyof OptionLine]?: OptionLine[Key] } = {};
  const set = <Key extends keyof OptionLine>(key: Key, value: OptionLine[Key]): void => {
    if (key in found && String(found[key]) !== String(value))
      throw errorAt(file, line, "bad-option-line", `the option line gives its ${key} twice. Keep one.`);
    found[key] = value;
  };
  const tokens = text
    .toLowerCase()
    .replace(/\br\s*=?\s*(?=[\d.+-])/, "r ")
    .replace(/(?<=\d)\s*ohms?\b/g, "")
    .split(/[\s;]+|(?<!\d),|,(?!\d)/)
    .filter(Boolean);
  for (let i = 0; i < tokens.length; i++) {
    const token = tokens[i];
    if (UNITS.has(token)) set("unit", UNITS.get(token) as number);
    else if (/^[syzhg]$/.test(token)) set("parameter", token as Parameter);
    else if (/^(ri|ma|db)$/.test(token)) set("format", token as Format);
    else if (token === "r") {
      const resistances: number[] = [];
      while (!Number.isNaN(parseToken(tokens[i + 1] ?? ""))) resistances.push(parseToken(tokens[++i]));
      if (!resistances.every((r) => r > 0)) {
        throw errorAt(
          file,
          line,
          "bad-reference",
          `R is followed by ${resistances.join(" ")}. Give a resistance above zero, as in "R 50".`,
        );
      }
      set("resistances", resistances);
    } else
      throw errorAt(
        file,
        line,
        "bad-option-line",
        `${quote(token)} is not an option. The line should read like "# GHz S RI R 50".`,
      );
  }
  return { ...DEFAULT_OPTIONS, ...found };
}

/** HFSS runs numbers together when one is negative. Undefined if the text holds anything else. */
function numbersOfComment(text: string): number[] | undefined {
  const values = text
    .split(/\s+|(?<=\d)(?=-)/)
    .filter(Boolean)
    .map(parseToken);
  return values.every(Number.isFinite) ? values : undefined;
}

export function scanTouchstone(text: string, file: string): Scan {
  const keywords = new Map<string, Keyword>();
  const data = new NumberList();
  const impedances: { line: number; values: number[] }[] = [];
  let options: OptionLine | undefined;
  let [section, renormalised, openEnded] = ["", false, false];
  let optionLine = 1;
  let waves: Keyword | undefined;
  let collecting: number[] | undefined;

  const readComment = (comment: string, line: number): void => {
    const label = /^\s*port impedance/i.exec(comment);
    const values = label || collecting ? numbersOfComment(comment.slice(label?.[0].length ?? 0)) : undefined;
    if (label && values) impedances.push({ line, values: (collecting = values) });
    else if (values?.length) collecting?.push(...values);
    else collecting = undefined;
    if (data.count === 0 && /renormali[sz]/i.test(comment) && !/\bnot?\b|false|\bun-?renorm/i.test(comment))
      renormalised = true;
    const definition = /s-parameters? uses? the (\w+)(?:[ -]waves?)? definition/i.exec(comment);
    if (definition) waves = { line, text: definition[1].toLowerCase() };
  };
  const readKeyword = (content: string, line: number): void => {
    const [, written, rest] = /^\[([^\]]*)\](.*)$/.exec(content) ?? [];
    const name = written
      ?.trim()
      .toLowerCase()
      .replace(/[\s_]+/g, " ")
      .replace(/^(two|mixed) /, "$1-");
    if (section === "begin information" && name !== "end information") return;
    if (!KEYWORDS.includes(name))
      throw errorAt(
        file,
        line,
        "unknown-keyword",
        `${quote(content)} is not a Touchstone 2 keyword that can be read. Remove it, or export plain network data.`,
      );
    if (keywords.has(name))
      throw errorAt(file, line, "repeated-keyword", `[${written}] is given twice. Keep one.`);
    keywords.set((section = name), { line, text: rest.trim() });
  };

  let bang = text.indexOf("!");
  for (let from = 0, line = 1; from < text.length && section !== "end"; line++) {
    let end = text.indexOf("\n", from);
    if (end < 0) end = text.length;
    if (bang >= 0 && bang < from) bang = text.indexOf("!", from);
    const stop = bang >= 0 && bang < end ? bang : end;
    let first = from;
    while (
      first < stop &&
      (text.charCodeAt(first) <= 32 || text[first] === "\uFEFF" || text[first] === "\u00A0")
    )
      first++;
    from = end + 1;
    if (first === stop) {
      if (stop < end) readComment(text.slice(stop + 1, end), line);
      continue;
    }
    collecting = undefined;
    if (text[first] === "[") readKeyword(text.slice(first, stop).trim(), line);
    else if (section === "begin information" || section === "noise data") continue;
    else if (text[first] === "#") {
      // The specification ignores later option lines, but one amid the data that differs means files were joined.
      if (
        data.count > 0 &&
        JSON.stringify(parseOptions(text.slice(first + 1, stop), file, line)) !== JSON.stringify(options)
      ) {
        throw errorAt(
          file,
          line,
          "bad-option-line",
          "an option line comes after data that was written another way. Put one option line before the data.",
        );
      }
      if (!options) optionLine = line;
      options ??= parseOptions(text.slice(first + 1, stop), file, line);
    } else if ((section === "reference" || section === "mixed-mode order") && data.count === 0) {
      (keywords.get(section) as Keyword).text += ` ${text.slice(first, stop)}`;
    } else {
      if (data.count === 0) {
        const sample = text.slice(first, stop);
        data.commaSeparates = sample.includes(",") && (sample.includes(".") || /,\s|,[^\s;]*,/.test(sample));
      }
      const bad = data.read(text, first, stop, line);
      if (bad !== undefined)
        throw errorAt(
          file,
          line,
          "bad-number",
          `${quote(bad)} is not a finite number. Correct it, or start the line with "!" if it is a comment.`,
        );
      openEnded = stop === text.length && /\S/.test(text[stop - 1]);
    }
    if (impedances.length > 0 && stop < end) readComment(text.slice(stop + 1, end), line);
  }
  return { options, optionLine, waves, keywords, data, impedances, renormalised, openEnded };
}
