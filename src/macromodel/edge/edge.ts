/** The smallest passive model that holds a step: one of each form is fitted with room to spare, and then pruned. */
import { checkpoint } from "../../common/control.js";
import { logspace } from "../../numeric/grid.js";
import { searchDelays } from "../delays/search.js";
import { anchorDc } from "../fit/anchor.js";
import { better, type Candidate, type Job, meets } from "../fit/candidate.js";
import { elementsOf, PER_POLE } from "../fit/cost.js";
import { enforceShape } from "../fit/finish.js";
import { asLine } from "../fit/forms.js";
import { solveCoefficients } from "../fit/least-squares.js";
import { misfitOf, misfitOfModel } from "../fit/misfit.js";
import { type Found, searchOrder } from "../fit/order.js";
import type { Problem } from "../fit/problem.js";
import { UNDERSAMPLED } from "../fit/warnings.js";
import { prune, type Pruned } from "./prune.js";

// These came by trial. `npm run validate -- edges` shows their effect.
/**
 * The parts of the tolerance that the search aims at, and then each attempt at pruning. The rest is for enforcement, and for
 * the part of an edge that lies above the data.
 */
const AIMS = { search: 0.55, pruning: [0.7, 0.5, 0] };
/** Whatever the aim, pruning may multiply the error by this. */
const FREE = 1.02;
/** The prices tried for a gain, against the whole fit's sum of squares at the tolerance. */
const PRICES = logspace(1e-8, 1, 72);
/** Pruning leaves a plain model at least this part of its elements. */
const LEFT_OF_PLAIN = 0.6;

/** Gives the last stage whose error is within a limit, by bisection. */
function stageFinder({ problem, stages }: Pruned): (limit: number) => number {
  const errors: number[] = [];
  const errorAt = (k: number): number => (errors[k] ??= misfitOf(problem, stages[k]).max);
  return (limit) => {
    let [low, high] = [0, stages.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (errorAt(middle) <= Math.max(limit, FREE * errorAt(0))) low = middle;
      else high = middle;
    }
    return low;
  };
}

/** Prunes as far as each aim allows, until the model still meets the tolerance once it is passive. */
async function finishPruned(job: Job, problem: Problem, found: Found): Promise<Candidate> {
  const { tolerance, omegas } = problem;
  await checkpoint(job.search, "Dropping gains");
  const anchored = anchorDc(job, problem, found.trial, found.trial.shape);
  const prices = Array.from(PRICES, (price) => price * omegas.length * tolerance ** 2);
  const pruned = prune(anchored.problem, solveCoefficients(anchored.problem, anchored.shape), prices);
  const stageFor = stageFinder(pruned);
  const candidates = new Map<number, Candidate>();
  for (const aim of AIMS.pruning) {
    const stage = stageFor(aim * tolerance);
    if (candidates.has(stage)) continue;
    const { model, proof } = await enforceShape(job, pruned.problem, pruned.stages[stage].shape, found);
    const { rms, max, profile } = misfitOfModel(problem, model);
    candidates.set(stage, { model, proof, rms, max, profile, found, cost: elementsOf(model) });
    if (meets({ rms, max }, tolerance)) break;
  }
  return [...candidates.values()].reduce((best, next) => better(best, next, tolerance));
}

async function withDelays(job: Job, problem: Problem): Promise<Candidate | undefined> {
  const line = await asLine(job, problem);
  const fit = line && (await searchDelays(line.start, { ...job.search, budget: Infinity }));
  return fit && finishPruned(job, fit.problem, fit);
}

/** A plain model, unless it could not be the smaller of two that meet the tolerance. */
async function withoutDelays(job: Job, problem: Problem, rival?: Candidate): Promise<Candidate | undefined> {
  const { ports, tolerance } = problem;
  const isBounded = rival !== undefined && meets(rival, tolerance);
  const elementsPerPole = LEFT_OF_PLAIN * ports * (ports + PER_POLE);
  const maxOrder = Math.min(
    job.search.maxOrder,
    isBounded ? Math.floor(rival.cost / elementsPerPole) : Infinity,
    // With more poles it would pass through the samples, and show an error far below its true one.
    rival ? Math.floor(UNDERSAMPLED.poles * problem.omegas.length) : Infinity,
  );
  const found = await searchOrder(problem, { ...job.search, maxOrder });
  return rival && found.trial.max > Math.max(tolerance, rival.max)
    ? undefined
    : finishPruned(job, problem, found);
}

/** @param problem - From `problemForEdge`. */
export async function fitForEdge(given: Job, problem: Problem, mayDelay: boolean): Promise<Candidate> {
  const search = { ...given.search, aim: AIMS.search * problem.tolerance, coarse: true };
  const job = { ...given, search, reachable: true };
  const delayed = mayDelay ? await withDelays(job, problem) : undefined;
  const plain = await withoutDelays(job, problem, delayed);
  return [delayed, plain]
    .filter((own) => own !== undefined)
    .reduce((best, next) => better(best, next, problem.tolerance));
}
