/** From the sets of poles that the search found to the best passive form. */
import { type Complex, complex } from "../../numeric/complex.js";
import { orderOf } from "../../numeric/fractions.js";
import { sum } from "../../numeric/grid.js";
import { accuracyOf, errorsOf, IMPEDANCE_AIM, LOSS_AIM, shortfallAt, shortfallOf } from "./accuracy.js";
import { type Enforced, enforceLoss } from "./enforce.js";
import { type PartAccuracy, responsesAt } from "./form.js";
import { refine, type Search, spreadSamples, type Trial, tryPoles } from "./order.js";
import { misfitsOf, type Problem, selectSamples, withoutSlope } from "./problem.js";
import { proveLoss } from "./proof.js";
import { FREE, type Restraint, restraintsOf } from "./restraint.js";
import { type Solved, solveForm } from "./solve.js";

export interface FinishOptions extends Search {
  readonly enforce: boolean;
}

export interface FittedForm extends Enforced {
  readonly accuracy: PartAccuracy;
  /** The rms weighted misfit. */
  readonly misfit: number;
  readonly problem: Problem;
}

/** A lower order is preferred while its misfit is within this factor of the least. */
export const AS_GOOD = 1.1;
/** One form is clearly better than another if it is this many times nearer to the aims. */
export const CLEARLY = 2;
/** Passivity has hurt a fit that it leaves with this many times the misfit, unless that is still within the next part of the aims. */
const HURT = 1.3;
const HARMLESS = 0.1;
/** So many sets of poles are made passive at most: once one is within the aims, while none is, and while none is passive. */
const MOST_CANDIDATES = [2, 3, 5];
/** With more branches than this, a second try is too dear. */
export const MANY_BRANCHES = 8;
/** The coefficients are fitted to at most this many samples, which bounds the time for a dense sweep. */
const MOST_SAMPLES = 2000;
/** The chosen poles are moved once more on so many, with none held out. */
export const FINAL_SAMPLES = 500;

/** Poles on both sides of the band, which let passivity be mended there at little cost within it. */
function sparePoles({ omegas }: Problem): Complex[] {
  const [low, top] = [omegas[0], omegas[omegas.length - 1]];
  return [complex(-low / 4), complex(-2 * top), complex(-2 * top, 3 * top), complex(-30 * top)];
}

interface Restrained extends Solved {
  /** How far outside its aims the form is before it is made passive. */
  readonly shortfall: number;
}

export function restrained(problem: Problem, { poles }: Trial, restraint: Restraint): Restrained {
  const samples = selectSamples(problem, spreadSamples(problem.omegas, MOST_SAMPLES));
  const solved = solveForm(problem, samples, poles, restraint);
  return { ...solved, shortfall: shortfallAt(problem, responsesAt(solved.form, problem.omegas)) };
}

/** The form with the firmest restraint that the samples do not contradict. */
function firmest(problem: Problem, trial: Trial): Solved {
  const [firm, ...eased] = restraintsOf(trial);
  let form = restrained(problem, trial, firm);
  if (CLEARLY * form.shortfall <= 1) return form;
  const allowed = Math.max(1 / CLEARLY, CLEARLY * restrained(problem, trial, FREE).shortfall);
  for (const restraint of eased) if (form.shortfall > allowed) form = restrained(problem, trial, restraint);
  return form;
}

async function finish(problem: Problem, trial: Trial, options: FinishOptions): Promise<FittedForm> {
  const solved = firmest(problem, trial);
  const enforced = options.enforce
    ? await enforceLoss(problem, solved, trial.misfit, options)
    : { form: solved.form, proof: proveLoss(solved.form) };
  const responses = responsesAt(enforced.form, problem.omegas);
  const misfits = misfitsOf(problem, responses).data;
  return {
    ...enforced,
    problem,
    accuracy: accuracyOf(errorsOf(problem, responses), problem.frequencies),
    misfit: Math.sqrt(sum(misfits) / Math.max(1, misfits.length)),
  };
}

/** The trials worth finishing, the best first: a higher order must earn its place. */
export function rank(trials: readonly Trial[]): Trial[] {
  const left = [...trials];
  return trials.map(() => {
    const least = Math.min(...left.map(({ misfit }) => misfit));
    const place = left.findIndex(({ misfit }) => misfit <= AS_GOOD * least);
    return left.splice(Math.max(0, place), 1)[0];
  });
}

