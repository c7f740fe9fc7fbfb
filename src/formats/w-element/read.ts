/** Reads an HSPICE W-element model in any of its three forms: RLGC, TABLE, or a bare RLGC file. */
import { InputError, locate, type Warning } from "../../common/errors.js";
import { formatNumber, quote } from "../../common/text.js";
import { causalityError } from "../../field/rlgc/causality.js";
import { validateRlgc } from "../../field/rlgc/passive-matrices.js";
import {
  coefficientModel,
  lookUp,
  type MatrixTable,
  type RlgcCoefficients,
} from "../../field/rlgc/models.js";
import { mapRlgc, RLGC_KEYS, type RlgcModel } from "../../field/rlgc/rlgc.js";
import { logspace, range, sortedDistinct } from "../../numeric/grid.js";
import { type Matrix, maxAbs, zeros } from "../../numeric/matrix.js";
import { MOST_CONDUCTORS } from "../line/schema.js";
import { suggest } from "../suggest.js";
import { errorAt, normaliseLines } from "../text.js";
import {
  type Card,
  cardsOf,
  fromTriangle,
  numberOf,
  spiceValue,
  type Token,
  tokenise,
  triangleSize,
} from "./cards.js";

export interface WElement {
  readonly model: RlgcModel;
  /** The highest frequency of its tables, in Hz. */
  readonly top: number;
  readonly warnings: readonly Warning[];
}

/** In the order of a bare file. */
const COEFFICIENTS = [["lo", "L"], ["co", "C"], ["ro", "R"], ["go", "G"], ["rs", "Rs"], ["gd", "Gd"]] as const; // prettier-ignore
/** A table that departs from any causal one by more than this part of Z or Y cannot be fitted closely over a few wavelengths. */
const NOT_CAUSAL = 1e-3;

class Reader {
  constructor(
    readonly card: Card,
    readonly file: string,
  ) {}

  fail(code: string, message: string, line = this.card.line): never {
    throw errorAt(this.file, line, code, message);
  }

  allow(keys: readonly string[]): void {
    for (const [key, tokens] of this.card.keys) {
      if (!keys.includes(key))
        this.fail(
          "unknown-key",
          `${quote(key)} is not supported, and ignoring it could change the result. ${suggest(key, keys)}`,
          tokens[0]?.line,
        );
    }
  }

  word(key: string, choices?: readonly string[]): string | undefined {
    const tokens = this.card.keys.get(key);
    const word = tokens?.[0]?.text.toLowerCase();
    if (tokens && (!word || (choices && !choices.includes(word))))
      this.fail(
        "bad-value",
        `${key} is ${quote(word ?? "")}.${choices ? ` Only ${choices.join(", ")} can be read.` : ""}`,
        tokens[0]?.line,
      );
    return word;
  }

  conductors(): number {
    const n = Number(this.word("n"));
    return Number.isInteger(n) && n >= 1 && n <= MOST_CONDUCTORS
      ? n
      : this.fail(
          "bad-count",
          `N is missing or is not from 1 to ${MOST_CONDUCTORS}. Give the number of signal conductors.`,
        );
  }

  triangle(key: string, n: number): Matrix | undefined {
    const tokens = this.card.keys.get(key);
    if (tokens && tokens.length !== triangleSize(n))
      this.fail(
        "bad-count",
        `${key} has ${tokens.length} numbers. For N=${n}, give the ${triangleSize(n)} of a lower triangle.`,
        tokens[0]?.line,
      );
    return tokens && fromTriangle(tokens, n, this.file);
  }
}

