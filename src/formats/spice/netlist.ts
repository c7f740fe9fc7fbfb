/** Reads a user's SPICE file far enough to put its definitions in a deck of ours. */
import { InputError, type Warning } from "../../common/errors.js";
import { quote } from "../../common/text.js";
import { suggest } from "../suggest.js";
import { errorAt } from "../text.js";
import { type Card, type IncludeReader, type NetlistFile, readCards, sectionNames } from "./cards.js";

export interface Definition {
  readonly name: string;
  readonly pins: readonly string[];
}

export interface Netlist extends Definition {
  /** The file's definitions, one card on each line. */
  readonly text: string;
  /** Its settings that hold for a whole deck and change devices, such as `temp=85`. */
  readonly settings: readonly string[];
  readonly warnings: readonly Warning[];
}

/** Cards of the file's own test bench. The deck has its own analysis and outputs. */
const BENCH =
  /^\.(tran|ac|dc|op|noise|sp|pss|pz|tf|sens|disto|four|step|print|plot|save|probe|meas|measure|width|title|backanno|end)$/;
/** Cards that, outside a subcircuit, name the nodes of that bench. */
const BENCH_NODES = /^\.(ic|nodeset)$/;
const CONDITIONS = /^\.(if|elseif|else|endif)$/;
/** Commands that run a program or change the circuit: to leave one out could change the result. */
const ACTIVE_COMMANDS = /^(pre_\w+|shell|source|osdi|codemodel|alter\w*|circbyline)$/;
const DEVICE_SETTINGS = /\b(temp|tnom|scale|def(?:l|w|ad|as)|wnflag)\s*=\s*(\S+)/gi;
/** Holds the elements that stand outside any subcircuit, so that their names and nodes stay their own. */
const SUPPLIES = "nutl_supplies";

/** The words of a `.subckt` or `X` card that stand before its parameters. */
function positionalWords(card: string): string[] {
  return card
    .replace(/\s((params|optional|text):|[^\s=]+\s*=).*/i, "")
    .split(/[\s(),]+/)
    .filter(Boolean);
}

/** The cards outside `.control` blocks. */
function withoutControl(cards: readonly Card[], warnings: Warning[]): Card[] {
  let block: Card | undefined;
  const kept = cards.filter((card) => {
    if (card.keyword === ".control") block = card;
    if (!block) return true;
    if (ACTIVE_COMMANDS.test(card.keyword))
      throw errorAt(
        block.path,
        block.line,
        "bad-subcircuit",
        `this .control block runs something that nutl can neither run nor leave out: ${quote(card.text)}. Remove it.`,
      );
    if (card.keyword === ".endc") {
      const message = `${block.path}:${block.line}: the .control block is left out, with any settings that it makes.`;
      warnings.push({ code: "control-ignored", message });
      block = undefined;
    }
    return false;
  });
  if (block) throw errorAt(block.path, block.line, "bad-subcircuit", "this .control has no .endc. Add one.");
  return kept;
}

interface Contents {
  readonly defined: Definition[];
  /** The lower-case names of subcircuits that another one uses. */
  readonly used: Set<string>;
  readonly definitions: Card[];
  /** Elements outside any subcircuit, with the conditions round them. */
  readonly loose: Card[];
}

function sortCards(cards: readonly Card[]): Contents {
  const contents: Contents = { defined: [], used: new Set(), definitions: [], loose: [] };
  const open: Card[] = [];
  for (const card of cards) {
    const { keyword, text } = card;
    const outside = open.length === 0;
    if (BENCH.test(keyword) || (outside && BENCH_NODES.test(keyword))) continue;
    if (outside && (CONDITIONS.test(keyword) || !/^[.*]/.test(keyword))) contents.loose.push(card);
    if (!outside || /^[.*]/.test(keyword)) contents.definitions.push(card);
    if (keyword === ".subckt") {
      const [, name = "", ...pins] = positionalWords(text);
      const repeated = contents.defined.some((other) => other.name.toLowerCase() === name.toLowerCase());
      if (outside && !repeated) contents.defined.push({ name, pins });
      open.push(card);
    } else if (keyword === ".ends" && !open.pop())
      throw errorAt(card.path, card.line, "bad-subcircuit", "this .ends has no .subckt. Remove it.");
    else if (!outside && keyword.startsWith("x"))
      contents.used.add(positionalWords(text).at(-1)?.toLowerCase() ?? "");
  }
  const [unclosed] = open;
  if (unclosed)
    throw errorAt(
      unclosed.path,
      unclosed.line,
      "bad-subcircuit",
      "this .subckt has no .ends. The file may be cut short.",
    );
  return contents;
}

