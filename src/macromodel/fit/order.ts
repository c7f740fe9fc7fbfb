/**
 * The search for the lowest order that meets an aim, or past which more poles gain nothing. Poles are added where the
 * error is, and then the spare ones are removed, after Grivet-Talocia and Bandinu, IEEE Trans. EMC 48(1), 2006.
 */
import { checkpoint, type Control } from "../../common/control.js";
import { orderOf } from "../../numeric/fractions.js";
import { heldOutError } from "./held-out.js";
import { hasDelays, type Problem, type Shape } from "./problem.js";
import { limitGain, relaxRegularisation } from "./regularise.js";
import { leavesCausalPart, ROUGH, shortfall } from "./residual.js";
import {
  addPoles,
  functionsOf,
  regularisationFor,
  relocatePoles,
  removePoles,
  startingPoles,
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
  /** Whether the gains are to be pruned afterwards, so that a model with delays need not be grown with care. */
  readonly coarse?: boolean;
}

export interface Found {
  readonly trial: Trial;
  /** The aim was met; more poles gained nothing; or there could be no more. */
  readonly stop: "tolerance" | "noise" | "order";
  /** The trial's shape with spare poles for enforcement, if it was given any. */
  readonly spared?: Shape;
}

// These came by trial. `npm run validate -- fitting` shows their effect on the errors, `npm run bench -- fitting` on the time.
/** A step adds this part of the order. Within `nearAim` times the aim, a few poles at the worst places do more than many. */
const GROWTH = { far: 0.32, near: 0.14, nearAim: 2 };
/** A full step has stalled unless it brings the held-out error down to this part of the best so far. */
const GAIN = 0.9;
/** What a stalled step counts for. A causal residual may be a faint echo that a few more steps would catch. */
const STALL = { full: 1, causal: 0.5, causalAndClean: 0.2 };
/** The search ends when the stalls in a row add up to this. Below `earlyOrder`, a step is too small to tell much. */
const PATIENCE = { early: 3, late: 1, earlyOrder: 24 };
/** A search that insists goes on while within `reach` times the aim, up to `growth` times the order where it stalled. */
const INSIST = { reach: 3, growth: 4 };
/** Above this rms error, a model is too far from the data to have overfitted it. */
const UNFITTED = 0.1;
/** A trial has overfitted if its held-out error is so many times the least of the `others`, and so many times its `own` error. */
const OVERFITTED = { others: 1.1, own: 1.3 };
/** Short of the aim, the smallest model whose errors are within these factors of the best one's is kept. */
const SLACK = { rms: 1.05, max: 1.5 };
/** Trimming ends within `share` of the lowest order, and 1 % more for each so many functions, as each fit takes longer. */
const TRIM = { share: 0.04, functionsPerPercent: 80 };
/** A model with errors below `errors` of the tolerance may do with as little as `order` of what was thought to fail. */
const ROOM_TO_SPARE = { errors: 0.4, order: 0.6 };
/** Growth leaves poles unsettled, so this part of the last order that failed may do, once it is reached from above. */
const FROM_ABOVE = 0.9;
/** How many times the poles are relocated at each point of the search. An order above `largeOrder` is large. */
const RELOCATIONS = { first: 3, growing: 2, trimming: 3, trimmingLarge: 2, last: 4, largeOrder: 50 };

/** A trial, with its rms error at samples that it did not use. */
type Judged = Trial & { readonly heldOut: number };

const judge = (trial: Trial): Judged => ({
  ...trial,
  heldOut: trial.rms > UNFITTED ? trial.rms : heldOutError(trial),
});

const sizeOf = (trial: Trial): number => orderOf(trial.shape.poles);

/** Removes poles while the model stays `good`, by bisection down to an order that is thought to fail. */
export async function trimOrder(
  problem: Problem,
  start: Trial,
  failing: number,
  good: (trial: Trial) => boolean,
  control: Control,
): Promise<Trial> {
  let best = start;
  for (let low = failing, hasFailed = false; ;) {
    const share = TRIM.share + functionsOf(best) / (100 * TRIM.functionsPerPercent);
    const isClose = (): boolean => sizeOf(best) - low <= Math.max(1, share * low);
    if (isClose() && !hasFailed && shortfall(best, problem.tolerance) < ROOM_TO_SPARE.errors)
      low = Math.floor(ROOM_TO_SPARE.order * low) - 1;
    if (isClose() || sizeOf(best) === 0) return best;
    await checkpoint(control, `Trimming order ${sizeOf(best)}`);
    const gap = sizeOf(best) - low;
    const count = Math.min(sizeOf(best), gap > 2 ? 2 * Math.round(gap / 4) : 1);
    const steps = sizeOf(best) > RELOCATIONS.largeOrder ? RELOCATIONS.trimmingLarge : RELOCATIONS.trimming;
    let trial = relocatePoles(problem, removePoles(best, count), steps, best.profile);
    if (good(trial) && !hasDelays(trial.shape)) trial = limitGain(problem, trial);
    if (good(trial)) best = trial;
    else [low, hasFailed] = [sizeOf(best) - count, true];
  }
}

