/** From poles and delays to a candidate: enforcing passivity, and winning back the accuracy that it costs. */
import { orderOf } from "../../numeric/fractions.js";
import { type Enforced, enforcePassivity } from "../passivity/enforce.js";
import { provePassivity } from "../passivity/proof.js";
import { anchorDc } from "./anchor.js";
import { type Candidate, combinedError, errorsOf, type Job, meets } from "./candidate.js";
import { simulationCost } from "./cost.js";
import { assemble, solveCoefficients } from "./least-squares.js";
import { misfitOfModel } from "./misfit.js";
import type { Found } from "./order.js";
import { hasEmphasis, type Problem, reweight, type Shape } from "./problem.js";
import { shortfall } from "./residual.js";
import { addSparePoles, functionsOf } from "./trial.js";

// These came by trial. `npm run validate -- fitting` shows their effect on the errors, `npm run bench -- fitting` on the time.
/** Enforcement has spoilt a fit if it raises either error by more than this factor. */
export const SPOILT = { rms: 1.15, max: 1.5 };
/** Spare poles are added this many times at most, and each time must bring the combined error down to this part. */
const SPARE = { rounds: 3, gain: 0.8 };
/** Within `reach` tolerances, reweighting aims at the tolerance, and favours samples whose error is above `level` of it. */
const NEAR_MISS = { reach: 2.5, rounds: 4, level: 0.6 };
/**
 * Farther off, it is tried once, on a largest error that is `crest` times the rms, favouring samples above `level` of
 * that error. With more than so many `functions`, a second enforcement takes too long for the small gain.
 */
const OUTLIERS = { crest: 6, level: 0.4, functions: 500 };
/** Short of the tolerance, a lower largest error may cost this factor in rms. */
const RMS_PRICE = 1.03;

/** The best passive model of this shape, or the best of any kind if passivity is not to be enforced. */
export async function enforceShape(
  job: Job,
  problem: Problem,
  shape: Shape,
  { trial }: Found,
): Promise<Enforced> {
  if (job.enforce)
    return enforcePassivity(problem, shape, Math.max(problem.tolerance, 2 * trial.rms), job.search);
  const model = assemble(problem, solveCoefficients(problem, shape));
  return { model, proof: provePassivity(model) };
}

async function candidateOf(job: Job, given: Problem, found: Found): Promise<Candidate> {
  const { problem, shape } = anchorDc(job, given, found.trial, found.spared ?? found.trial.shape);
  const { model, proof } = await enforceShape(job, problem, shape, found);
  const { rms, max, profile } = hasEmphasis(given) ? misfitOfModel(given, model) : errorsOf(model, job.data);
  return { model, proof, rms, max, profile, found, cost: simulationCost(problem, shape) };
}

/** Whether enforcement, rather than the fit, is why the tolerance is missed. */
export function isSpoiltByEnforcement(candidate: Candidate, tolerance: number): boolean {
  const { rms, max, found } = candidate;
  return (
    shortfall(candidate, tolerance) > 1 &&
    (rms > SPOILT.rms * found.trial.rms || max > SPOILT.max * found.trial.max)
  );
}

/** Gives enforcement more room, for as long as that wins back much of what it cost. */
async function withSparePoles(job: Job, problem: Problem, start: Candidate): Promise<Candidate> {
  const { tolerance } = problem;
  let best = start;
  for (let round = 0; round < SPARE.rounds && isSpoiltByEnforcement(best, tolerance); round++) {
    const { found, profile } = best;
    const shape = addSparePoles(
      problem,
      { ...found.trial, shape: found.spared ?? found.trial.shape, profile },
      round,
    );
    if (orderOf(shape.poles) > job.search.maxOrder) break;
    const next = await candidateOf(job, problem, { ...found, spared: shape });
    if (meets(best, tolerance) && !meets(next, tolerance)) break;
    if (shortfall(next, tolerance) > 1 && combinedError(next) > SPARE.gain * combinedError(best)) break;
    best = next;
  }
  return best;
}

/** Moves a least-squares fit towards the least largest error. */
async function withLowerPeak(job: Job, problem: Problem, start: Candidate): Promise<Candidate> {
  const { tolerance } = problem;
  const { found } = start;
  const missesOnlyAtPeaks =
    job.search.insist || found.stop === "tolerance" || shortfall({ rms: start.rms, max: 0 }, tolerance) <= 1;
  const isNear = job.reachable && missesOnlyAtPeaks && start.max < NEAR_MISS.reach * tolerance;
  const hasOutliers = start.max > OUTLIERS.crest * start.rms && functionsOf(found.trial) < OUTLIERS.functions;
  const rounds = isNear ? NEAR_MISS.rounds : Number(hasOutliers);
  let [best, latest, weighted] = [start, start, problem];
  for (let round = 0; round < rounds && !meets(best, tolerance); round++) {
    const level = isNear ? NEAR_MISS.level * tolerance : OUTLIERS.level * latest.max;
    weighted = reweight(weighted, latest.profile, level);
    latest = await candidateOf(job, weighted, found);
    if (meets(latest, tolerance) || (latest.max < best.max && latest.rms < RMS_PRICE * start.rms))
      best = latest;
  }
  return best;
}

export async function finish(job: Job, problem: Problem, found: Found): Promise<Candidate> {
  const enforced = await candidateOf(job, problem, found);
  return withLowerPeak(job, problem, await withSparePoles(job, problem, enforced));
}
