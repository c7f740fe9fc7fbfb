/**
 * A SPICE file as a list of cards, with its includes written out. Comments and continuations follow ngspice's own
 * reader (`inp_read` and `inp_stripcomments_line` in its src/frontend/inpcom.c).
 */
import { InputError, locate } from "../../common/errors.js";
import { quote } from "../../common/text.js";
import { suggest } from "../suggest.js";
import { errorAt } from "../text.js";

export interface NetlistFile {
  readonly path: string;
  readonly text: string;
}

/** Reads a file named in another. */
export type IncludeReader = (name: string, from: string) => NetlistFile;

/** A statement on one line, without its comment; or a comment that had a line to itself. */
export interface Card {
  readonly text: string;
  /** Its first word, in lower case; `*` for a comment. */
  readonly keyword: string;
  readonly path: string;
  readonly line: number;
}

/** A foundry's kit has some hundreds. The bound stops a tree of includes that doubles at each level. */
const MOST_INCLUDES = 5000;
const MOST_CARDS = 5e6;
const MOST_DEPTH = 100;
/** PSpice's nodes, such as $G_VDD and $N_0001, start no comment. */
const INLINE_COMMENT = /"[^"]*"|'[^']*'|(;|\/\/|(?<=^|[\s,])\$(?![gnd]_\w))/gi;
/** ngspice reads a line that starts with one of these as a comment. */
const COMMENT_START = /^[*#=[\]?()&%$"!:,]/;
const SYNONYMS: Readonly<Record<string, string>> = { ".macro": ".subckt", ".eom": ".ends" };

function withoutComment(line: string): string {
  for (const match of line.matchAll(INLINE_COMMENT))
    if (match[1]) return line.slice(0, match.index).trimEnd();
  return line;
}

function cardsOf({ path, text }: NetlistFile): Card[] {
  const cards: { -readonly [Key in keyof Card]: Card[Key] }[] = [];
  let last: (typeof cards)[number] | undefined;
  let continued = false;
  text.split("\n").forEach((whole, i) => {
    const line = whole.trim().replace(/[\u00A0\u2000-\u200A]/g, " ");
    if (!continued && COMMENT_START.test(line)) {
      // The space keeps ngspice from running what follows *#.
      cards.push({ text: `* ${line.slice(1).trimStart()}`, keyword: "*", path, line: i + 1 });
      return;
    }
    // An include's path may start with $NAME.
    const [, head, rest] = /^(\.(?:inc\w*|lib)\s+\$)?(.*)$/is.exec(line) as RegExpExecArray;
    const content = (head ?? "") + withoutComment(rest);
    if (content === "") return;
    const own = content.replace(/\\\\$/, "");
    if (last && (continued || own.startsWith("+"))) last.text += ` ${own.replace(/^\+\s*/, "")}`;
    else {
      const written = /^[^\s(]*/.exec(own)?.[0].toLowerCase() ?? "";
      const keyword = Object.hasOwn(SYNONYMS, written) ? SYNONYMS[written] : written;
      const renamed = keyword === written ? own : keyword + own.slice(written.length);
      cards.push((last = { text: renamed, keyword, path, line: i + 1 }));
    }
    continued = own !== content;
  });
  return cards;
}

function argumentsOf({ text }: Card): string[] {
  return (text.match(/"[^"]*"|'[^']*'|\S+/g) ?? []).slice(1).map((word) => word.replace(/^["']|["']$/g, ""));
}

/** A file's cards by the name of their `.lib` section, in lower case. Those outside any are under "". */
function sectionsOf(file: NetlistFile): Map<string, Card[]> {
  const cards = cardsOf(file);
  const lastEnd = cards.map(({ keyword }) => keyword).lastIndexOf(".endl");
  const sections = new Map<string, Card[]>([["", []]]);
  let section = "";
  cards.forEach((card, i) => {
    // With one word, `.lib` starts a section; but in PSpice, where none ends, it names a file.
    const [name, other] = card.keyword === ".lib" ? argumentsOf(card) : [];
    if (name && other === undefined && section === "" && i < lastEnd && !/[/\\]|\.[a-z]+$/i.test(name))
      sections.set((section = name.toLowerCase()), []);
    else if (card.keyword === ".endl") section = "";
    else sections.get(section)?.push(card);
  });
  return sections;
}

/** The names of a file's `.lib` sections. */
export function sectionNames(file: NetlistFile): string[] {
  return [...sectionsOf(file).keys()].slice(1);
}

export function readCards(top: NetlistFile, readInclude: IncludeReader): Card[] {
  const cards: Card[] = [];
  const parsed = new Map<string, Map<string, Card[]>>();
  let includes = 0;
  const expand = (file: NetlistFile, section: string, chain: readonly string[]): void => {
    const sections = parsed.get(file.path) ?? sectionsOf(file);
    parsed.set(file.path, sections);
    const own = sections.get(section.toLowerCase());
    if (!own)
      throw new InputError(
        "bad-subcircuit",
        `${file.path}: there is no library section ${quote(section)}. ${suggest(section, sectionNames(file))}`,
      );
    for (const card of own) {
      if (!/^\.(inc|lib$)/.test(card.keyword)) {
        cards.push(card);
        continue;
      }
      const [name = "", wanted = ""] = argumentsOf(card);
      const included = locate(`${card.path}:${card.line}`, () => readInclude(name, file.path));
      const inner = card.keyword === ".lib" ? wanted : "";
      const link = `${included.path}#${inner.toLowerCase()}`;
      const endless = chain.includes(link) || chain.length > MOST_DEPTH;
      if (endless || ++includes > MOST_INCLUDES || cards.length > MOST_CARDS) {
        const found = endless ? "the includes never end" : "the includes are too many";
        throw errorAt(card.path, card.line, "too-large", `${found}. Does a file include itself?`);
      }
      expand(included, inner, [...chain, link]);
    }
  };
  expand(top, "", [`${top.path}#`]);
  return cards;
}
