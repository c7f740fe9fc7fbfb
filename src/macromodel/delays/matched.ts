/**
 * A single line near its own impedance, such as a mode, needs no search for its delays. Its transmission comes after
 * one flight. Its reflection comes at once, and again after two, since loss raises its impedance at low frequencies.
 * Loss is smooth in log f, so real poles in a geometric row follow it, with one pair to end the band.
 */
import { complex } from "../../numeric/complex.js";
import { range } from "../../numeric/grid.js";
import type { Search } from "../fit/order.js";
import type { Problem } from "../fit/problem.js";
import { shortfall } from "../fit/residual.js";
import { constrainPole } from "../fit/relocate.js";
import { regularisationFor, relocatePoles, type Trial } from "../fit/trial.js";
import { groupByArrival } from "./arrivals.js";
import type { DelayedFit } from "./search.js";

// These came by trial, on buses of 2 to 16 traces. `npm run bench -- netlists` shows their effect.
/** How far before the flight its delay is put, in radians at the band's top. More loss needs more. */
const LEADS = [3, 4.5];
const ORDERS = { least: 3, most: 16 };
const RELOCATIONS = 5;
/** The poles start from this part of the band's top. */
const SLOWEST = 1e-3;
const LAST_PAIR = complex(-1, 1.2);
/** Each further pole takes the error down to no less than this part, so a fit that is too far off is given up. */
const BEST_GAIN = 0.5;

/**
 * The model of the lowest order that meets the aim, if there is one.
 * @param flight - In radians at the band's top.
 */
export function fitMatched(
  given: Problem,
  flight: number,
  { aim, maxOrder }: Search,
): DelayedFit | undefined {
  if (given.ports !== 2) return undefined;
  // The groups are the reflections, and then the transmission.
  const { problem } = groupByArrival(given);
  if (problem.groups.length !== 2) return undefined;
  const trialOf = (order: number, lead: number, hasEcho: boolean): Trial => {
    const row = range(order - 2).map((k) => complex(-(SLOWEST ** (1 - k / (order - 2)))));
    const shape = {
      poles: [...row, LAST_PAIR].map((pole) => constrainPole(pole, problem.omegas)),
      delays: [hasEcho ? [0, 2 * (flight - lead)] : [0], [flight - lead]],
      regularisation: regularisationFor(aim / 3),
    };
    return relocatePoles(problem, shape, RELOCATIONS);
  };
  const most = Math.min(ORDERS.most, maxOrder);
  for (let order = ORDERS.least; order <= most; order++) {
    let least = Infinity;
    for (const hasEcho of [false, true]) {
      for (const lead of LEADS) {
        const trial = trialOf(order, lead, hasEcho);
        least = Math.min(least, shortfall(trial, aim));
        if (least <= 1) return { problem, trial, stop: "tolerance" };
      }
    }
    if (least * BEST_GAIN ** (most - order) > 1) break;
  }
  return undefined;
}
