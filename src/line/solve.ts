/** S-parameters of a line, to a tolerance. */
import { checkpoint, type Control } from "../common/control.js";
import { InputError, requireChoice, requireInteger, requirePositive } from "../common/errors.js";
import { formatQuantity } from "../common/text.js";
import type { RlgcModel } from "../field/rlgc/rlgc.js";
import { checkFrequencies, emptyNetwork, type Network, standardReferences } from "../network/network.js";
import { type BlockResult, type BlockTask, MOST_SECTIONS, solveBlock } from "./converge.js";
import { leavesOf, type Line, mapLeaves, type Part, type Span, totalOf } from "./line.js";
import { HIGHEST_ORDER, type Measured, type Method } from "./passes.js";
import { fitPieces, flatten, type Profile } from "./profile.js";
import { measureVariation, tabulateModels, wavenumberOf } from "./tables.js";

export const SOLVE_TOLERANCE = 1e-4;

export interface LineOptions extends Control {
  /** `auto` takes the series on tapers and the chain product on steps. */
  readonly method?: Method;
  /** Cuts the series after this order. The thesis uses 2. */
  readonly order?: number;
  /** Divides the whole line into this many equal sections; with `chain`, into uniform ones. */
  readonly sections?: number;
  /** The uniform line that each section is a perturbation of. */
  readonly nominal?: "mean" | "start" | RlgcModel;
  /** The bound on the error of any entry of S. */
  readonly tolerance?: number;
}

export interface LineSolution {
  readonly network: Network;
  /** `perturbation` if any part of the line took the series. */
  readonly method: "perturbation" | "chain";
  /** The most that any frequency needed. The order is 0 for the chain product. */
  readonly order: number;
  readonly sections: number;
  readonly slices: number;
  /** Of any entry of S, for the line's matrices as given. */
  readonly estimatedError: number;
}

/** Solves blocks on other threads. */
export interface BlockPool {
  readonly size: number;
  run(task: BlockTask): Promise<BlockResult>;
}

/** The longest curved stretch, in wavelengths, whose slices fit in memory and time. */
const MOST_WAVELENGTHS = 2e4;
/** Threads take about 0.15 s to start and warm up, so a sweep must have several times that left, in ms. */
const WORTH_THREADS = 700;

/** The line as plain data, with the models that its terms point to. */
export function prepare(
  line: Line,
  highest: number,
  tolerance: number,
): { parts: Part<Measured>[]; models: RlgcModel[] } {
  const models = [...new Set(leavesOf(line.parts).flatMap((span) => span.terms.map((term) => term.model)))];
  const top = tabulateModels(models, line.conductors, Float64Array.of(highest));
  const parts = mapLeaves<Span, Measured>(line.parts, (span) => {
    const terms = span.terms.map((term) => ({ ...term, model: models.indexOf(term.model) }));
    // An error in the weights turns into phase over up to 1e4 radians; the floor is rounding in the fit.
    const pieces = fitPieces(span, Math.max(2e-13, 1e-5 * tolerance));
    const profile: Profile = { kind: "profile", terms, pieces, start: 0, length: span.length };
    const variation = measureVariation(profile, top);
    const wavelengths = (wavenumberOf(profile, variation, top) * span.length) / (2 * Math.PI);
    if (!(wavelengths < (span.stepped ? 1e9 : MOST_WAVELENGTHS))) {
      throw new InputError(
        "too-large",
        `a segment is ${wavelengths.toPrecision(2)} wavelengths long at ${formatQuantity(highest, "Hz")}, and the limit is ${MOST_WAVELENGTHS}. Check its length and the sweep.`,
      );
    }
    return { ...profile, variation };
  });
  return { parts, models };
}

/** Runs of frequencies, highest first, that are near enough to share one discretisation. */
export function blocksOf(frequencies: Float64Array, conductors: number): [from: number, to: number][] {
  const most = Math.max(4, Math.min(64, Math.floor(512 / conductors ** 2)));
  const blocks: [number, number][] = [];
  for (let to = frequencies.length; to > 0;) {
    let from = to - 1;
    while (from > 0 && to - from < most && frequencies[from - 1] > 0.6 * frequencies[to - 1]) from--;
    blocks.push([from, to]);
    to = from;
  }
  return blocks;
}