function readTable(reader: Reader, n: number): MatrixTable {
  reader.allow([
    "n",
    "spacing",
    "valtype",
    "matrix",
    "interpolation",
    "extrapolation",
    "dc",
    "infinity",
    "data",
  ]);
  reader.word("spacing", ["nonuniform", "poi"]);
  reader.word("valtype", ["real"]);
  reader.word("matrix", ["symmetric"]);
  reader.word("extrapolation", ["step", "none", "linear"]);
  if (reader.conductors() !== n)
    reader.fail(
      "bad-count",
      `this table has N=${reader.conductors()}, and its model has N=${n}. Make them agree.`,
    );
  const [count, ...tokens] = reader.card.keys.get("data") ?? [];
  const [points, size] = [count ? numberOf(count, reader.file) : 0, 1 + triangleSize(n)];
  if (!Number.isInteger(points) || points < 1 || tokens.length !== points * size) {
    reader.fail(
      "bad-count",
      `DATA promises ${points} rows of ${size} numbers, and ${tokens.length} numbers follow. The file may be cut short; export it again.`,
      count?.line,
    );
  }
  const frequencies = range(points).map((k) => numberOf(tokens[k * size], reader.file));
  const bad = frequencies.findIndex((f, k) => (k === 0 ? f < 0 : f <= frequencies[k - 1]));
  if (bad >= 0)
    reader.fail(
      "bad-frequency",
      `the frequency ${frequencies[bad]} does not rise. List the rows in rising order.`,
      tokens[bad * size].line,
    );
  const values = range(points).map((k) =>
    fromTriangle(tokens.slice(k * size + 1, (k + 1) * size), n, reader.file),
  );
  const dc = frequencies[0] > 0 ? reader.triangle("dc", n) : undefined;
  const interpolation = (reader.word("interpolation", ["linear", "spline", "step"]) ??
    "linear") as MatrixTable["interpolation"];
  return {
    frequencies: dc ? [0, ...frequencies] : frequencies,
    values: dc ? [dc, ...values] : values,
    interpolation,
  };
}

function readTabular(reader: Reader, models: ReadonlyMap<string, Card>): WElement {
  reader.allow(["modeltype", "n", "lmodel", "cmodel", "rmodel", "gmodel", "fitgc"]);
  const n = reader.conductors();
  const tables = new Map(
    RLGC_KEYS.flatMap((key) => {
      const name = reader.word(`${key.toLowerCase()}model`);
      if (!name && (key === "R" || key === "G")) return [];
      const card =
        models.get(name ?? "") ??
        reader.fail(
          "missing-table",
          `the table for ${key} is not in the file. Give ${key}MODEL, and its .MODEL ... SP card.`,
        );
      return [[key, readTable(new Reader(card, reader.file), n)] as const];
    }),
  );
  const model: RlgcModel = (f) =>
    mapRlgc((key) => (tables.has(key) ? lookUp(tables.get(key) as MatrixTable, f) : zeros(n)));
  const grid = sortedDistinct([...tables.values()].flatMap((table) => table.frequencies));
  for (const f of grid)
    locate(`${reader.file}:${reader.card.line}`, () => validateRlgc(model(f), ` at ${f} Hz`));
  const tops = [...tables.values()]
    .filter((table) => table.frequencies.length > 1)
    .map((table) => table.frequencies[table.frequencies.length - 1]);
  const above = grid.filter((f) => f > 0);
  const picks = sortedDistinct(logspace(1, above.length, 60).map((k) => above[Math.round(k) - 1]));
  const error = above.length > 3 ? causalityError(model, Float64Array.from(picks)) : 0;
  const message = `The tables of ${reader.file} are used as given, but are not causal: they depart by ${formatNumber(100 * error, 2)} % from any causal line's. A subcircuit may miss its tolerance.`;
  return {
    model,
    top: Math.min(...tops),
    warnings: error > NOT_CAUSAL ? [{ code: "not-causal", message }] : [],
  };
}

function fromCoefficients(n: number, coefficients: RlgcCoefficients, file: string, line: number): WElement {
  const model = coefficientModel(n, coefficients);
  for (const f of [0, 1e9]) locate(`${file}:${line}`, () => validateRlgc(model(f)));
  const acausal =
    maxAbs(coefficients.Gd?.data ?? []) > 0 ||
    (coefficients.realSkin && maxAbs(coefficients.Rs?.data ?? []) > 0);
  const warnings = acausal
    ? [
        {
          code: "not-causal",
          message: `${file} has a loss with no reactance to match it (Gd, or a real Rs), which is not causal. A subcircuit may miss its tolerance.`,
        },
      ]
    : [];
  return { model, top: Infinity, warnings };
}

function readCoefficients(reader: Reader, instance: Reader | undefined): WElement {
  reader.allow(["modeltype", "n", "fgd", "includersimag", ...COEFFICIENTS.map(([key]) => key)]);
  const n = reader.conductors();
  const matrices = Object.fromEntries(COEFFICIENTS.map(([key, name]) => [name, reader.triangle(key, n)]));
  if (!matrices.L || !matrices.C) reader.fail("missing-key", "the model needs both Lo and Co.");
  const corner = (instance?.card.keys.get("fgd") ?? reader.card.keys.get("fgd"))?.[0];
  const imaginary =
    instance?.word("includersimag", ["yes", "no"]) ?? reader.word("includersimag", ["yes", "no"]);
  if (instance?.word("includegdimag") === "yes")
    instance.fail("unknown-key", "INCLUDEGDIMAG=YES is not supported. Export the model as tables.");
  return fromCoefficients(
    n,
    { ...matrices, gdCorner: corner && numberOf(corner, reader.file), realSkin: imaginary === "no" },
    reader.file,
    reader.card.line,
  );
}

