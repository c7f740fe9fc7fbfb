/** A passive model of any input. */
import { controlOf } from "../common/control.js";
import { InputError, type Warning } from "../common/errors.js";
import { orderOf } from "../numeric/fractions.js";
import {
  checkFitOptions,
  FIT_TOLERANCE,
  fitNetwork,
  type FitOptions,
  type NetworkFit,
  WORST_RMS,
} from "../macromodel/fit/fit.js";
import type { Macromodel } from "../macromodel/model/model.js";
import type { Network } from "../network/network.js";
import { type Input, type InputOptions, requireKind, type Source } from "./input.js";
import { openInput } from "./open.js";
import type { SolveResult } from "./solve.js";

export interface FitResult extends Partial<Pick<NetworkFit, "dcError" | "stoppedAt" | "proofIntervals">> {
  /** A valid SPICE name, from the input's. */
  readonly name: string;
  readonly model: Macromodel;
  /** The number of poles, counting conjugates. */
  readonly order: number;
  /** Of |S_model − S_data| over every entry and sample. */
  readonly rmsError: number;
  readonly maxError: number;
  /** Proved from DC to infinity. */
  readonly passive: boolean;
  readonly tolerance: number;
  readonly toleranceMet: boolean;
  /** False if a tolerance that was asked for is missed, or the rms error is above 0.05. */
  readonly accepted: boolean;
  readonly warnings: readonly Warning[];
}

export interface Fitted {
  readonly result: FitResult;
  /** The samples that were fitted, unless the input was a model already. */
  readonly data?: Network;
  readonly solved?: SolveResult;
}

/** A line is solved this many times more finely than it is fitted, so that its own error plays no part. */
const SOLVE_MARGIN = 20;

/** @param rise - Sets the band of a line that has no sweep. */
export async function fitInput(
  given: Input,
  options: FitOptions & { workers?: number },
  rise?: number,
): Promise<Fitted> {
  checkFitOptions(options);
  const input = requireKind(given, "line", "network", "model");
  const { tolerance = FIT_TOLERANCE } = options;
  const resultOf = (model: Macromodel, warnings: readonly Warning[], extra = {}): FitResult => {
    const { rmsError, maxError, passive } = model;
    const toleranceMet = maxError <= tolerance;
    const accepted = rmsError <= WORST_RMS && (toleranceMet || options.tolerance === undefined);
    return {
      ...extra,
      name: input.name,
      model,
      order: orderOf(model.poles),
      rmsError,
      maxError,
      passive,
      tolerance,
      toleranceMet,
      accepted,
      warnings,
    };
  };
  if (input.kind === "model") return { result: resultOf(input.model, input.warnings) };

  let solved: (SolveResult & { flights: number[] }) | undefined;
  if (input.kind === "line") {
    const { solveInput, sweepOf } = await import("./solve.js");
    const own = {
      ...controlOf(options),
      workers: options.workers,
      frequencies: sweepOf(input.line, rise),
      tolerance: Math.min(tolerance, FIT_TOLERANCE) / SOLVE_MARGIN,
    };
    solved = await solveInput(input, own, true);
  }
  const data = input.kind === "network" ? input.network : (solved as SolveResult).network;
  const { model, warnings, ...extra } = await fitNetwork(data, options, solved?.flights).catch((error) => {
    throw error instanceof InputError
      ? new InputError(error.code, `${input.label}: ${error.message}`)
      : error;
  });
  return { result: resultOf(model, [...(solved ?? input).warnings, ...warnings], extra), data, solved };
}

/** Fits a stable model, of the lowest order that meets the tolerance, and makes it passive. */
export async function fit(source: Source, options: FitOptions & InputOptions = {}): Promise<FitResult> {
  return (await fitInput(await openInput(source, options), options)).result;
}