function checkOptions({ method, order, sections, nominal, tolerance }: LineOptions): void {
  requireChoice("method", method, ["auto", "perturbation", "chain"]);
  requireInteger("order", order, 0, HIGHEST_ORDER);
  requireInteger("sections", sections, 1, MOST_SECTIONS);
  requirePositive("tolerance", tolerance);
  if (typeof nominal !== "function") requireChoice("nominal", nominal, ["mean", "start"]);
  if (method === "chain" && (order !== undefined || (nominal ?? "mean") !== "mean")) {
    throw new InputError(
      "bad-option",
      "the chain product has no order and no nominal line. Drop them, or use the perturbation method.",
    );
  }
}

/** @param startPool - Called if the sweep turns out long enough to share among threads. */
export async function solveLine(
  line: Line,
  frequencies: Float64Array,
  options: LineOptions = {},
  startPool?: () => Promise<BlockPool | undefined>,
): Promise<LineSolution> {
  checkOptions(options);
  checkFrequencies(frequencies);
  const { method = "auto", order, sections, nominal = "mean", tolerance = SOLVE_TOLERANCE } = options;
  const highest = frequencies[frequencies.length - 1];
  const { parts, models } = prepare(line, highest, tolerance);
  let fixed: BlockTask["fixed"];
  if (order !== undefined || sections !== undefined || nominal !== "mean") {
    const own = typeof nominal === "function";
    const flat = flatten(parts, own ? [{ model: models.push(nominal) - 1 }] : []);
    const variation = measureVariation(
      flat,
      tabulateModels(models, line.conductors, Float64Array.of(highest)),
    );
    // With the order and the sections both fixed and no tolerance, only the series' own error should show.
    const exact = order !== undefined && sections !== undefined && options.tolerance === undefined;
    fixed = {
      profile: { ...flat, variation },
      order,
      sections,
      nominal: own ? "last" : nominal,
      quadratureAim: exact ? 1e-10 : tolerance / 4,
    };
  }

  const network = emptyNetwork(frequencies, standardReferences(2 * line.conductors));
  const most = { order: 0, sections: 0, slices: 0, error: 0 };
  const queue = blocksOf(frequencies, line.conductors);
  let done = 0;
  const solveNext = async (solve: (task: BlockTask) => BlockResult | Promise<BlockResult>): Promise<void> => {
    const [from, to] = queue.shift() as [number, number];
    const result = await solve({
      parts,
      tables: tabulateModels(models, line.conductors, frequencies.slice(from, to)),
      method,
      tolerance,
      fixed,
    });
    if (!(result.error < Infinity) || !result.s.every(Number.isFinite)) {
      throw new InputError(
        "diverged",
        `the solution diverges at ${formatQuantity(frequencies[to - 1], "Hz")}. ${fixed ? "Use more sections." : "Check the line's matrices."}`,
      );
    }
    network.s.set(result.s, 2 * from * network.ports ** 2);
    for (const key of ["order", "sections", "slices", "error"] as const)
      most[key] = Math.max(most[key], result[key]);
    await checkpoint(options, "Solving the line", (done += to - from) / frequencies.length);
  };
  const started = performance.now();
  let pool: BlockPool | undefined;
  while (queue.length > 0 && !pool) {
    await solveNext(solveBlock);
    const spent = performance.now() - started;
    // Lower frequencies cost less: about half on average.
    if (spent > 100 && (0.5 * spent * (frequencies.length - done)) / done > WORTH_THREADS)
      pool = await startPool?.();
  }
  const drain = async (): Promise<void> => {
    while (queue.length > 0) await solveNext((task) => (pool as BlockPool).run(task));
  };
  await Promise.all(Array.from({ length: pool ? pool.size + 1 : 0 }, drain));

  const series = most.sections > 0;
  return {
    network,
    method: series ? "perturbation" : "chain",
    order: most.order,
    sections: sections ?? (series ? most.sections : totalOf(parts, (leaf) => leaf.pieces.length)),
    slices: most.slices,
    estimatedError: most.error,
  };
}
