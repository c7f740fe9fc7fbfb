/** KiCad's s-expressions: lists in round brackets, each led by a keyword, of words, quoted strings and other lists. */
import { quote } from "../../common/text.js";
import { errorAt } from "../text.js";

const DECIMAL = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;

const NONE: readonly List[] = [];

export class List {
  /** @param words - Its words and strings; the first is the keyword. */
  constructor(
    private readonly file: string,
    readonly line: number,
    readonly words: readonly string[] = [],
    readonly lists: readonly List[] = NONE,
  ) {}

  get keyword(): string {
    return this.words[0] ?? "";
  }

  fail(code: string, message: string): never {
    throw errorAt(this.file, this.line, code, message);
  }

  /** Refuses the file for what KiCad would not have written. */
  damaged(found: string): never {
    return this.fail("bad-board", `${found}. Open the board in KiCad and save it again.`);
  }

  find(keyword: string): List | undefined {
    return this.lists.find((list) => list.keyword === keyword);
  }

  all(keyword: string): List[] {
    return this.lists.filter((list) => list.keyword === keyword);
  }

  need(keyword: string): List {
    return this.find(keyword) ?? this.damaged(`${quote(this.keyword)} has no "${keyword}"`);
  }

  word(index = 1): string {
    return this.words[index] ?? this.damaged(`${quote(this.keyword)} has too few values`);
  }

  number(index = 1): number {
    const word = this.word(index);
    const value = DECIMAL.test(word) ? Number(word) : NaN;
    return Number.isFinite(value)
      ? value
      : this.damaged(`${quote(this.keyword)} has ${quote(word)} where a number belongs`);
  }
}

const [NEWLINE, SPACE, QUOTE, OPEN, CLOSE, BACKSLASH] = [...'\n "()\\'].map((mark) => mark.charCodeAt(0));

/** The position of the quote that closes a string, or -1. A string never spans lines. */
function closingQuote(text: string, start: number): number {
  for (let i = start + 1; i < text.length && text.charCodeAt(i) !== NEWLINE; i++) {
    if (text.charCodeAt(i) === QUOTE) return i;
    if (text.charCodeAt(i) === BACKSLASH) i++;
  }
  return -1;
}

function endOfWord(text: string, start: number): number {
  let end = start + 1;
  for (; end < text.length; end++) {
    const code = text.charCodeAt(end);
    if (code <= SPACE || code === OPEN || code === CLOSE) break;
  }
  return end;
}

const unescaped = (text: string): string => (text.includes("\\") ? text.replace(/\\(["\\])/g, "$1") : text);

/**
 * The one list that a file holds.
 * @param ignored - Keywords of lists that are checked for their brackets and then dropped, which saves their memory.
 */
export function parseList(text: string, file: string, ignored: ReadonlySet<string> = new Set()): List {
  // The items of all open lists wait on two stacks, so that each list gets arrays of just its own size.
  const [words, lists]: [string[], List[]] = [[], []];
  const open: number[] = [];
  let line = 1;
  const damaged = (found: string): never => new List(file, line).damaged(found);
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code === NEWLINE) line++;
    if (code <= SPACE) continue;
    if (open.length === 0 && (code !== OPEN || lists.length > 0))
      damaged("there is text outside the board's brackets");
    if (code === OPEN) open.push(line, words.length, lists.length);
    else if (code === CLOSE) {
      const firstList = open.pop() as number;
      const firstWord = open.pop() as number;
      const start = open.pop() as number;
      const inner = lists.length > firstList ? lists.splice(firstList) : NONE;
      if (ignored.has(words[firstWord])) words.length = firstWord;
      else lists.push(new List(file, start, words.splice(firstWord), inner));
    } else if (code === QUOTE) {
      const end = closingQuote(text, i);
      if (end < 0) damaged("a string has no closing quote");
      words.push(unescaped(text.slice(i + 1, end)));
      i = end;
    } else {
      const end = endOfWord(text, i);
      words.push(text.slice(i, end));
      i = end - 1;
    }
  }
  if (open.length > 0) {
    const [start, firstWord] = open.slice(-3);
    damaged(`the file ends inside ${quote(words[firstWord] ?? "")} of line ${start}, so it is cut short`);
  }
  return lists[0] ?? damaged("the file is empty");
}
