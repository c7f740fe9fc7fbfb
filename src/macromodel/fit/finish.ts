/** From poles and delays to a finished model: passivity, and winning back the accuracy that it costs. */
import { highestFrequency, type Network } from "../../network/network.js";
import { argMax } from "../../numeric/grid.js";
import { orderOf } from "../../numeric/fractions.js";
import { simulationCost } from "./cost.js";
import { type Enforced, enforcePassivity } from "../passivity/enforce.js";
import { assemble, solveCoefficients } from "./least-squares.js";
import { evaluateModel, type Rational, rescale } from "../model/model.js";
import { type Found, type Search, shortfall } from "./order.js";
import { leanOn, type Problem } from "./problem.js";
import { provePassivity } from "../passivity/proof.js";
import { addSparePoles } from "./trial.js";

/** A finished model in the band's units, with its errors against the data as given. */
export interface Candidate extends Enforced {
  readonly rms: number;
  readonly max: number;
  readonly profile: Float64Array;
  readonly found: Found;
  readonly cost: number;
}

export interface Job {
  readonly data: Network;
  readonly enforce: boolean;
  /** Whether the data is passive enough for the tolerance to be within reach. */
  readonly reachable: boolean;
  readonly search: Search;
}

/** Enforcement has hurt a fit if it raises the rms error by more than this factor. */
export const HURT = 1.15;

/** With more functions than this, a second enforcement takes too long to be tried for a small gain. */
const QUICK_SIZE = 500;

export const inHertz = (model: Rational, data: Network): Rational =>
  rescale(model, 2 * Math.PI * highestFrequency(data));

export function errorsOf(model: Rational, data: Network): Pick<Candidate, "rms" | "max" | "profile"> {
  const fitted = evaluateModel({ ...inHertz(model, data), references: data.references }, data.frequencies);
  const profile = new Float64Array(data.frequencies.length);
  let square = 0;
  for (let at = 0, size = 2 * data.ports ** 2; at < data.s.length; at += 2) {
    const error = (fitted.s[at] - data.s[at]) ** 2 + (fitted.s[at + 1] - data.s[at + 1]) ** 2;
    const k = Math.floor(at / size);
    square += error;
    profile[k] = Math.max(profile[k], Math.sqrt(error));
  }
  return { rms: Math.sqrt(square / (data.s.length / 2)), max: profile[argMax(profile)], profile };
}

async function finish(job: Job, problem: Problem, found: Found): Promise<Candidate> {
  const { shape, rms } = found.trial;
  const asFitted = (model: Rational): Enforced => ({
    model,
    proof: provePassivity(model),
  });
  const enforced = job.enforce
    ? await enforcePassivity(problem, shape, Math.max(problem.tolerance, 2 * rms), job.search)
    : asFitted(assemble(problem, solveCoefficients(problem, shape)));
  return {
    ...enforced,
    ...errorsOf(enforced.model, job.data),
    found,
    cost: simulationCost(problem, shape),
  };
}

/** Whether enforcement, rather than the fit, is why the tolerance is missed. */
export function isHurt({ rms, max, found }: Candidate, tolerance: number): boolean {
  return (
    shortfall({ rms, max }, tolerance) > 1 && (rms > HURT * found.trial.rms || max > 1.5 * found.trial.max)
  );
}

/** A lower rms error is never worth the tolerance itself. */
export function losesTolerance(before: Candidate, after: Candidate, tolerance: number): boolean {
  return before.max <= tolerance && after.max > tolerance;
}

/** Enforces; where that costs accuracy, gives the model spare poles, and then leans on its worst samples. */
export async function complete(job: Job, problem: Problem, found: Found): Promise<Candidate> {
  const { tolerance } = problem;
  let best = await finish(job, problem, found);
  for (let round = 0; round < 3 && isHurt(best, tolerance); round++) {
    const shape = addSparePoles(
      problem,
      {
        ...best.found.trial,
        profile: best.profile,
      },
      round,
    );
    if (orderOf(shape.poles) > job.search.maxOrder) break;
    const next = await finish(job, problem, { ...found, trial: { ...found.trial, shape } });
    if (losesTolerance(best, next, tolerance)) break;
    if (shortfall(next, tolerance) > 1 && next.rms * next.max > 0.8 * best.rms * best.max) break;
    best = next;
  }
  // Lawson's rule moves a least-squares fit towards the least largest error: to the tolerance if that is near, and
  // otherwise for as long as it costs next to nothing in rms.
  const near =
    job.reachable && (job.search.insist || found.stop === "tolerance") && best.max < 2.5 * tolerance;
  const rms = best.rms;
  const isQuick = found.trial.groups.every(({ l }) => l.rows < QUICK_SIZE);
  for (
    let retry = 0, latest = best, leaning = problem;
    retry < (near ? 4 : isQuick ? 1 : 0) && best.max > Math.max(tolerance, near ? 0 : 6 * rms);
    retry++
  ) {
    leaning = leanOn(leaning, latest.profile, near ? 0.6 * tolerance : 0.4 * latest.max);
    latest = await finish(job, leaning, best.found);
    if (latest.max <= tolerance || (latest.max < best.max && latest.rms < 1.03 * rms)) best = latest;
  }
  return best;
}
