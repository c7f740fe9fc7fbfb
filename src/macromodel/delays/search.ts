/**
 * Finds a model with delays. It starts with one delay for each group of entries, then adds delays where the error's
 * energy arrives, and poles. Time is in radians at the band's top. The form, and its fit for given delays, are the
 * delayed vector fitting of Chinea, Triverio and Grivet-Talocia, IEEE Trans. Advanced Packaging 33(1), 2010.
 */
import { checkpoint } from "../../common/control.js";
import { complex } from "../../numeric/complex.js";
import { orderOf } from "../../numeric/fractions.js";
import { sortedDistinct } from "../../numeric/grid.js";
import { simulationCost } from "../fit/cost.js";
import { type Found, type Search, trimOrder } from "../fit/order.js";
import { polishDelays, SHORTEST_DELAY } from "../fit/polish.js";
import { type Problem, reweight, type Shape } from "../fit/problem.js";
import { constrainPole } from "../fit/relocate.js";
import { leavesCausalPart, leavesWhiteNoise, shortfall } from "../fit/residual.js";
import { regularisationFor, relocatePoles, type Trial, trialOf } from "../fit/trial.js";
import { groupByArrival } from "./arrivals.js";
import { countDelays, LEAD, logError, SEPARATION, step, stride } from "./moves.js";

// These came by trial. `npm run validate -- fitting channels` shows their effect.
const MOST_ORDER = 160;
/** A step has stalled if it gains less than this in `logError`, and a stride likewise. A stride counts for PATIENCE steps. */
const LEAST_GAIN = { step: 0.05, stride: 0.12 };
/** The search ends after this many stalls in a row, or twice as many while what is left is causal. */
const PATIENCE = 3;
/** From so many delays on, a model whose errors are so many times the aim grows by strides. */
const STRIDE_FROM = { delays: 7, shortfall: 8 };
/** With more delays than this, a fit for each takes too long: the model always grows by strides, and none is dropped. */
const MANY_DELAYS = 16;
/** Reweighting favours samples above `level` of the aim, while each round brings the largest error down to `gain` of itself. */
const REWEIGHT = { rounds: 3, level: 0.4, gain: 0.85 };
/** A known time of flight within this part of an arrival's time belongs to it. */
const SAME_ARRIVAL = 0.3;
/** Trimming looks for an order down to this part of the one that met the aim. */
const TRIM_TO = 0.7;
/** Two slow poles for a line's loss, and two pairs that span the band. */
const STARTING_POLES = [complex(-0.01), complex(-0.1), complex(-0.5, 0.4), complex(-0.5, 1.2)];

/** A trial, with the problem as it is grouped and weighted for it. */
export interface DelayedStart {
  readonly problem: Problem;
  readonly trial: Trial;
}
export type DelayedFit = DelayedStart & Found;

function withDelays(shape: Shape, g: number, own: readonly number[]): Shape {
  return {
    ...shape,
    delays: shape.delays.map((delays, index) => (index === g ? sortedDistinct(own) : delays)),
  };
}

/** Drops each delay that the aim can do without, latest first. */
function dropDelays(problem: Problem, start: Trial, good: (trial: Trial) => boolean): Trial {
  let best = start;
  start.shape.delays.forEach((own, g) => {
    for (const delay of own.slice(1).reverse()) {
      const trial = trialOf(
        problem,
        withDelays(
          best.shape,
          g,
          best.shape.delays[g].filter((other) => other !== delay),
        ),
        best.profile,
      );
      if (good(trial)) best = trial;
    }
  });
  return best;
}

export interface DelaySearch extends Search {
  /** The search gives up on reaching this simulation cost. */
  readonly budget: number;
}

/**
 * A first model, with a delay for each time of flight; none if nothing takes as long as `shortest` to arrive.
 * @param flights - The modes' times of flight, if the line is known.
 */
