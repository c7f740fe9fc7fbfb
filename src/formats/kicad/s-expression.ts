/** KiCad's s-expressions: lists in round brackets, each led by a keyword, of words, quoted strings and other lists. */
import { quote } from "../../common/text.js";
import { errorAt } from "../text.js";

const DECIMAL = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;

export class List {
  /** Its words and strings; the first is the keyword. */
  readonly words: string[] = [];
  readonly lists: List[] = [];

  constructor(
    private readonly file: string,
    readonly line: number,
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
  const open = [new List(file, 1)];
  let line = 1;
  const damaged = (found: string): never => new List(file, line).damaged(found);
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code === NEWLINE) line++;
    if (code <= SPACE) continue;
    if (open.length === 1 && (code !== OPEN || open[0].lists.length > 0))
      damaged("there is text outside the board's brackets");
    const current = open[open.length - 1];
    if (code === OPEN) open.push(new List(file, line));
    else if (code === CLOSE) {
      open.pop();
      if (!ignored.has(current.keyword)) open[open.length - 1].lists.push(current);
    } else if (code === QUOTE) {
      const end = closingQuote(text, i);
      if (end < 0) damaged("a string has no closing quote");
      current.words.push(unescaped(text.slice(i + 1, end)));
      i = end;
    } else {
      const end = endOfWord(text, i);
      current.words.push(text.slice(i, end));
      i = end - 1;
    }
  }
  const last = open[open.length - 1];
  if (open.length > 1)
    damaged(`the file ends inside ${quote(last.keyword)} of line ${last.line}, so it is cut short`);
  return last.lists[0] ?? damaged("the file is empty");
}
