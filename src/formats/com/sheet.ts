/** A COM settings sheet as CSV: tables side by side, in which a row is a name with its value in the next cell. */
import Papa from "papaparse";
import { InputError } from "../../common/errors.js";
import { quote } from "../../common/text.js";
import { errorAt } from "../text.js";

export interface Row {
  readonly name: string;
  readonly text: string;
  readonly line: number;
}

/** A range or a repeat may make this many values. */
const MOST_VALUES = 1000;
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** Names are matched without regard to case or spaces. */
export const keyOf = (name: string): string => name.toLowerCase().replace(/\s+/g, "");

/** Without the columns that are empty throughout. */
function gridOf(text: string, delimiter: string): string[][] {
  const rows = Papa.parse<string[]>(text, { delimiter }).data.map((cells) =>
    cells.map((cell) => cell.trim()),
  );
  const used = new Set(rows.flatMap((cells) => cells.flatMap((cell, i) => (cell === "" ? [] : [i]))));
  return rows.map((cells) => cells.filter((_, i) => used.has(i)));
}

/**
 * Every name that has a value, in each column that holds a known name with a number.
 * @param isKnown - Takes a name's key.
 */
export function rowsOf(text: string, file: string, isKnown: (key: string) => boolean): Row[] {
  for (const delimiter of [",", ";", "\t", "|"]) {
    const grid = gridOf(text, delimiter);
    if (!grid.some((cells) => cells.some((cell, i) => keyOf(cell) === "f_b" && cells[i + 1]))) continue;
    // A spreadsheet that parts its cells otherwise writes decimal commas, outside the brackets that it takes for text.
    const valueOf = (cell: string): string =>
      delimiter !== "," && /^[+-]?\d+,\d+(e[+-]?\d+)?$/i.test(cell) ? cell.replace(",", ".") : cell;
    const isRow = (cells: string[], i: number): boolean =>
      Boolean(cells[i] && cells[i + 1]) && keyOf(cells[i + 1]) !== "setting";
    const columns = new Set(
      grid.flatMap((cells) =>
        cells.flatMap((cell, i) => (isKnown(keyOf(cell)) && /^[-+.[\d]/.test(cells[i + 1] ?? "") ? [i] : [])),
      ),
    );
    return grid.flatMap((cells, k) =>
      [...columns]
        .filter((i) => isRow(cells, i))
        .map((i) => ({ name: cells[i], text: valueOf(cells[i + 1]), line: k + 1 })),
    );
  }
  throw errorAt(file, 1, "bad-sheet", "there is no row f_b. Give a COM settings sheet, saved as CSV.");
}

function numberOf(word: string): number {
  const value = NUMBER.test(word) ? Number(word) : { true: 1, false: 0 }[word.toLowerCase()];
  if (typeof value === "number" && Number.isFinite(value)) return value;
  throw new InputError("bad-sheet", `${quote(word)} is not a number. Write it like 0.5, [1 2] or [-12:1:0]`);
}

function repeat(count: number, valueAt: (i: number) => number): number[] {
  if (!(count >= 0 && count <= MOST_VALUES))
    throw new InputError("bad-sheet", `it gives no values, or more than ${MOST_VALUES}. Check its step`);
  return Array.from({ length: count }, (_, i) => valueAt(i));
}

function valuesOf(word: string): number[] {
  const repeated = /^(?:(.+)\*)?(ones|zeros)\(1_(\d+)\)$/.exec(word);
  if (repeated) {
    const value = repeated[2] === "zeros" ? 0 : numberOf(repeated[1] ?? "1");
    return repeat(Number(repeated[3]), () => value);
  }
  const parts = word.split(":");
  if (parts.length !== 2 && parts.length !== 3) return [numberOf(word)];
  const [from, step, to] = (parts.length === 2 ? [parts[0], "1", parts[1]] : parts).map(numberOf);
  const count = from === to ? 1 : Math.floor((to - from) / step + 1e-9) + 1;
  return repeat(count || -1, (i) => Number((from + i * step).toFixed(12)));
}

/** A value in the sheets' MATLAB notation: a number, or rows in brackets of numbers, ranges and `x*ones(1,n)`. */
export function matrixOf(text: string): number[][] {
  if (/^[^[(]*,/.test(text)) return [[numberOf(text)]];
  const rows = text
    .replace(/^\[(.*)\]$/s, "$1")
    .replace(/\(\s*1\s*,\s*(\d+)\s*\)/g, "(1_$1)")
    .replace(/\s+/g, " ")
    .replace(/ ?([:*]) ?/g, "$1")
    .split(";")
    .map((row) => row.split(/[ ,]/).filter(Boolean).flatMap(valuesOf))
    .filter((row) => row.length > 0);
  if (rows.length === 0 || rows.some((row) => row.length !== rows[0].length))
    throw new InputError(
      "bad-sheet",
      "its rows are empty, or of different lengths. Give each the same number of values",
    );
  return rows;
}
