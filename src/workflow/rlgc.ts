/** One cross-section of a line file: its matrices, impedances, delays and losses. */
import { checkpoint, type Control } from "../common/control.js";
import { InputError, type Warning } from "../common/errors.js";
import { formatQuantity } from "../common/text.js";
import type { CrossSection } from "../field/geometry/cross-section.js";
import { type Properties, propertiesOf } from "../field/rlgc/properties.js";
import type { RlgcModel } from "../field/rlgc/rlgc.js";
import { solveSection } from "../field/solve-section.js";
import { quasiTemLimit, sectionWarnings } from "../field/warnings.js";
import { leafAt, lengthOf, rlgcAlong, type Span, uniformSpan } from "../line/line.js";
import { checkFrequencies } from "../network/network.js";
import { toRows } from "../numeric/matrix.js";
import { type Input, type InputOptions, type LineText, requireKind } from "./input.js";
import { openInput } from "./open.js";
import { fieldWarnings, sectionAt, tableWarnings, varied } from "./line.js";

export interface RlgcOptions extends InputOptions, Control {
  /** The position along the line, in metres; 0 by default. */
  readonly at?: number;
  /** In Hz; 1 GHz by default. */
  readonly frequency?: number;
}

export interface RlgcResult extends Properties {
  readonly name: string;
  readonly at: number;
  readonly frequency: number;
  /** Rows, in ohm, henry, siemens and farad per metre. C and G are in Maxwell form. */
  readonly R: number[][];
  readonly L: number[][];
  readonly G: number[][];
  readonly C: number[][];
  /** For a solved geometry: the inductance of perfect conductors, the estimated relative error of L and C, and the top of the quasi-TEM range in Hz. */
  readonly externalL?: number[][];
  readonly fieldError?: number;
  readonly quasiTemLimit?: number;
  readonly warnings: readonly Warning[];
}

export async function crossSectionOf(
  input: Input & { kind: "line" },
  options: RlgcOptions,
): Promise<{ result: RlgcResult; model: RlgcModel; section?: CrossSection }> {
  const { at = 0, frequency = 1e9 } = options;
  const { description, cache } = input.line;
  const length = lengthOf(description.parts);
  checkFrequencies([frequency]);
  if (!(at >= 0 && at <= length * (1 + 1e-9)))
    throw new InputError(
      "bad-option",
      `${formatQuantity(at, "m")} is off the line, which is ${formatQuantity(length, "m")} long.`,
    );
  await checkpoint(options, "Solving the cross-section");
  const { leaf, z } = leafAt(description.parts, at);
  const section = leaf.geometry && sectionAt(leaf.geometry, z);
  const solved = section && solveSection(section, { cache, tolerance: description.fieldTolerance });
  const span = varied(leaf, solved ? uniformSpan(leaf.length, solved.model) : (leaf.matrices as Span));
  const model: RlgcModel = (f) => rlgcAlong(span, f)(z);
  const matrices = model(frequency);
  const warnings = [
    ...input.warnings,
    ...sectionWarnings(section ? [section] : [], frequency),
    ...fieldWarnings(solved?.error ?? 0, description.fieldTolerance),
    ...tableWarnings(description, frequency),
  ];
  const [R, L, G, C] = [matrices.R, matrices.L, matrices.G, matrices.C].map(toRows);
  const geometric = solved && {
    externalL: toRows(solved.externalInductance),
    fieldError: solved.error,
    quasiTemLimit: quasiTemLimit(section),
  };
  return {
    result: {
      name: input.name,
      at,
      frequency,
      R,
      L,
      G,
      C,
      ...propertiesOf(matrices, frequency),
      ...geometric,
      warnings,
    },
    model,
    section,
  };
}

/** The per-metre matrices of one cross-section, with its impedances, delays and losses. */
export async function rlgc(line: string | LineText, options: RlgcOptions = {}): Promise<RlgcResult> {
  return (await crossSectionOf(requireKind(await openInput(line, options), "line"), options)).result;
}