export async function startDelays(
  plain: Problem,
  flights: readonly number[],
  shortest: number,
): Promise<DelayedStart | undefined> {
  const { problem, arrivals } = groupByArrival(plain);
  if (Math.max(...arrivals) < shortest) return undefined;
  const delays = arrivals.map((arrival) => {
    if (arrival - LEAD < 2 * SHORTEST_DELAY) return [0];
    const known = flights.filter((flight) => Math.abs(flight - arrival) < SAME_ARRIVAL * arrival);
    return sortedDistinct(known.length > 0 ? known : [arrival], 3 * SEPARATION).map((time) => time - LEAD);
  });
  const poles = STARTING_POLES.map((pole) => constrainPole(pole, problem.omegas));
  const trial = relocatePoles(problem, { poles, delays, regularisation: regularisationFor(1) }, 2);
  return { problem, trial: await polishDelays(problem, trial) };
}

/**
 * Reweights a model that misses at only a few samples: often the lowest, which more delays do nothing for. It comes
 * back as it was unless that meets the aim.
 */
function reweightWorst(start: DelayedStart, aim: number): DelayedStart {
  let { problem, trial } = start;
  if (shortfall(trial, aim) <= 1 || shortfall({ rms: trial.rms, max: 0 }, aim) > 1) return start;
  for (let round = 0; round < REWEIGHT.rounds; round++) {
    problem = reweight(problem, trial.profile, REWEIGHT.level * aim);
    const next = relocatePoles(problem, trial.shape, 1, trial.profile);
    if (shortfall(next, aim) <= 1) return { problem, trial: next };
    if (next.max > REWEIGHT.gain * trial.max) break;
    trial = next;
  }
  return start;
}

/** Adds delays and poles, up to the aim, the noise, the budget or a stall. */
async function growDelayed(start: DelayedStart, search: DelaySearch): Promise<DelayedFit> {
  const { aim, maxOrder, budget, coarse } = search;
  let { problem, trial } = start;
  let [stalls, beforeStall] = [0, trial];
  while (shortfall(trial, aim) > 1) {
    if (!search.clean && !search.insist && leavesWhiteNoise(trial)) return { problem, trial, stop: "noise" };
    if (stalls >= (leavesCausalPart(trial) ? 2 * PATIENCE : PATIENCE)) break;
    if (simulationCost(problem, trial.shape) >= budget) break;
    const [order, count] = [orderOf(trial.shape.poles), countDelays(trial.shape)];
    await checkpoint(search, `Fitting ${count} delays at order ${order}`);
    const room = Math.min(maxOrder, MOST_ORDER) - order;
    const striding =
      coarse ||
      count > MANY_DELAYS ||
      (count >= STRIDE_FROM.delays && shortfall(trial, aim) > STRIDE_FROM.shortfall);
    const next = striding ? stride(problem, trial, room) : await step(problem, trial, room);
    if (!next) break;
    const gain = logError(beforeStall) - logError(next);
    if (coarse && leavesCausalPart(next) && shortfall(next, aim) > STRIDE_FROM.shortfall) stalls = 0;
    else if (striding) stalls = gain < LEAST_GAIN.stride ? stalls + PATIENCE : 0;
    else stalls = gain < LEAST_GAIN.step * (stalls + 1) ? stalls + 1 : 0;
    if (stalls === 0) beforeStall = next;
    trial = next;
    if (striding && !coarse) ({ problem, trial } = reweightWorst({ problem, trial }, aim));
  }
  if (shortfall(trial, aim) <= 1) return { problem, trial, stop: "tolerance" };
  return { problem, trial: beforeStall, stop: leavesCausalPart(trial) ? "order" : "noise" };
}

export async function searchDelays(start: DelayedStart, search: DelaySearch): Promise<DelayedFit> {
  const grown = await growDelayed(start, search);
  if (grown.stop !== "tolerance" || search.coarse) return grown;
  const { problem, trial } = grown;
  const good = (other: Trial): boolean => shortfall(other, search.aim) <= 1;
  const fewer = countDelays(trial.shape) <= MANY_DELAYS ? dropDelays(problem, trial, good) : trial;
  const failing = Math.floor(TRIM_TO * orderOf(fewer.shape.poles));
  return { ...grown, trial: await trimOrder(problem, fewer, failing, good, search) };
}