/** N, then two to six triangles. Prose may follow the last. */
function readBare(text: string, file: string): WElement {
  const lines = tokenise(text)
    .map(({ tokens }) => tokens)
    .filter((tokens) => tokens.length > 0);
  const isNumber = (token: Token): boolean => Number.isFinite(spiceValue(token.text));
  const end =
    lines.findLastIndex(
      (tokens) => isNumber(tokens[0]) && tokens.filter(isNumber).length > tokens.length / 2,
    ) + 1;
  const [first, ...tokens] = lines.slice(0, end).flat();
  if (!first)
    throw new InputError(
      "no-data",
      `${file}: there is no W-element model. It needs a .MODEL ... W card, or the bare numbers of an RLGC file.`,
    );
  const n = numberOf(first, file);
  tokens.forEach((token) => numberOf(token, file));
  const count = tokens.length / triangleSize(n);
  if (!(
    Number.isInteger(n) &&
    n >= 1 &&
    n <= MOST_CONDUCTORS &&
    Number.isInteger(count) &&
    count >= 2 &&
    count <= 6
  )) {
    throw errorAt(
      file,
      first.line,
      "bad-count",
      `N is ${n}, and ${tokens.length} numbers follow. Give the lower triangles of Lo, Co and up to four of Ro, Go, Rs, Gd.`,
    );
  }
  const triangles = range(count).map((k) => [
    COEFFICIENTS[k][1],
    fromTriangle(tokens.slice(k * triangleSize(n), (k + 1) * triangleSize(n)), n, file),
  ]);
  return fromCoefficients(n, Object.fromEntries(triangles), file, first.line);
}

/** Per-inch values, or nanohenries taken for henries, show as a speed that no line has. */
function checkSpeed(element: WElement, file: string): WElement {
  const { L, C } = element.model(1e9);
  const slowness = Math.sqrt(L.data[0] * C.data[0]) * 3e8;
  if (slowness > 0.9 && slowness < 1e3) return element;
  throw new InputError(
    "absurd-quantity",
    `${file}: L and C give a wave ${formatNumber(1 / slowness, 2)} times as fast as light. Convert the values to SI units per metre.`,
  );
}

/** @param name - Which model to read, if the file has several. */
export function parseWElement(written: string, file: string, name?: string): WElement {
  const text = normaliseLines(written);
  if (!/^\s*\.model\b/im.test(text)) return checkSpeed(readBare(text, file), file);
  const cards = cardsOf(text, file);
  const ofType = (type: string): Map<string, Card> =>
    new Map(
      cards
        .filter(
          ({ words }) => words[0]?.text.toLowerCase() === ".model" && words[2]?.text.toLowerCase() === type,
        )
        .map((card) => [card.words[1].text.toLowerCase(), card]),
    );
  const models = ofType("w");
  const chosen = name?.toLowerCase() ?? (models.size === 1 ? [...models.keys()][0] : "");
  const card = models.get(chosen);
  if (!card)
    throw new InputError(
      "unknown-model",
      `${file}: ${name ? `there is no W model ${quote(name)}` : `it has ${models.size} W models, so name one with "model"`}. ${suggest(chosen, [...models.keys()])}`,
    );
  // Numbers that lost their + would otherwise leave a matrix out, silently.
  const stray = cards.find(({ words, keys }) =>
    words.length > 0 ? Number.isFinite(spiceValue(words[0].text)) : keys.size > 0,
  );
  if (stray)
    throw errorAt(
      file,
      stray.line,
      "bad-card",
      'this line holds values, and belongs to no card. Start it with "+".',
    );
  const reader = new Reader(card, file);
  if (reader.word("modeltype", ["rlgc", "table"]) === "table")
    return checkSpeed(readTabular(reader, ofType("sp")), file);
  const instance = cards.find(
    ({ words, keys }) =>
      /^w/i.test(words[0]?.text ?? "") && keys.get("rlgcmodel")?.[0]?.text.toLowerCase() === chosen,
  );
  return checkSpeed(readCoefficients(reader, instance && new Reader(instance, file)), file);
}
