/** The two forms of a model, plain and with delays, and the choice between them. */
import { complex } from "../../numeric/complex.js";
import { argMax } from "../../numeric/grid.js";
import { dot } from "../../numeric/matrix.js";
import { envelopeOf } from "../delays/arrivals.js";
import { orderOf } from "../../numeric/fractions.js";
import { simulationCost } from "./cost.js";
import { searchDelays, startDelays } from "../delays/search.js";
import { type Candidate, complete, HURT, isHurt, type Job, losesTolerance } from "./finish.js";
import { type Found, leavesWhiteNoise, ROUGH, searchOrder } from "./order.js";
import { HIGHEST_POLISHED_ORDER, polishPoles } from "./polish.js";
import type { Problem } from "./problem.js";

/** Outside the band, a gain above 2 usually costs more to bring down than it won. A second search allows less. */
export const WILD_GAIN = 2;
const STRICT_GAIN = 1.15;
/** Delays are tried from this many turns of phase over the band; below it a plain model is always smaller. */
const FEWEST_TURNS = 8;
/** An echo this late, however faint, takes a plain model more poles than it is worth. */
const TOO_MANY_TURNS = 200;
/** Beyond this many ports, delays take longer to fit than they would save on a short line. */
const MANY_PORTS = 12;
/** If the first arrivals leave more than this part of the response, it rings as a filter does, and is no line. */
const LEFT_BY_FLIGHT = 0.55;

/** @param given - The result of the search for an order, if that is done. */
export async function fitPlain(job: Job, problem: Problem, given?: Found): Promise<Candidate> {
  const found = given ?? (await searchOrder(problem, job.search));
  const polish = found.stop === "order" && orderOf(found.trial.shape.poles) <= HIGHEST_POLISHED_ORDER;
  const first = await complete(
    job,
    problem,
    polish ? { ...found, trial: await polishPoles(problem, found.trial) } : found,
  );
  const worthAnother = job.reachable || (first.rms < ROUGH && first.rms > HURT * found.trial.rms);
  if (!(worthAnother && isHurt(first, problem.tolerance) && problem.wildGain === WILD_GAIN)) return first;
  // The poles suit a model that is far from passive, so look for others.
  const second = await fitPlain(job, { ...problem, wildGain: STRICT_GAIN });
  if (losesTolerance(first, second, problem.tolerance)) return first;
  return second.max <= problem.tolerance || second.rms * second.max < first.rms * first.max ? second : first;
}

/** The time of a plain model's transient, in the units of `simulationCost`. */
const plainCost = (problem: Problem, order: number): number =>
  simulationCost(problem, { poles: new Array(Math.round(order)).fill(complex(-1)), delays: [[0]] });

/** Turns of phase over the band, up to the last strong arrival and up to the last that matters at all. */
function turnsOf({ omegas, groups, tolerance }: Problem): { strong: number; faint: number } {
  const { step, power } = envelopeOf(omegas, groups[0].mixtures, 0.25);
  const until = (least: number): number =>
    (power.findLastIndex((value) => value > least) * step * (1 - omegas[0])) / (2 * Math.PI);
  // A strong one stands clear of both the tolerance and the window's sidelobes.
  return {
    strong: until(Math.max((3 * tolerance) ** 2, 0.01 * power[argMax(power)])),
    faint: until(tolerance ** 2),
  };
}

/** A plain model that meets the tolerance and simulates faster than `rival`, or else `rival`. */
async function undercut(job: Job, problem: Problem, rival: Candidate, turns: number): Promise<Candidate> {
  let maxOrder = job.search.maxOrder;
  while (maxOrder > 0 && plainCost(problem, maxOrder) > rival.cost) maxOrder = Math.floor(0.95 * maxOrder);
  // A plain model needs at least a pair of poles for each turn.
  if (maxOrder < 2 * turns) return rival;
  const bounded = { ...job, search: { ...job.search, maxOrder } };
  const found = await searchOrder(problem, bounded.search);
  if (found.stop === "order") return rival;
  const plain = await fitPlain(bounded, problem, found);
  return plain.max <= problem.tolerance ? plain : rival;
}

/** The plain form, or the one with delays, whichever meets the tolerance and simulates faster. */
export async function fitEither(job: Job, problem: Problem, flights: readonly number[]): Promise<Candidate> {
  const { strong, faint } = turnsOf(problem);
  const turns = faint > TOO_MANY_TURNS ? Math.max(strong, faint / 2) : strong;
  // Data that no model can follow closely gains little from delays unless it is long. Band-pass data, such as a
  // waveguide's, disperses too much for them.
  if (turns < FEWEST_TURNS * (job.reachable ? 1 : 3) || problem.omegas[0] > 0.1)
    return fitPlain(job, problem);
  const start = await startDelays(problem, flights, faint > TOO_MANY_TURNS ? 0 : Math.PI * FEWEST_TURNS);
  const size = Math.sqrt(dot(job.data.s, job.data.s) / (job.data.s.length / 2));
  if (!start || (turns < TOO_MANY_TURNS / 2 && start.trial.rms > LEFT_BY_FLIGHT * size))
    return fitPlain(job, problem);
  let plain = turns < 2.5 * FEWEST_TURNS ? await fitPlain(job, problem) : undefined;
  const meets = (candidate: Candidate): boolean => candidate.max <= problem.tolerance;
  if (plain && (plain.found.stop === "noise" || (meets(plain) && problem.ports > MANY_PORTS))) return plain;
  const budget = plain && meets(plain) ? plain.cost : plainCost(problem, 6 * turns);
  const found = await searchDelays(start.problem, start.trial, { ...job.search, budget });
  const short = found.stop !== "tolerance";
  // No plain model does better than white noise, or than one with more functions than it could have.
  const isFinal =
    short &&
    found.trial.rms < ROUGH &&
    (found.trial.groups.some(({ l }) => l.rows > job.search.maxOrder) ||
      (found.stop === "noise" && !job.search.insist && leavesWhiteNoise(found.trial)));
  // Any other search that fell short is worth finishing only if a plain model does no better.
  if (short && !isFinal) plain ??= await fitPlain(job, problem);
  if (
    plain &&
    (meets(plain)
      ? short || simulationCost(start.problem, found.trial.shape) > plain.cost
      : found.trial.rms > 1.2 * plain.rms)
  )
    return plain;
  const delayed = await complete(job, found.problem, found);
  if (!plain && meets(delayed)) return undercut(job, problem, delayed, turns);
  if (
    !plain &&
    isFinal &&
    !isHurt(delayed, problem.tolerance) &&
    delayed.cost < plainCost(problem, 3 * turns)
  )
    return delayed;
  plain ??= await fitPlain(job, problem);
  if (meets(plain) !== meets(delayed)) return meets(plain) ? plain : delayed;
  if (meets(plain)) return delayed.cost < plain.cost ? delayed : plain;
  return delayed.rms < (delayed.cost < plain.cost ? 1.1 : 0.5) * plain.rms ? delayed : plain;
}
