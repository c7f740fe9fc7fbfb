/** The search for the lowest order that meets an aim, or that reaches the data's noise floor. */
import { abs } from "../../numeric/complex.js";
import { checkpoint, type Control } from "../../common/control.js";
import { orderOf } from "../../numeric/fractions.js";
import { assemble, type Misfit } from "./least-squares.js";
import type { Problem } from "./problem.js";
import { relocate } from "./relocate.js";
import { gainsAt, poleGrid } from "../passivity/sweep.js";
import {
  addPoles,
  measure,
  removePoles,
  restraintFor,
  settle,
  startingPoles,
  thinFor,
  type Trial,
} from "./trial.js";

export interface Search extends Control {
  /** For the largest error. */
  readonly aim: number;
  readonly maxOrder: number;
  /** Whether to press on past the noise floor while the aim is near. */
  readonly insist: boolean;
  /** Whether the data is passive and reciprocal to within the aim, as a solver's is and a measurement's seldom. */
  readonly clean: boolean;
}

export interface Found {
  readonly trial: Trial;
  readonly stop: "tolerance" | "noise" | "order";
}

/** A model whose errors are this even is wrong everywhere by nearly the tolerance, so the rms has an aim too. */
const RMS_SHARE = 0.25;
/** A third more poles that gain less than this have found nothing but noise. */
const STALL = 0.9;
/** Above this rms error, the model has not yet caught the response at all. */
export const ROUGH = 0.03;
/** At the noise floor, the smallest model within this of the best rms is kept. */
const FLOOR_SLACK = 1.05;

/** Errors whose neighbours are correlated by less than this are nearly all noise. */
const WHITE = 0.15;

/** How many times the errors exceed the aim. */
export function shortfall({ rms, max }: Pick<Misfit, "rms" | "max">, aim: number): number {
  return Math.max(max, rms / RMS_SHARE) / aim;
}

/**
 * Whether what is left turns clockwise with frequency, as every causal response does, so that more poles can take
 * it up. Noise does not turn, and what a converged fit leaves of a measurement turns the other way.
 */
export const leavesCausalPart = (misfit: Misfit): boolean => misfit.correlation.im < 0;

/** Whether what is left is nearly all random from one sample to the next, so that no other model does much better. */
export const leavesWhiteNoise = (misfit: Misfit): boolean => abs(misfit.correlation) < WHITE;

const sizeOf = (trial: Trial): number => orderOf(trial.shape.poles);

/** Refits with less restraint while that is most of the error, as it is once exact data has all the poles it needs. */
function loosen(problem: Problem, start: Trial, aim: number): Trial {
  let trial = start;
  while (trial.rms < 2 * trial.shape.restraint && shortfall(trial, aim) > 0.3) {
    const next = settle(problem, { ...trial.shape, restraint: trial.shape.restraint / 8 }, 1, trial.profile);
    if (!(next.rms < 0.5 * trial.rms)) break;
    trial = next;
  }
  return trial;
}

/** Refits with more restraint while the model owes its accuracy to a wild response outside the band. */
function tame(problem: Problem, start: Trial): Trial {
  let trial = start;
  for (let step = 0; step < 3 && problem.wildGain < Infinity && trial.rms < ROUGH; step++) {
    const outside = poleGrid(trial.shape.poles).filter(
      (omega, k) => k % 2 === 0 && (omega > 1 || omega < problem.omegas[0]),
    );
    if (gainsAt(assemble(problem, trial), outside).every((gain) => gain < problem.wildGain)) break;
    const shape = { ...trial.shape, restraint: 3 * trial.shape.restraint };
    trial = measure(
      problem,
      relocate(thinFor(problem, shape, trial.profile), shape, problem.omegas),
      trial.profile,
    );
  }
  return trial;
}

