/** Candidates of the plain form: a rational model with no delays. */
import { orderOf } from "../../numeric/fractions.js";
import { better, type Candidate, type Job } from "./candidate.js";
import { finish, isSpoiltByEnforcement, SPOILT } from "./finish.js";
import { type Found, searchOrder } from "./order.js";
import { HIGHEST_POLISHED_ORDER, polishPoles } from "./polish.js";
import type { Problem } from "./problem.js";
import { ROUGH } from "./residual.js";

/** Outside the band, a gain above 2 usually costs more to bring down than it won. A second search allows less. */
export const GAIN_LIMIT = { first: 2, second: 1.15 };

async function polishAndFinish(job: Job, problem: Problem, found: Found): Promise<Candidate> {
  const polish = found.stop === "order" && orderOf(found.trial.shape.poles) <= HIGHEST_POLISHED_ORDER;
  return finish(job, problem, polish ? { ...found, trial: await polishPoles(problem, found.trial) } : found);
}

/** Whether the poles suit a model that is far from passive, so that others might do better. */
function needsOtherPoles(job: Job, { tolerance }: Problem, candidate: Candidate): boolean {
  const { rms, found } = candidate;
  return (
    job.enforce &&
    isSpoiltByEnforcement(candidate, tolerance) &&
    (job.reachable || (rms < ROUGH && rms > SPOILT.rms * found.trial.rms))
  );
}

/** @param found - The result of the search for an order, if that is done. */
export async function fitPlain(job: Job, problem: Problem, found?: Found): Promise<Candidate> {
  const first = await polishAndFinish(job, problem, found ?? (await searchOrder(problem, job.search)));
  if (!needsOtherPoles(job, problem, first)) return first;
  const strict = { ...problem, gainLimit: GAIN_LIMIT.second };
  const second = await polishAndFinish(job, strict, await searchOrder(strict, job.search));
  return better(first, second, problem.tolerance);
}
