/** A segment that gives its RLGC matrices: written out, in a W-element file, or at several positions. */
import type { Warning } from "../../common/errors.js";
import { formatNumber, formatQuantity } from "../../common/text.js";
import { validateRlgc } from "../../field/rlgc/passive-matrices.js";
import { coefficientModel } from "../../field/rlgc/models.js";
import { combineRlgc, rememberLast, type RlgcModel } from "../../field/rlgc/rlgc.js";
import { probePositions } from "../../line/geometry-span.js";
import { interpolatedSpan } from "../../line/interpolated-span.js";
import { type Span, type Term, uniformSpan } from "../../line/line.js";
import { range } from "../../numeric/grid.js";
import { type Matrix, maxAbs, tabulate } from "../../numeric/matrix.js";
import type { Field } from "../document.js";
import { KINDS } from "../units.js";
import { parseWElement } from "../w-element/read.js";
import {
  constantCurve,
  type Curve,
  jointShape,
  readCurve,
  readPositions,
  type SegmentContext,
} from "./profiles.js";
import type { ProfileData, RlgcData } from "./schema.js";

const KEYS = ["L", "C", "R", "G", "Rs", "Gd"] as const;
type Key = (typeof KEYS)[number];

export interface MatrixContext extends SegmentContext {
  /** Reads a file that the line file names. */
  readonly readFile: (name: string) => { path: string; text: string };
  readonly warn: (warning: Warning) => void;
  /** Notes the highest frequency of a table, in Hz. */
  readonly limitBand: (top: number, path: string) => void;
}

/** Matrices are checked at this many even steps, and at this frequency in Hz. */
const CHECKS = 64;
export const CHECK_FREQUENCY = 1e9;
/** Mirror entries may differ by this part of the largest entry, as a solver's rounded output does. */
const ASYMMETRY = 1e-3;

/** The lower triangle, row by row. */
function readTriangle(
  field: Field<NonNullable<RlgcData["L"]>>,
  key: Key,
  context: SegmentContext,
): Curve[][] {
  const fields: Field<ProfileData>[][] = Array.isArray(field.value)
    ? field.items().map((row) => row.items())
    : [[field.as<number | string>()]];
  const n = fields.length;
  if (!fields.every((row) => row.length === n) && !fields.every((row, i) => row.length === i + 1)) {
    field.fail(
      "bad-matrix",
      `its rows have ${fields.map((row) => row.length).join(", ")} entries. Give ${n} in each, or a lower triangle.`,
    );
  }
  const curves = fields.map((row) => row.map((entry) => readCurve(entry, KINDS[key], context)));
  const positions = probePositions(
    { length: context.length, ...jointShape(curves.flat(), context.length) },
    8,
  );
  const size = maxAbs(curves.flatMap((row, i) => positions.map(row[i].at)));
  return curves.map((row, i) =>
    row.slice(0, i + 1).map((lower, j) => {
      const upper = curves[j][i] ?? lower;
      const z = positions.find((at) => Math.abs(lower.at(at) - upper.at(at)) > ASYMMETRY * size);
      if (z !== undefined)
        fields[i][j].fail(
          "bad-matrix",
          `it is ${formatNumber(lower.at(z))}, and its mirror is ${formatNumber(upper.at(z))}. The matrix must be symmetric.`,
        );
      return lower.varies || upper.varies
        ? lower.varies
          ? lower
          : upper
        : constantCurve((lower.at(0) + upper.at(0)) / 2);
    }),
  );
}

