/** The ways in which a model with delays can grow. Time is in radians at the band's top. */
import { orderOf } from "../../numeric/fractions.js";
import { argMax, sortedDistinct } from "../../numeric/grid.js";
import { dot, fromRows, row } from "../../numeric/matrix.js";
import { envelopeOf } from "./arrivals.js";
import { basisSize } from "../model/basis.js";
import { simulationCost } from "../fit/cost.js";
import { emphasise, residualOf } from "../fit/misfit.js";
import { polishDelays, SHORTEST_DELAY } from "../fit/polish.js";
import type { Problem, Shape } from "../fit/problem.js";
import { addPoles, peaksOf, regularisationFor, relocatePoles, type Trial } from "../fit/trial.js";

/** A delay is put at least this far before its arrival, which the poles' own rise then makes up. */
export const LEAD = 2.5;
/** Delays nearer than this do the same job. */
export const SEPARATION = 5;
/** A term follows the response for about this long for each of its poles. */
const SPAN_PER_POLE = 1.6;
/** An arrival starts where its power is this part of its peak's. */
const ONSET = 0.1;
/** Of several new delays, none is for an arrival with less than this part of the strongest one's power. */
const FAINTEST = 0.05;
/** Limits for one group of entries. A fit's time grows as the cube of its functions. */
const MOST_DELAYS = 48;
const MOST_FUNCTIONS = 2200;
/** A sample gives two equations. A fit for an edge may use more of them, since most of its functions are dropped again. */
const PER_SAMPLE = { kept: 1, pruned: 1.5 };
/** Arrivals are looked for in this many entries, those with the largest errors. */
const ENTRIES_SEARCHED = 8;
/** A step that gains less than this in `logError` has its delays polished. */
const SLOW_STEP = 0.1;
/**
 * A stride adds these parts of the order and of the delays, and is worth taking if it multiplies the cost by `cost`.
 * Pruning leaves the poles but few of the gains, so a model that is to be pruned takes fewer.
 */
const STRIDE = { poles: 0.2, polesIfPruned: 0.1, delays: 0.3, cost: 1.1 };

/** The logarithm of the error, with the rms counting for about three times as much as the largest. */
export const logError = ({ rms, max }: Trial): number => Math.log(rms) + 0.3 * Math.log(max);

export const countDelays = ({ delays }: Shape): number => delays.flat().length;

interface Arrival {
  readonly group: number;
  readonly delay: number;
  readonly power: number;
}

/** The strongest `count` arrivals in a group's error that no delay covers yet. */
function arrivalsIn(problem: Problem, trial: Trial, group: number, count: number): Arrival[] {
  const { shape } = trial;
  const residual = emphasise(residualOf(problem, trial, group), problem.groups[group].emphasis);
  const rows = Array.from({ length: residual.rows }, (_, e) => row(residual, e));
  const sizes = new Map(rows.map((values) => [values, dot(values, values)]));
  const strongest = rows
    .sort((a, b) => (sizes.get(b) as number) - (sizes.get(a) as number))
    .slice(0, ENTRIES_SEARCHED);
  const { step, power } = envelopeOf(problem.omegas, fromRows(strongest), 0.1);
  const [own, span] = [shape.delays[group], SPAN_PER_POLE * orderOf(shape.poles)];
  const found: Arrival[] = [];
  for (const peak of peaksOf(power)) {
    if (found.length >= Math.min(count, MOST_DELAYS - own.length)) break;
    let onset = peak;
    while (count > 1 && power[onset - 1] > ONSET * power[peak] && (peak - onset) * step < span) onset--;
    const time = Math.min(peak * step - LEAD, onset * step);
    const delay = time < SHORTEST_DELAY ? 0 : time;
    if (
      own.every((other) => Math.abs(delay - other) > SEPARATION) &&
      found.every((other) => Math.abs(delay - other.delay) > span)
    )
      found.push({ group, delay, power: power[peak] });
  }
  return found;
}

/** Each group's delays, with up to `count` more among them all. */
function moreDelays(problem: Problem, trial: Trial, count: number): number[][] {
  const { delays } = trial.shape;
  const found = delays
    .flatMap((_, g) => arrivalsIn(problem, trial, g, count))
    .sort((a, b) => b.power - a.power);
  const chosen = found.slice(0, count).filter(({ power }) => power > FAINTEST * found[0].power);
  return delays.map((own, g) =>
    sortedDistinct([...own, ...chosen.filter(({ group }) => group === g).map(({ delay }) => delay)]),
  );
}

function isAllowed(
  { omegas, largestError }: Problem,
  { poles, delays }: Pick<Shape, "poles" | "delays">,
): boolean {
  const most = Math.min(MOST_FUNCTIONS, (largestError ? PER_SAMPLE.pruned : PER_SAMPLE.kept) * omegas.length);
  return delays.every((own) => basisSize(poles, own) < most);
}

/**
 * One more delay or a few more poles, whichever pays best.
 * @param room - How many more poles there may be.
 */
export async function step(problem: Problem, trial: Trial, room: number): Promise<Trial | undefined> {
  const order = orderOf(trial.shape.poles);
  const counts = (order < 16 ? [1, 2] : [3 + 2 * (order >> 5)]).filter((count) => count <= room);
  const later = {
    ...trial.shape,
    delays: moreDelays(problem, trial, 1),
    regularisation: regularisationFor(trial.rms),
  };
  const moves = [
    ...(countDelays(later) > countDelays(trial.shape) ? [later] : []),
    ...counts.map((count) => addPoles(problem, trial, count)),
  ]
    .filter((shape) => isAllowed(problem, shape))
    .map((shape) => relocatePoles(problem, shape, 2, trial.profile));
  if (moves.length === 0) return undefined;
  const cost = ({ shape }: Trial): number => simulationCost(problem, shape);
  const next =
    moves[argMax(moves.map((move) => (logError(trial) - logError(move)) / (cost(move) - cost(trial))))];
  return logError(trial) - logError(next) < SLOW_STEP ? polishDelays(problem, next) : next;
}

/** About a quarter more of both delays and poles. Among many echoes, one alone gains too little to tell. */
export function stride(problem: Problem, trial: Trial, room: number): Trial | undefined {
  const share = problem.largestError ? STRIDE.polesIfPruned : STRIDE.poles;
  const grown = addPoles(
    problem,
    trial,
    Math.min(room, 1 + 2 * Math.ceil((share / 2) * orderOf(trial.shape.poles))),
  );
  const { poles } = isAllowed(problem, grown) ? grown : trial.shape;
  const delays = moreDelays(problem, trial, Math.ceil(STRIDE.delays * countDelays(grown))).map((own, g) =>
    isAllowed(problem, { poles, delays: [own] }) ? own : grown.delays[g],
  );
  const shape = { ...grown, poles, delays };
  // Held back by the limits, it would take as long as ever and gain next to nothing.
  const isWorthwhile = simulationCost(problem, shape) > STRIDE.cost * simulationCost(problem, trial.shape);
  return isWorthwhile ? relocatePoles(problem, shape, 1, trial.profile) : undefined;
}
