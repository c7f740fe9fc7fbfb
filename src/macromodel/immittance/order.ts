/** Finds a part's poles. They are added where the misfit is, for as long as that helps samples that the fit has not seen. */
import { checkpoint, type Control } from "../../common/control.js";
import { abs, type Complex, complex, times } from "../../numeric/complex.js";
import { orderOf } from "../../numeric/fractions.js";
import { argMax, intervalOf, logspace, quantile, range, sortedDistinct, sum } from "../../numeric/grid.js";
import { type Matrix, maxAbs, row } from "../../numeric/matrix.js";
import { accuracyOf, type Errors, errorsOf, IMPEDANCE_AIM, shortfallOf } from "./accuracy.js";
import { highPassAt, responsesAt } from "./form.js";
import { misfitsOf, type Problem, type Samples, selectSamples, withSlope } from "./problem.js";
import { FREE, type Misfit } from "./restraint.js";
import { solveForm } from "./solve.js";
import { relocatePoles } from "./vector-fit.js";

/** The constants of the search, by trial on the files and networks of `npm run validate -- parts`. */
const SEARCH = {
  /** One sample in so many is kept from the fit, to judge it. */
  heldOut: 4,
  /** A denser sweep is thinned to about this many samples, and this many more for each pole. */
  samples: 300,
  samplesPerPole: 4,
  /** So many samples, and as many of the worst, are judged in the user's terms at each step. */
  judged: 60,
  /** This part of the samples is the foot of the sweep. */
  foot: 0.2,
  relocations: 5,
  /** A relocation, and a higher order, must bring the misfit down to these parts of what it was. */
  relocationGain: 0.9,
  orderGain: 0.85,
  /** The search ends after so many steps without gain: within the aims, and outside them. */
  patience: [2, 4],
  /** Until the main resonances are found nothing gains, so no step counts above this misfit and below the next order for each branch and two. */
  coarse: 0.1,
  earlyOrder: 4,
  /** A step counts twice if the held-out misfit is this many times the fitted one. */
  overfit: 2,
  /** Each step adds a pair, and another for every so many poles. */
  growth: 12,
  /** Within this part of the aims, a fit takes no more poles than the next figure for each active branch and one. */
  ample: 0.5,
  ampleOrder: 7,
  /** Poles stay within this factor of the band, where the data still says something of them. */
  reach: 300,
} as const;

/** A set of poles, and how well it does. */
export interface Trial extends Misfit {
  readonly poles: readonly Complex[];
  /** The rms weighted misfit of the samples that were fitted or of those that were not, whichever is worse. */
  readonly misfit: number;
  /** The rms weighted misfit of the samples that were fitted. */
  readonly fitted: number;
  /** The weighted squared misfit at every sample, of each target in a row. */
  readonly misfits: Matrix;
  readonly responses: Matrix;
}

/** About `count` of the samples: half spread evenly by number, and half by decades. */
export function spreadSamples(omegas: Float64Array, count: number): number[] {
  const last = omegas.length - 1;
  if (count > last) return range(last + 1);
  const half = Math.ceil(count / 2);
  const byNumber = range(half).map((k) => Math.round((k * last) / (half - 1)));
  const byDecades = Array.from(logspace(omegas[0], omegas[last], half), (omega) => intervalOf(omegas, omega));
  return sortedDistinct([...byNumber, ...byDecades]);
}

const spacingAt = (omegas: Float64Array, omega: number): number =>
  omegas[intervalOf(omegas, omega) + 1] - omegas[intervalOf(omegas, omega)];

/** A resonance is at least as wide as the samples' spacing times the relative noise and this, up to the next part of it. */
const BLUR = 10;
const WIDEST_BLUR = 0.3;
/** A resonance passes for noise in the samples next to it, so the noise is that of so many on each side. */
const NEIGHBOURS = 48;

/** The usual relative noise near a frequency, of the branch that has least. */
function noiseNear({ omegas, views }: Problem, omega: number): number {
  const at = intervalOf(omegas, omega);
  const near = views.slice(Math.max(0, at - NEIGHBOURS), at + NEIGHBOURS).filter((_, k) => k % 4 === 0);
  return quantile(
    near.map((own) => Math.min(...own.map(({ z, noise }) => noise / abs(z) || 1))),
    0.3,
  );
}