/** The poles, moved once more with no sample held out, if that gains anything. */
function relocated(problem: Problem, poles: readonly Complex[]): Trial {
  const all = spreadSamples(problem.omegas, FINAL_SAMPLES + 4 * orderOf(poles));
  const kept = tryPoles(problem, all, poles);
  const moved = refine(problem, all, poles, kept);
  return moved.misfit < kept.misfit / AS_GOOD ? moved : kept;
}

/** The best trial, moved once more; the same and the others with spare poles; and the others as they are. */
function candidatesOf(problem: Problem, trials: readonly Trial[], { maxOrder }: Search): Trial[] {
  const [first, ...others] = rank(trials);
  const top = relocated(problem, first.poles);
  const spared = [top, ...others].map((trial) => ({
    ...trial,
    poles: [...trial.poles, ...sparePoles(problem)],
  }));
  const allowed = ({ poles }: Trial): boolean => orderOf(poles) < maxOrder;
  // Many branches have one try, and nearly always need the spare poles.
  const isSparedFirst = problem.layout.active.length > MANY_BRANCHES && allowed(spared[0]);
  return [...(isSparedFirst ? [] : [top]), ...spared, ...others].filter(allowed).slice(0, MOST_CANDIDATES[2]);
}

/** The problem with more weight at the samples where a form misses its aims (Lawson, 1961). */
function reweighted({ problem, form }: FittedForm): Problem {
  const { impedance, loss } = errorsOf(problem, responsesAt(form, problem.omegas));
  const factors = impedance.map(
    (error, k) => Math.max(1, (CLEARLY * error) / IMPEDANCE_AIM, (CLEARLY * loss[k]) / LOSS_AIM) ** 0.5,
  );
  const targets = problem.targets.map((target) => ({
    ...target,
    weights: target.weights.map((weight, at) => weight * factors[at >> 1]),
  }));
  return { ...problem, targets };
}

/** Reweighting is tried so many times, on a form that is within the next multiple of its aims. */
const REWEIGHTINGS = 2;
const WITHIN_REACH = 15;

/**
 * Least squares may leave a few samples outside the aims, where an impedance is the small difference of noisy entries.
 * A form that reweighting only brings nearer is dropped: it may be following a fault of the data.
 */
async function balanced(first: FittedForm, options: FinishOptions): Promise<FittedForm> {
  const shortfall = shortfallOf(first.accuracy);
  if (shortfall <= 1 || shortfall > WITHIN_REACH || first.problem.layout.active.length > MANY_BRANCHES)
    return first;
  for (let round = 0, last = first; round < REWEIGHTINGS; round++) {
    const problem = reweighted(last);
    const trial = relocated(problem, withoutSlope(last.form.poles));
    last = await finish(problem, { ...trial, misfit: first.misfit }, options);
    if (shortfallOf(last.accuracy) <= 1 && (last.proof.passive || !options.enforce)) return last;
  }
  return first;
}

/** Finishes the candidates in turn, until passivity no longer hurts the best of them. */
export async function finishBest(
  problem: Problem,
  trials: readonly Trial[],
  options: FinishOptions,
): Promise<FittedForm> {
  let best: FittedForm | undefined;
  const costOf = ({ proof, misfit, accuracy }: FittedForm): number =>
    proof.passive || !options.enforce ? misfit * Math.max(1, shortfallOf(accuracy)) : Infinity;
  for (const [count, trial] of candidatesOf(problem, trials, options).entries()) {
    if (best && costOf(best) < Infinity) {
      const isGood = best.misfit <= HURT * trial.misfit || shortfallOf(best.accuracy) < HARMLESS;
      const isDear = problem.layout.active.length > MANY_BRANCHES;
      if (isGood || isDear || count >= MOST_CANDIDATES[shortfallOf(best.accuracy) <= 1 ? 0 : 1]) break;
    }
    const next = await finish(problem, trial, options);
    if (!best || costOf(next) < costOf(best) / AS_GOOD) best = next;
  }
  return balanced(best as FittedForm, options);
}