/** The next trial, with more poles. */
function grow(problem: Problem, last: Trial, { aim, maxOrder, clean }: Search): Trial {
  const order = sizeOf(last);
  const growth = shortfall(last, aim) < GROWTH.nearAim ? GROWTH.near : GROWTH.far;
  const count = Math.min(maxOrder - order, 2 * Math.ceil((order * growth) / 2));
  const grown = relocatePoles(problem, addPoles(problem, last, count), RELOCATIONS.growing, last.profile);
  return limitGain(problem, clean ? relaxRegularisation(problem, grown, aim) : grown);
}

const leastHeldOut = (trials: readonly Judged[]): number => Math.min(...trials.map(({ heldOut }) => heldOut));

const isOverfitted = (trial: Judged, others: readonly Judged[]): boolean =>
  trial.heldOut > OVERFITTED.others * leastHeldOut(others) && trial.heldOut > OVERFITTED.own * trial.rms;

/** What the step to `next` counts towards giving up: 0 if it made progress. */
function stallOf(earlier: readonly Judged[], next: Judged, { clean }: Search): number {
  const order = sizeOf(earlier[earlier.length - 1]);
  const partOfStep = Math.min(1, (sizeOf(next) - order) / (GROWTH.far * order));
  if (next.heldOut < leastHeldOut(earlier) * GAIN ** partOfStep) return 0;
  if (!leavesCausalPart(next)) return STALL.full;
  // A long line gains little until the order is nearly enough.
  if (next.rms > ROUGH) return 0;
  if (isOverfitted(next, earlier)) return STALL.full;
  return clean ? STALL.causalAndClean : STALL.causal;
}

/** Trials of rising order, up to the aim, the highest order or a stall. */
async function growTrials(problem: Problem, search: Search): Promise<{ trials: Judged[]; stalled: boolean }> {
  const { aim, maxOrder, insist } = search;
  const poles = startingPoles(problem, Math.min(2, maxOrder));
  const first = { poles, delays: problem.groups.map(() => [0]), regularisation: regularisationFor(1) };
  const trials = [judge(relocatePoles(problem, first, RELOCATIONS.first))];
  let stalledAt: number | undefined;
  for (let last = trials[0], stalls = 0; shortfall(last, aim) > 1 && sizeOf(last) < maxOrder;) {
    const order = sizeOf(last);
    await checkpoint(search, `Fitting order ${order}`);
    last = judge(grow(problem, last, search));
    const stall = stallOf(trials, last, search);
    stalls = stall > 0 ? stalls + stall : 0;
    trials.push(last);
    if (stalls < (order < PATIENCE.earlyOrder || last.rms > ROUGH ? PATIENCE.early : PATIENCE.late)) continue;
    stalledAt ??= order;
    if (!(insist && shortfall(last, aim) < INSIST.reach && order < INSIST.growth * stalledAt)) break;
  }
  return { trials, stalled: stalledAt !== undefined };
}

export async function searchOrder(problem: Problem, search: Search): Promise<Found> {
  const { trials, stalled } = await growTrials(problem, search);
  const orderBefore = (k: number): number => (k > 0 ? sizeOf(trials[k - 1]) : 0);
  const last = trials.length - 1;
  const meetsAim = (trial: Trial): boolean => shortfall(trial, search.aim) <= 1;
  const hasOverfitted = !search.insist && isOverfitted(trials[last], trials);
  if (meetsAim(trials[last]) && !hasOverfitted) {
    const failing = Math.floor(FROM_ABOVE * orderBefore(last)) - 1;
    return { trial: await trimOrder(problem, trials[last], failing, meetsAim, search), stop: "tolerance" };
  }
  const sound = trials.filter(({ heldOut }) => heldOut <= OVERFITTED.others * leastHeldOut(trials));
  const isAtFloor = stalled || hasOverfitted;
  const best = (isAtFloor ? sound : trials).reduce((a, b) => (b.rms < a.rms ? b : a));
  if (isAtFloor) {
    const isNearBest = ({ rms, max }: Trial): boolean =>
      rms <= SLACK.rms * best.rms && max <= SLACK.max * best.max;
    const first = trials.findIndex(isNearBest);
    return {
      trial: await trimOrder(problem, trials[first], orderBefore(first), isNearBest, search),
      stop: "noise",
    };
  }
  const converged = relocatePoles(problem, best.shape, RELOCATIONS.last, best.profile);
  return {
    trial: converged.rms < best.rms ? converged : best,
    stop: search.clean || leavesCausalPart(best) || best.rms > ROUGH ? "order" : "noise",
  };
}