/** Makes a pole stable, and keeps it where the samples can hold it. */
function admit(pole: Complex, problem: Problem): Complex {
  const { omegas, hasDc } = problem;
  const [low, top] = [omegas[0], omegas[omegas.length - 1]];
  const size = abs(pole) || Number.MIN_VALUE;
  // With a 0 Hz sample, a corner far below the sweep is pinned from both sides.
  const lowest = low / SEARCH.reach ** (hasDc ? 3 : 1);
  const { re, im } = times(pole, Math.min(Math.max(size, lowest), SEARCH.reach * top) / size);
  // A resonance much narrower than the samples' spacing shows only in their last digits, so noise could invent it.
  const blur = im > 0 ? Math.min(WIDEST_BLUR, BLUR * noiseNear(problem, im)) : 0;
  const narrowest = im > 0 ? Math.max(1e-9 * im, blur * Math.min(im, spacingAt(omegas, im))) : lowest;
  return complex(-Math.max(Math.abs(re), narrowest), im);
}

function totalsOf(misfits: Matrix): Float64Array {
  const totals = new Float64Array(misfits.cols);
  misfits.data.forEach((value, at) => (totals[at % misfits.cols] += value));
  return totals;
}

export function tryPoles(problem: Problem, indices: readonly number[], poles: readonly Complex[]): Trial {
  const samples = selectSamples(problem, indices);
  const { form } = solveForm(problem, samples, poles, FREE);
  const responses = responsesAt(form, problem.omegas);
  const misfits = misfitsOf(problem, responses);
  const totals = totalsOf(misfits);
  const seen = new Set(indices);
  const [fitted, unseen] = [true, false].map((wanted) => {
    const own = totals.filter((_, k) => seen.has(k) === wanted);
    return Math.sqrt(sum(own) / Math.max(1, own.length * misfits.rows));
  });
  const misfit = Math.max(fitted, unseen);
  const foot = totals.subarray(0, Math.ceil(SEARCH.foot * totals.length));
  const footMisfit = Math.sqrt(sum(foot) / Math.max(1, foot.length * misfits.rows));
  return { poles, footMisfit, misfit: misfit < Infinity ? misfit : Infinity, fitted, misfits, responses };
}

/** Every pole of a passive H shows on its diagonal, so only the few worst other entries need a say in where they go. */
function leadersOf({ targets }: Samples, { misfits }: Trial): number[] {
  const worst = range(targets.length)
    .filter((t) => !targets[t].isDiagonal)
    .map((t) => ({ t, total: sum(row(misfits, t)) }))
    .sort((a, b) => b.total - a.total)
    .slice(0, 3);
  return [...range(targets.length).filter((t) => targets[t].isDiagonal), ...worst.map(({ t }) => t)];
}

/** The best that relocation makes of some starting poles. */
export function refine(
  problem: Problem,
  indices: readonly number[],
  start: readonly Complex[],
  before: Trial,
): Trial {
  const samples = selectSamples(problem, indices);
  const leaders = leadersOf(samples, before).map((t) => samples.targets[t]);
  let poles = start;
  let best: Trial | undefined;
  for (let round = 0; round < SEARCH.relocations; round++) {
    const basis = highPassAt(withSlope(poles, problem), samples.omegas);
    poles = relocatePoles(poles, samples.omegas, basis, leaders).map((pole) => admit(pole, problem));
    // The first step only finds the new poles their places.
    if (round === 0) continue;
    const trial = tryPoles(problem, indices, poles);
    const gained = !best || trial.fitted < SEARCH.relocationGain * best.fitted;
    if (!best || trial.fitted < best.fitted) best = trial;
    if (!gained) break;
  }
  return best as Trial;
}

/** New pairs at the highest peaks of the misfit, each as wide as its peak. */
function seedsAt(omegas: Float64Array, misfits: Matrix, count: number): Complex[] {
  const left = totalsOf(misfits);
  return range(count).map(() => {
    const peak = argMax(left);
    let [from, to] = [Math.max(0, peak - 1), Math.min(left.length - 1, peak + 1)];
    while (from > 0 && left[from] > left[peak] / 4) from--;
    while (to < left.length - 1 && left[to] > left[peak] / 4) to++;
    left.fill(0, Math.max(0, 2 * from - peak), 2 * to - peak + 1);
    return complex(-Math.min(omegas[peak], (omegas[to] - omegas[from]) / 2), omegas[peak]);
  });
}