/** Loose elements reach a subcircuit only through global nodes. With none of those, they are a test bench or a title. */
function suppliesOf({ definitions, loose }: Contents, top: NetlistFile): string[] {
  const wordsOf = ({ text }: Card): string[] => text.toLowerCase().split(/[\s(),]+/);
  const globals = new Set(
    definitions.filter(({ keyword }) => keyword === ".global").flatMap((card) => wordsOf(card).slice(1)),
  );
  for (const ground of ["0", "gnd"]) globals.delete(ground);
  const isGlobal = (word: string): boolean => globals.has(word) || word.startsWith("$g_");
  const reaches = (card: Card): boolean => wordsOf(card).slice(1).some(isGlobal);
  if (globals.size === 0 && !loose.some(reaches)) return [];
  const isTitle = (card: Card): boolean => card.path === top.path && card.line === 1 && !reaches(card);
  const elements = loose.filter((card) => card.keyword.startsWith(".") || !isTitle(card));
  if (elements.length === 0) return [];
  return [
    `.subckt ${SUPPLIES} nutl_unused`,
    ...elements.map(({ text }) => text),
    ".ends",
    `X${SUPPLIES} 0 ${SUPPLIES}`,
  ];
}

function settingsOf({ definitions }: Contents): string[] {
  return definitions.flatMap(({ keyword, text }) => {
    const written = keyword === ".temp" ? text.replace(/^\.temp[\s=]*/i, "temp=") : text;
    if (keyword !== ".temp" && !keyword.startsWith(".opt")) return [];
    return [...written.matchAll(DEVICE_SETTINGS)].map(([, key, value]) => `${key}=${value}`.toLowerCase());
  });
}

function choose({ defined, used }: Contents, file: NetlistFile, wanted?: string): Definition {
  const candidates = defined.filter(({ name }) =>
    wanted ? name.toLowerCase() === wanted.toLowerCase() : !used.has(name.toLowerCase()),
  );
  if (candidates.length === 1) return candidates[0];
  const refuse = (message: string): never => {
    throw new InputError("bad-subcircuit", `${file.path}: ${message}`);
  };
  const names = defined.map(({ name }) => name);
  if (names.length > 0)
    return refuse(`say which subcircuit is meant, as FILE#NAME. ${suggest(wanted ?? "", names)}`);
  const [section] = sectionNames(file);
  return refuse(
    section === undefined
      ? "there is no .subckt. Give a file that defines one."
      : `there is no .subckt outside its library sections. Give a file that picks one, with a line such as .lib "${file.path}" ${section}`,
  );
}

/** @param wanted - The subcircuit's name; needed only if several are defined that no other uses. */
export function parseNetlist(file: NetlistFile, readInclude: IncludeReader, wanted?: string): Netlist {
  const warnings: Warning[] = [];
  const contents = sortCards(withoutControl(readCards(file, readInclude), warnings));
  return {
    ...choose(contents, file, wanted),
    text: [...contents.definitions.map(({ text }) => text), ...suppliesOf(contents, file)].join("\n"),
    settings: settingsOf(contents),
    warnings,
  };
}

/** The pins of a subcircuit, in text that `parseNetlist` gave. */
export function pinsOf(text: string, name: string): readonly string[] {
  return parseNetlist({ path: name, text }, () => ({ path: "", text: "" }), name).pins;
}
