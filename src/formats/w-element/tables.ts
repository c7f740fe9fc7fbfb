/** A W-element model of MODELTYPE=TABLE, with its SP models. */
import { InputError, locate } from "../../common/errors.js";
import { formatNumber, formatQuantity } from "../../common/text.js";
import { causalityError } from "../../field/rlgc/causality.js";
import { lookUp, type MatrixTable } from "../../field/rlgc/models.js";
import { validateRlgc } from "../../field/rlgc/passive-matrices.js";
import { mapRlgc, RLGC_KEYS, type RlgcModel } from "../../field/rlgc/rlgc.js";
import { logspace, range, sortedDistinct } from "../../numeric/grid.js";
import { type Matrix, zeros } from "../../numeric/matrix.js";
import { Reader } from "./card-reader.js";
import { type Card, fromTriangle, numberOf, triangleSize } from "./cards.js";
import type { WElement } from "./element.js";

/** A table that departs from any causal one by more than this part of Z or Y cannot be fitted closely over a few wavelengths. */
const NOT_CAUSAL = 1e-3;

interface Table extends MatrixTable {
  /** Whether it goes on in a straight line past its last row. Otherwise that row is held. */
  readonly extended: boolean;
}

/** The straight line through two rows, at a frequency. */
function straightOn({ frequencies, values }: MatrixTable, first: number, f: number): Matrix {
  const t = (f - frequencies[first]) / (frequencies[first + 1] - frequencies[first]);
  return {
    ...values[first],
    data: values[first].data.map((a, e) => a + t * (values[first + 1].data[e] - a)),
  };
}

/** The line through the first two rows at 0 Hz. A loss that grows with frequency may reach nothing before that. */
function straightToDc(table: MatrixTable): Matrix {
  const dc = straightOn(table, 0, 0);
  const vanished = range(dc.rows).some(
    (i) => dc.data[i * (dc.rows + 1)] < 1e-6 * table.values[0].data[i * (dc.rows + 1)],
  );
  return vanished ? zeros(dc.rows) : dc;
}

function valueAt(table: Table, f: number): Matrix {
  const last = table.frequencies.length - 1;
  return table.extended && f > table.frequencies[last] ? straightOn(table, last - 1, f) : lookUp(table, f);
}

function readTable(reader: Reader, n: number): Table {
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
  const linear = reader.word("extrapolation", ["step", "none", "linear"]) === "linear";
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
  const interpolation = reader.word("interpolation", ["linear", "spline", "step"]) ?? "linear";
  const table = { frequencies, values, interpolation } as MatrixTable;
  const straight = linear && points > 1;
  // A value at 0 Hz or at infinity takes the place of extrapolation at its end.
  const extended = straight && !reader.triangle("infinity", n);
  const dc = frequencies[0] > 0 && (reader.triangle("dc", n) ?? (straight && straightToDc(table)));
  return { ...table, extended, ...(dc && { frequencies: [0, ...frequencies], values: [dc, ...values] }) };
}

/** A straight line may leave what is physical, so the model is checked wherever it follows one. */
function modelOf(tables: ReadonlyMap<string, Table>, n: number, place: string): RlgcModel {
  const ends = [...tables.values()].flatMap(({ extended, frequencies }) =>
    extended ? frequencies.slice(-1) : [],
  );
  return (f) => {
    const rlgc = mapRlgc((key) => (tables.has(key) ? valueAt(tables.get(key) as Table, f) : zeros(n)));
    try {
      if (ends.some((end) => f > end)) validateRlgc(rlgc);
    } catch (error) {
      throw new InputError(
        (error as InputError).code,
        `${place}: EXTRAPOLATION=LINEAR gives matrices that no passive line has at ${formatQuantity(f, "Hz")}. Extend the tables, or use EXTRAPOLATION=STEP.`,
      );
    }
    return rlgc;
  };
}

export function readTabular(reader: Reader, models: ReadonlyMap<string, Card>): WElement {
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
  const model = modelOf(tables, n, `${reader.file}:${reader.card.line}`);
  const grid = sortedDistinct([...tables.values()].flatMap((table) => table.frequencies));
  for (const f of grid)
    locate(`${reader.file}:${reader.card.line}`, () => validateRlgc(model(f), ` at ${f} Hz`));
  const tops = [...tables.values()]
    .filter((table) => table.frequencies.length > 1 && !table.extended)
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
