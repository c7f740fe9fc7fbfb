/** S-parameters of a line file. */
import type { Tinypool } from "tinypool";
import { type Control, controlOf } from "../common/control.js";
import { InputError, requireInteger, type Warning } from "../common/errors.js";
import { formatError } from "../common/text.js";
import { validateRlgc } from "../field/rlgc/passive-matrices.js";
import { mapRlgc, type RlgcModel } from "../field/rlgc/rlgc.js";
import { type AlongOptions, type LineState, solveAlong } from "../line/along.js";
import type { Line } from "../line/line.js";
import { type LineOptions, type LineSolution, SOLVE_TOLERANCE, solveLine } from "../line/solve.js";
import { DEFAULT_RISE } from "../signal/bench.js";
import { linspace, logspace, sortedDistinct } from "../numeric/grid.js";
import { fromRows, zeros } from "../numeric/matrix.js";
import { type Input, type InputOptions, type LineText, requireKind } from "./input.js";
import { openInput } from "./open.js";
import type { OpenLine } from "./input.js";
import { flightTimes, lineWarnings, solveFields } from "./line.js";
import { defaultWorkers, startWorkers } from "../host/pool.js";

/** Per-metre matrices as rows, in SI units, with C and G in Maxwell form. */
export interface RlgcRows {
  readonly L: readonly (readonly number[])[];
  readonly C: readonly (readonly number[])[];
  readonly R?: readonly (readonly number[])[];
  readonly G?: readonly (readonly number[])[];
}

export interface SolveOptions extends InputOptions, Omit<LineOptions, "nominal"> {
  /** The uniform line that each section is a perturbation of: its mean, its start, or your own, at a frequency in Hz. */
  readonly nominal?: "mean" | "start" | RlgcRows | ((frequency: number) => RlgcRows);
  /** In Hz, rising, in place of the file's sweep. */
  readonly frequencies?: ArrayLike<number>;
  /** The most threads to use if the sweep is long; by default one for each core. */
  readonly workers?: number;
}

export interface SolveResult extends LineSolution {
  readonly name: string;
  readonly tolerance: number;
  readonly toleranceMet: boolean;
  /** How many cross-sections were solved, and the estimated relative error of their L and C. */
  readonly crossSections: number;
  readonly fieldError: number;
  readonly warnings: readonly Warning[];
}

/** With no sweep in the file, the band reaches this many times the inverse of the edge's time. */
const BAND_PER_EDGE = 3;
const DEFAULT_POINTS = 241;
/** A fit gets eight samples for each turn of the slowest mode's phase, within these bounds. */
const FIT_POINTS = { least: 200, most: 20_000 };

export function sweepOf({ description }: OpenLine, rise = DEFAULT_RISE): Float64Array {
  return description.sweep ?? linspace(0, Number((BAND_PER_EDGE / rise).toPrecision(3)), DEFAULT_POINTS);
}

/** The sweep, filled in so that nothing hides between samples: from DC, through the skin effect's onset, and densely. */
function fitGrid(sweep: Float64Array, flight: number): Float64Array {
  const top = sweep[sweep.length - 1];
  if (top === 0)
    throw new InputError("bad-sweep", "the sweep holds 0 Hz alone, which cannot be fitted. Give it a band.");
  const widest = top / Math.min(FIT_POINTS.most, Math.max(FIT_POINTS.least, 8 * flight * top));
  const edges = sortedDistinct([0, ...sweep]);
  const filled = edges
    .slice(1)
    .flatMap((to, k) => [
      ...linspace(edges[k], to, 1 + Math.ceil((to - edges[k]) / widest - 1e-6)).subarray(1),
    ]);
  const lowest = Math.min(top * 1e-6, 1e-4 / flight);
  const low =
    filled[0] > 4 * lowest
      ? logspace(lowest, filled[0] / 2, Math.ceil(3 * Math.log10(filled[0] / lowest)))
      : [];
  return Float64Array.from([0, ...low, ...filled]);
}

function nominalModel(nominal: RlgcRows | ((frequency: number) => RlgcRows), n: number): RlgcModel {
  return (frequency) => {
    const rows = typeof nominal === "function" ? nominal(frequency) : nominal;
    const rlgc = mapRlgc((key) => {
      const own = rows[key] ?? [];
      if (rows[key] && !(own.length === n && own.every((values) => values.length === n)))
        throw new InputError("bad-option", `the nominal ${key} must be ${n} x ${n}.`);
      return rows[key] ? fromRows(own) : zeros(n);
    });
    validateRlgc(rlgc, " in the nominal line");
    return rlgc;
  };
}

async function solveThreaded(
  line: Line,
  frequencies: Float64Array,
  options: SolveOptions,
): Promise<LineSolution> {
  const { nominal, workers = defaultWorkers() } = options;
  requireInteger("workers", workers, 1, 256);
  let pool: Tinypool | undefined;
  try {
    const own =
      typeof nominal === "string" || nominal === undefined ? nominal : nominalModel(nominal, line.conductors);
    return await solveLine(line, frequencies, { ...options, nominal: own }, async () => {
      if (workers === 1) return undefined;
      const started = (pool = await startWorkers(workers));
      return { size: workers, run: (task) => started.run(task, { name: "solveBlock" }) };
    });
  } finally {
    await pool?.destroy();
  }
}

/** @param dense - Solves on a grid fit for fitting, which holds every frequency of the sweep. */
export async function solveInput(
  input: Input & { kind: "line" },
  options: SolveOptions,
  dense = false,
): Promise<SolveResult & { flights: number[] }> {
  const sweep = options.frequencies ? Float64Array.from(options.frequencies) : sweepOf(input.line);
  const fields = await solveFields(input.line, options);
  const top = sweep[sweep.length - 1];
  const flights = dense ? flightTimes(fields.line, top) : [];
  const solution = await solveThreaded(
    fields.line,
    dense ? fitGrid(sweep, flights[flights.length - 1]) : sweep,
    options,
  );
  const { tolerance = SOLVE_TOLERANCE } = options;
  const toleranceMet = solution.estimatedError <= tolerance;
  const warnings = [...input.warnings, ...lineWarnings(input.line.description, fields, top)];
  if (!toleranceMet) {
    const advice =
      options.sections === undefined && options.order === undefined
        ? "Rounding allows no less."
        : "Use more sections or a higher order, or leave them automatic.";
    warnings.push({
      code: "tolerance-missed",
      message: `The error in S is about ${formatError(solution.estimatedError)}, above the tolerance of ${formatError(tolerance)}. ${advice}`,
    });
  }
  return {
    ...solution,
    name: input.name,
    tolerance,
    toleranceMet,
    crossSections: fields.crossSections,
    fieldError: fields.fieldError,
    flights,
    warnings,
  };
}

/** S-parameters of a line, at 50 ohm. N conductors give ports 1..N at z = 0 and N+1..2N at the far end. */
export async function solve(line: string | LineText, options: SolveOptions = {}): Promise<SolveResult> {
  const { flights: _, ...result } = await solveInput(
    requireKind(await openInput(line, options), "line"),
    options,
  );
  return result;
}

/** Voltages and currents along a line at one frequency, between any source and load impedances. */
export async function along(
  line: string | LineText,
  options: AlongOptions & InputOptions & Control,
): Promise<LineState[]> {
  const input = requireKind(await openInput(line, options), "line");
  return solveAlong((await solveFields(input.line, controlOf(options))).line, options);
}
