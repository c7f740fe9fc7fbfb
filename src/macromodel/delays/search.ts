/**
 * Finds a model with delays. It starts with one delay for each group of entries, then adds delays where the error's
 * energy arrives, and poles. Time is in radians at the band's top.
 */
import { checkpoint } from "../../common/control.js";
import { complex } from "../../numeric/complex.js";
import { orderOf } from "../../numeric/fractions.js";
import { sortedDistinct } from "../../numeric/grid.js";
import { groupByArrival } from "./arrivals.js";
import { simulationCost } from "../fit/cost.js";
import { countDelays, LEAD, merit, SEPARATION, step, stride } from "./moves.js";
import {
  type Found,
  leavesCausalPart,
  leavesWhiteNoise,
  prune,
  type Search,
  shortfall,
} from "../fit/order.js";
import { polishDelays, SHORTEST_DELAY } from "../fit/polish.js";
import { leanOn, type Problem, type Shape } from "../fit/problem.js";
import { admit } from "../fit/relocate.js";
import { measure, restraintFor, settle, type Trial } from "../fit/trial.js";

const MOST_ORDER = 160;
/** The search ends after this many steps in a row that gain under 5 %, or one stride that gains under 12 %. */
const PATIENCE = 3;
/** From this many delays on, a model that is still far from the aim grows by strides. */
const MANY_DELAYS = 7;
/** Dropping delays takes a fit for each, so it is tried on no more than this many. */
const MOST_DROPPED = 16;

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
      const trial = measure(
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
): Promise<{ problem: Problem; trial: Trial } | undefined> {
  const { problem, arrivals } = groupByArrival(plain);
  if (Math.max(...arrivals) < shortest) return undefined;
  const delays = arrivals.map((arrival) => {
    if (arrival - LEAD < 2 * SHORTEST_DELAY) return [0];
    const known = flights.filter((flight) => Math.abs(flight - arrival) < 0.3 * arrival);
    return sortedDistinct(known.length > 0 ? known : [arrival], 3 * SEPARATION).map((time) => time - LEAD);
  });
  const poles = [complex(-0.01), complex(-0.1), complex(-0.5, 0.4), complex(-0.5, 1.2)].map((pole) =>
    admit(pole, problem.omegas),
  );
  return {
    problem,
    trial: await polishDelays(problem, settle(problem, { poles, delays, restraint: restraintFor(1) }, 2)),
  };
}

/** Lawson's rule, for a model that misses at only a few samples: often the lowest, which more delays do nothing for. */
function leanOnWorst(
  start: Problem,
  trial: Trial,
  aim: number,
): { problem: Problem; trial: Trial } | undefined {
  if (shortfall({ rms: trial.rms, max: 0 }, aim) > 1) return undefined;
  for (let round = 0, problem = start, latest = trial; round < 3; round++) {
    problem = leanOn(problem, latest.profile, 0.4 * aim);
    const next = settle(problem, latest.shape, 1, latest.profile);
    if (shortfall(next, aim) <= 1) return { problem, trial: next };
    if (next.max > 0.85 * latest.max) break;
    latest = next;
  }
  return undefined;
}

/** @returns Also the problem, with the weights that the model needs. */
export async function searchDelays(
  given: Problem,
  start: Trial,
  search: DelaySearch,
): Promise<Found & { problem: Problem }> {
  const { aim, maxOrder, budget } = search;
  const isAtFloor = (own: Trial): boolean => !search.clean && !search.insist && leavesWhiteNoise(own);
  let [problem, trial] = [given, start];
  let [stalls, beforeStall] = [0, start];
  while (
    shortfall(trial, aim) > 1 &&
    !isAtFloor(trial) &&
    stalls < (leavesCausalPart(trial) ? 2 * PATIENCE : PATIENCE) &&
    simulationCost(problem, trial.shape) < budget
  ) {
    const [order, count] = [orderOf(trial.shape.poles), countDelays(trial.shape)];
    await checkpoint(search, `Fitting ${count} delays at order ${order}`);
    const room = Math.min(maxOrder, MOST_ORDER) - order;
    const striding = count > MOST_DROPPED || (count >= MANY_DELAYS && shortfall(trial, aim) > 8);
    const next = striding ? stride(problem, trial, room) : await step(problem, trial, room);
    if (!next) break;
    const gain = merit(beforeStall) - merit(next);
    if (striding) stalls = gain < 0.12 ? stalls + PATIENCE : 0;
    else stalls = gain < 0.05 * (stalls + 1) ? stalls + 1 : 0;
    if (stalls === 0) beforeStall = next;
    trial = next;
    if (striding && shortfall(trial, aim) > 1)
      ({ problem, trial } = leanOnWorst(problem, trial, aim) ?? { problem, trial });
  }
  if (shortfall(trial, aim) > 1)
    return isAtFloor(trial)
      ? { problem, trial, stop: "noise" }
      : { problem, trial: beforeStall, stop: leavesCausalPart(trial) ? "order" : "noise" };
  const good = (other: Trial): boolean => shortfall(other, aim) <= 1;
  if (countDelays(trial.shape) <= MOST_DROPPED) trial = dropDelays(problem, trial, good);
  trial = await prune(problem, trial, Math.floor(0.7 * orderOf(trial.shape.poles)), good, search);
  return { problem, trial, stop: "tolerance" };
}