/** Whether no end, however it is tuned, could tell the fit from the data by as much as the aim. */
const isExact = ({ impedance, tuned }: Errors): boolean =>
  maxAbs(tuned) <= IMPEDANCE_AIM / 2 && maxAbs(impedance) <= IMPEDANCE_AIM / 20;

/** The samples that decide whether to stop: some of all, and those with the worst misfit. */
function judgedOf(omegas: Float64Array, { misfits }: Trial): number[] {
  const totals = totalsOf(misfits);
  const worst = range(omegas.length).sort((a, b) => totals[b] - totals[a]);
  const share = Math.ceil(omegas.length / 10);
  return sortedDistinct([
    ...spreadSamples(omegas, SEARCH.judged),
    ...worst.slice(0, Math.min(share, SEARCH.judged)),
  ]);
}

/** The samples to fit. A peak that a thinned sweep passes over is added once it stands out. */
function trainingOf({ omegas }: Problem, order: number, peaks: readonly number[]): number[] {
  const spread = spreadSamples(omegas, ((SEARCH.samples + SEARCH.samplesPerPole * order) * 4) / 3);
  const isKept = (_: number, k: number): boolean =>
    k % SEARCH.heldOut !== 2 || k === spread.length - 1 || spread.length < 2 * SEARCH.heldOut;
  return sortedDistinct([...spread.filter(isKept), ...(spread.length < omegas.length ? peaks : [])]);
}

export interface Search extends Control {
  /** Counting the term in s. */
  readonly maxOrder: number;
  /** A bound on the error in S, if one was asked for. That error is below the relative one in impedance. */
  readonly tolerance?: number;
}

/** Trials of rising order, until one is as good as any use needs, or the search runs out of patience or of poles. */
export async function searchOrders(problem: Problem, search: Search): Promise<Trial[]> {
  const { omegas, layout, frequencies } = problem;
  const peaks: number[] = [];
  const trials = [tryPoles(problem, trainingOf(problem, 0, peaks), [])];
  for (let stalls = 0, least = Infinity; ;) {
    const last = trials[trials.length - 1];
    const order = orderOf(last.poles);
    const errors = errorsOf(problem, last.responses, judgedOf(omegas, last));
    const shortfall = shortfallOf(accuracyOf(errors, frequencies));
    // Poles that make the unseen samples much worse than the seen are following noise.
    const isOverfit = last.misfit > least && last.misfit > SEARCH.overfit * last.fitted;
    stalls = last.misfit < SEARCH.orderGain * least ? 0 : stalls + (isOverfit ? 2 : 1);
    if (stalls === 0) least = last.misfit;
    const isEarly = last.fitted > SEARCH.coarse && order < SEARCH.earlyOrder * (layout.active.length + 2);
    if (isEarly) stalls = 0;
    if (stalls >= SEARCH.patience[shortfall <= 1 ? 0 : 1]) break;
    const isAmple = shortfall < SEARCH.ample && order >= SEARCH.ampleOrder * (layout.active.length + 1);
    if ((isExact(errors) || isAmple) && maxAbs(errors.impedance) <= (search.tolerance ?? Infinity)) break;
    peaks.push(argMax(totalsOf(last.misfits)));
    const indices = trainingOf(problem, order, peaks);
    // Each sample is two numbers, and each pole takes two: its place and its residue.
    const room = Math.min(search.maxOrder - 1, indices.length - 2) - order;
    if (room < 1) break;
    await checkpoint(search, `Fitting the impedance at order ${order}`);
    const pairs = seedsAt(
      omegas,
      last.misfits,
      Math.min(Math.ceil(room / 2), 1 + Math.floor(order / SEARCH.growth)),
    );
    const isSingle = order < 2 || room < 2 * pairs.length;
    const seeds = isSingle ? [complex(-pairs[0].im), ...pairs.slice(1)] : pairs;
    trials.push(refine(problem, indices, [...last.poles, ...seeds], last));
  }
  return trials;
}