function readWritten(field: Field<RlgcData>, context: MatrixContext): Span {
  field.forbid(["model"], "matrices that are written out");
  for (const key of ["L", "C"] as const) field.get(key).need('Give at least L and C, or a W-element "file".');
  const triangles = KEYS.flatMap((key) => {
    const given = field.get(key).given();
    return given ? [{ key, given, rows: readTriangle(given, key, context) }] : [];
  });
  const n = triangles[0].rows.length;
  for (const { given, rows } of triangles)
    if (rows.length !== n)
      given.fail(
        "bad-matrix",
        `it has ${rows.length} rows, and L has ${n}. Give every matrix a row for each conductor.`,
      );
  const matrixOf = (rows: Curve[][], value: (curve: Curve) => number): Matrix =>
    tabulate(n, n, (i, j) => value(rows[Math.max(i, j)][Math.min(i, j)]));
  const modelOf = (value: (curve: Curve) => number, chosen = triangles): RlgcModel =>
    coefficientModel(n, Object.fromEntries(chosen.map(({ key, rows }) => [key, matrixOf(rows, value)])));
  const shape = {
    length: context.length,
    ...jointShape(
      triangles.flatMap(({ rows }) => rows.flat()),
      context.length,
    ),
  };
  const positions = probePositions(shape, CHECKS);
  for (const z of positions) {
    const model = modelOf((curve) => curve.at(z));
    for (const f of [0, CHECK_FREQUENCY])
      field.within(() =>
        validateRlgc(model(f), positions.length > 1 ? ` at z = ${formatQuantity(z, "m")}` : ""),
      );
  }
  if (
    triangles.some(
      ({ key, rows }) => key === "Gd" && rows.flat().some((curve) => curve.varies || curve.at(0) !== 0),
    )
  ) {
    context.warn({
      code: "not-causal",
      message: `${field.get("Gd").place}: Gd with a constant C is not causal, so a subcircuit may miss its tolerance.`,
    });
  }

  // One term holds every constant entry. Each entry that varies is a term of its own, scaled to its largest value.
  const terms: Term[] = [{ model: modelOf((curve) => (curve.varies ? 0 : curve.at(0))) }];
  const weights: ((z: number) => number)[] = [() => 1];
  for (const triangle of triangles) {
    const scales = new Map(
      triangle.rows
        .flat()
        .map((curve) => [
          curve,
          maxAbs(positions.map(curve.at)) || maxAbs(probePositions(shape).map(curve.at)) || 1,
        ]),
    );
    const model = rememberLast(modelOf((curve) => scales.get(curve) as number, [triangle]));
    triangle.rows.forEach((row, i) =>
      row.forEach((curve, j) => {
        if (!curve.varies) return;
        const scale = scales.get(curve) as number;
        terms.push({
          model,
          only: ["L", "R", "Rs"].includes(triangle.key) ? "series" : "shunt",
          entry: [i, j],
        });
        weights.push((z) => curve.at(z) / scale);
      }),
    );
  }
  return { kind: "span", ...shape, terms, weights: (z) => weights.map((weight) => weight(z)) };
}

function readUniformOrWritten(field: Field<RlgcData>, context: MatrixContext): Span {
  const name = field.get("file").given();
  if (!name) return readWritten(field, context);
  field.forbid(KEYS, '"file"');
  const { path, text } = name.within(() => context.readFile(name.value));
  const { model, warnings, top } = parseWElement(text, path, field.value.model);
  warnings.forEach(context.warn);
  context.limitBand(top, path);
  return uniformSpan(context.length, model);
}

export function conductorsOf(span: Span): number {
  return span.terms[0].model(CHECK_FREQUENCY).L.rows;
}

export function readMatrices(field: Field<RlgcData>, context: MatrixContext): Span {
  const sections = field.get("sections").items();
  if (sections.length === 0) {
    field.forbid(["interpolation"], "a single cross-section");
    return readUniformOrWritten(field, context);
  }
  field.forbid([...KEYS, "file", "model"], '"sections"');
  const positions = readPositions(
    sections.map((section) => section.get("z")),
    context,
    true,
  );
  const spans = sections.map((section) => readUniformOrWritten(section as Field<RlgcData>, context));
  spans.forEach((span, i) => {
    if (span.terms.length > 1)
      sections[i].fail(
        "bad-matrix",
        "a cross-section at one position cannot hold a profile. Give plain values.",
      );
    if (conductorsOf(span) !== conductorsOf(spans[0]))
      sections[i].fail(
        "conductor-count",
        `it has ${conductorsOf(span)} conductors, and the first has ${conductorsOf(spans[0])}.`,
      );
  });
  const models = spans.map((span) => span.terms[0].model);
  const span = interpolatedSpan(positions, models, field.value.interpolation === "linear" ? 2 : 4);
  const values = range(models.length).map((i) => models[i](CHECK_FREQUENCY));
  for (const z of probePositions(span, CHECKS)) {
    field.within(() =>
      validateRlgc(
        combineRlgc(values, span.weights(z)),
        ` at z = ${formatQuantity(z, "m")}, between the sections (try "interpolation: linear")`,
      ),
    );
  }
  return span;
}