/** Removes poles while the model stays `good`, by bisection down to an order that is thought to fail. */
export async function prune(
  problem: Problem,
  start: Trial,
  failing: number,
  good: (trial: Trial) => boolean,
  control: Control,
): Promise<Trial> {
  let best = start;
  for (let low = failing, confirmed = false; ;) {
    // A few percent of a large order is not worth another fit, and less so as the fits grow.
    const share = 0.04 + Math.max(...best.groups.map(({ l }) => l.rows)) / 8000;
    const close = (): boolean => sizeOf(best) - low <= Math.max(1, share * low);
    // The bound was only a guess if nothing has failed yet, and there is room to spare.
    if (close() && !confirmed && shortfall(best, problem.tolerance) < 0.4) low = Math.floor(0.6 * low) - 1;
    if (close() || sizeOf(best) === 0) break;
    await checkpoint(control, `Trimming order ${sizeOf(best)}`);
    const gap = sizeOf(best) - low;
    const count = Math.min(sizeOf(best), gap > 2 ? 2 * Math.round(gap / 4) : 1);
    let trial = settle(problem, removePoles(best, count), sizeOf(best) > 50 ? 2 : 3, best.profile);
    if (good(trial) && trial.shape.delays.flat().length === 1) trial = tame(problem, trial);
    if (good(trial)) best = trial;
    else [low, confirmed] = [sizeOf(best) - count, true];
  }
  return best;
}

export async function searchOrder(problem: Problem, search: Search): Promise<Found> {
  const { aim, maxOrder, insist } = search;
  const trials = [
    settle(
      problem,
      { poles: startingPoles(problem, Math.min(2, maxOrder)), delays: [[0]], restraint: restraintFor(1) },
      3,
    ),
  ];
  let [stalls, floorOrder] = [0, Infinity];
  for (let last = trials[0]; shortfall(last, aim) > 1 && sizeOf(last) < maxOrder;) {
    await checkpoint(search, `Fitting order ${sizeOf(last)}`);
    const order = sizeOf(last);
    // Near the aim, a few poles at the worst places do more than many spread out.
    const count = Math.min(maxOrder - order, 2 * Math.ceil(order * (shortfall(last, aim) < 2 ? 0.07 : 0.16)));
    const grown = settle(problem, addPoles(problem, last, count), 2, last.profile);
    const next = tame(problem, search.clean ? loosen(problem, grown, aim) : grown);
    const gained =
      next.rms < Math.min(...trials.map((trial) => trial.rms)) * STALL ** Math.min(1, count / (0.32 * order));
    // A long line gains little until the order is nearly enough. Once the fit is close, a faint echo that does not
    // show itself within a few steps is as good as noise.
    const excused = leavesCausalPart(next);
    stalls =
      gained || (excused && next.rms > ROUGH) ? 0 : stalls + (excused ? (search.clean ? 0.2 : 0.5) : 1);
    trials.push((last = next));
    if (stalls < (order < 24 || next.rms > ROUGH ? 3 : 1)) continue;
    floorOrder = Math.min(floorOrder, order);
    if (!(insist && shortfall(next, aim) < 3 && order < 4 * floorOrder)) break;
  }

  const last = trials[trials.length - 1];
  if (shortfall(last, aim) <= 1) {
    // Growth leaves poles unsettled, so the order before the last may do as well, once it is reached from above.
    const failing = Math.floor(0.9 * (trials.length > 1 ? sizeOf(trials[trials.length - 2]) : 0)) - 1;
    return {
      trial: await prune(problem, last, failing, (trial) => shortfall(trial, aim) <= 1, search),
      stop: "tolerance",
    };
  }
  const best = trials.reduce((a, b) => (b.rms < a.rms ? b : a));
  if (floorOrder === Infinity) {
    const settled = settle(problem, best.shape, 4, best.profile);
    return {
      trial: settled.rms < best.rms ? settled : best,
      stop: search.clean || leavesCausalPart(best) || best.rms > ROUGH ? "order" : "noise",
    };
  }
  const good = (trial: Trial): boolean => trial.rms <= FLOOR_SLACK * best.rms && trial.max <= 1.5 * best.max;
  const first = trials.findIndex(good);
  return {
    trial: await prune(problem, trials[first], first > 0 ? sizeOf(trials[first - 1]) : 0, good, search),
    stop: "noise",
  };
}
