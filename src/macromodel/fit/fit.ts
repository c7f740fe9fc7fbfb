/** Sampled S-parameters in; a stable, passive model out. */
import { type Control, controlOf } from "../../common/control.js";
import { requireChoice, requireInteger, requirePositive, type Warning } from "../../common/errors.js";
import { formatError } from "../../common/text.js";
import { highestFrequency, type Network, sampleAt } from "../../network/network.js";
import { largestDistance } from "../../numeric/complex-matrix.js";
import { orderOf } from "../../numeric/fractions.js";
import { countDelays } from "../delays/moves.js";
import { type Candidate, errorsOf, inHertz, type Job } from "./candidate.js";
import { fitBestForm } from "./forms.js";
import { fitPlain, GAIN_LIMIT } from "./plain.js";
import { evaluateModel, type Macromodel } from "../model/model.js";
import type { Found } from "./order.js";
import { makeProblem, type Weighting } from "./problem.js";
import { screenData } from "./screen.js";

export const FIT_TOLERANCE = 2e-3;
/** A model with a larger rms error is of no use, whatever was asked. */
export const WORST_RMS = 0.05;
const DEFAULT_MAX_ORDER = 800;
export const HIGHEST_FIT_ORDER = 2000;

export interface FitOptions extends Control {
  /** The bound on the largest |S_model − S_data|; 2e-3 by default. Giving it makes the search try harder. */
  readonly tolerance?: number;
  /** The most poles, counting conjugates. */
  readonly maxOrder?: number;
  /** `auto` uses ideal delays if the model then simulates faster. */
  readonly delay?: "auto" | "off";
  readonly passivity?: "enforce" | "off";
  /** `keep` holds the model to a sound 0 Hz sample. */
  readonly dc?: "keep" | "free";
  /** How much small entries such as crosstalk are favoured: not at all, a little (the default), or in full. */
  readonly weighting?: Weighting;
  /** What the fit holds: a part's impedance and loss, or S. `auto`, the default, tells from the data. */
  readonly measure?: "auto" | "impedance" | "scattering";
}

export interface NetworkFit {
  readonly model: Macromodel;
  /** The number of poles, counting conjugates. */
  readonly order: number;
  /** The largest error at 0 Hz, if the data has that sample. */
  readonly dcError?: number;
  /** Why the order is no higher: the tolerance was met, the rest is noise, or the order ran out. */
  readonly stoppedAt: Found["stop"];
  /** How many frequency intervals the proof of passivity bounded. */
  readonly proofIntervals: number;
  readonly warnings: readonly Warning[];
}

/** The share of the tolerance that a fit may use before enforcement takes its own. */
const BEFORE_ENFORCEMENT = 0.9;
/** Below this, rounding in the normal equations is most of the error, and more poles gain nothing. */
const FINEST_AIM = 5e-7;

export function checkFitOptions(options: FitOptions): void {
  requirePositive("tolerance", options.tolerance);
  requireInteger("max-order", options.maxOrder, 1, HIGHEST_FIT_ORDER);
  requireChoice("delay", options.delay, ["auto", "off"]);
  requireChoice("passivity", options.passivity, ["enforce", "off"]);
  requireChoice("measure", options.measure, ["auto", "impedance", "scattering"]);
  requireChoice("dc", options.dc, ["keep", "free"]);
  requireChoice("weighting", options.weighting, ["uniform", "balanced", "relative"]);
}

function missOf({ rms, max, found }: Candidate, tolerance: number, { reachable, search }: Job): Warning[] {
  if (max <= tolerance) return [];
  const causes = {
    tolerance:
      tolerance < FINEST_AIM
        ? `The fit aims no lower than ${formatError(FINEST_AIM)}.`
        : "Making the model passive cost the difference.",
    noise: `The fit stopped at the data's noise floor, an rms of ${formatError(Math.min(rms, found.trial.rms))}: the rest is noise or is not causal.`,
    order:
      countDelays(found.trial.shape) > 1 && orderOf(found.trial.shape.poles) < search.maxOrder
        ? "More delays gained too little, or would make the model too large. Data cut to the band that you need fits more closely."
        : "The order reached its limit: raise --max-order, or give more samples.",
  };
  const warnings = [
    {
      code: found.stop === "noise" ? "noise-floor" : "tolerance-missed",
      message: `The largest error is ${formatError(max)}, above the tolerance of ${formatError(tolerance)}. ${found.stop === "tolerance" && !reachable ? "The data is more active than that." : causes[found.stop]}`,
    },
  ];
  if (rms > WORST_RMS)
    warnings.push({
      code: "poor-fit",
      message: `The rms error is ${formatError(rms)}: this model does not represent the data. Check the data with "nutl info".`,
    });
  return warnings;
}

/** @param flights - The modes' times of flight in seconds, when the data is a known line's. */
export async function fitNetwork(
  data: Network,
  options: FitOptions = {},
  flights: readonly number[] = [],
): Promise<NetworkFit> {
  checkFitOptions(options);
  const { tolerance = FIT_TOLERANCE, weighting = "balanced" } = options;
  const enforce = options.passivity !== "off";
  const { network, trusted, activity, warnings, ...traits } = screenData(data, {
    enforce,
    keepDc: options.dc !== "free",
    tolerance,
  });
  const problem = makeProblem(network, {
    ...traits,
    weighting,
    gainLimit: enforce ? GAIN_LIMIT.first : undefined,
    tolerance,
  });
  // With more poles than samples, a model could do anything between them.
  const maxOrder = Math.min(options.maxOrder ?? DEFAULT_MAX_ORDER, data.frequencies.length - 1);
  const search = {
    ...controlOf(options),
    aim: Math.max(FINEST_AIM, tolerance * (enforce ? BEFORE_ENFORCEMENT : 1)),
    maxOrder,
    insist: options.tolerance !== undefined,
    clean: traits.reciprocal && activity < tolerance,
  };
  const job = { data: trusted, enforce, reachable: activity < tolerance, search };
  const top = highestFrequency(data);
  const best =
    options.delay === "off"
      ? await fitPlain(job, problem)
      : await fitBestForm(
          job,
          problem,
          flights.map((flight) => 2 * Math.PI * top * flight),
        );

  const errors = trusted === data ? best : errorsOf(best.model, data);
  const model: Macromodel = {
    ...inHertz(best.model, data),
    references: data.references,
    band: [data.frequencies[0], top],
    rmsError: errors.rms,
    maxError: errors.max,
    passive: best.proof.passive,
  };
  warnings.push(...missOf(best, tolerance, job));
  if (!model.passive)
    warnings.push({
      code: "not-passive",
      message: "The model is not passive, so a simulation with it may grow without bound.",
    });
  if (orderOf(model.poles) > 0.7 * data.frequencies.length && data.frequencies.length > 8) {
    warnings.push({
      code: "undersampled",
      message:
        "The model has nearly as many poles as the data has samples, so it may be wrong between them. Give a finer sweep.",
    });
  }
  const dcError =
    data.frequencies[0] === 0
      ? largestDistance(evaluateModel(model, [0]).s, sampleAt(data, 0).pairs)
      : undefined;
  return {
    model,
    order: orderOf(model.poles),
    dcError,
    stoppedAt: best.found.stop,
    proofIntervals: best.proof.intervals,
    warnings,
  };
}
