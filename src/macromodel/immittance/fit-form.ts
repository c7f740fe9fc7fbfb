/** Sampled S-parameters of a part in; the passive form that holds its impedance and loss out. */
import { type Network, selectSamples as selectNetwork } from "../../network/network.js";
import { abs, type Complex, complex } from "../../numeric/complex.js";
import { orderOf } from "../../numeric/fractions.js";
import { range, sum } from "../../numeric/grid.js";
import { row, tabulate, zeros } from "../../numeric/matrix.js";
import { mapEigenvalues } from "../../numeric/symmetric-eigen.js";
import { accuracyOf, errorsOf, shortfallOf } from "./accuracy.js";
import { type Layout, layOut, purify } from "./branches.js";
import { type Enforced, enforceLoss, MANY_BRANCHES } from "./enforce.js";
import {
  diagonalEntry,
  evaluateImmittance,
  LEAST,
  type PartAccuracy,
  responsesAt,
  upperEntries,
} from "./form.js";
import { hybridOf } from "./hybrid.js";
import { noiseOf } from "./noise.js";
import { refine, type Search, searchOrders, spreadSamples, type Trial, tryPoles } from "./order.js";
import { makeProblem, misfitsOf, NO_MISFIT, type Problem, selectSamples, solveForm } from "./problem.js";
import { proveLoss } from "./proof.js";

export interface FormOptions extends Search {
  /** Whether the first sample is at 0 Hz and is to be kept. */
  readonly keepDc: boolean;
  readonly enforce: boolean;
}

export interface FittedForm extends Enforced {
  readonly accuracy: PartAccuracy;
  /** The rms weighted misfit. */
  readonly misfit: number;
  readonly problem: Problem;
}

/** A lower order is preferred while its misfit is within this factor of the least. */
const AS_GOOD = 1.1;
/** Passivity has hurt a fit that it leaves with this many times the misfit, unless that is still within the next part of the aims. */
const HURT = 1.3;
const HARMLESS = 0.1;
/** So many sets of poles are made passive at most: once one is within the aims, while none is, and while none is passive. */
const MOST_CANDIDATES = [2, 3, 5];
/** The coefficients are fitted to at most this many samples, which bounds the time for a dense sweep. */
const MOST_SAMPLES = 2000;
/** The chosen poles are moved once more on so many, with none held out. */
const FINAL_SAMPLES = 500;

/** H(0) from the 0 Hz sample, with the least change that makes it real and strictly passive. */
function dcOf(dc: Network, { branches }: Layout, enforce: boolean): Float64Array {
  const n = branches.length;
  const real = { ...dc, s: dc.s.map((value, at) => (at % 2 ? 0 : value)) };
  const { responses } = hybridOf(real, branches, zeros(n * n, 1));
  const valueAt = (i: number, j: number): number =>
    row(responses, diagonalEntry(n, Math.min(i, j)) + Math.abs(i - j))[0];
  const isLoss = (i: number, j: number): boolean => branches[i].kind === branches[j].kind;
  const loss = tabulate(n, n, (i, j) => (isLoss(i, j) ? valueAt(i, j) : 0));
  // In units of the reference, ohms and siemens are alike, as the sample's own rounding is.
  const units = branches.map(({ kind }, i) => dc.references[i] ** (kind === "impedance" ? 0.5 : -0.5));
  const scaled = tabulate(n, n, (i, j) => loss.data[i * n + j] / (units[i] * units[j]));
  const clipped = mapEigenvalues(scaled, (value) => (enforce ? Math.max(0, value) : value));
  return Float64Array.from(upperEntries(n), ([i, j]) => {
    if (!isLoss(i, j)) return valueAt(i, j);
    const value = clipped.data[i * n + j] * units[i] * units[j];
    return i === j ? value * (1 + 1e-12) + LEAST[branches[i].kind] : value;
  });
}

/** Real poles on both sides of the band, which let passivity be mended there at little cost within it. */
function sparePoles({ omegas }: Problem): Complex[] {
  const [low, top] = [omegas[0], omegas[omegas.length - 1]];
  return [complex(-low / 4), complex(-2 * top), complex(-2 * top, 3 * top), complex(-30 * top)];
}

async function finish(problem: Problem, trial: Trial, options: FormOptions): Promise<FittedForm> {
  const samples = selectSamples(problem, spreadSamples(problem.omegas, MOST_SAMPLES));
  const solved = solveForm(problem, samples, trial.poles, trial);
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
function rank(trials: readonly Trial[]): Trial[] {
  const left = [...trials];
  return trials.map(() => {
    const least = Math.min(...left.map(({ misfit }) => misfit));
    return left.splice(
      Math.max(
        0,
        left.findIndex(({ misfit }) => misfit <= AS_GOOD * least),
      ),
      1,
    )[0];
  });
}

/** Finishes the best trial. If passivity hurts it, tries it with spare poles, and then the next best. */
async function finishBest(
  problem: Problem,
  trials: readonly Trial[],
  options: FormOptions,
): Promise<FittedForm> {
  const [first, ...others] = rank(trials);
  const all = spreadSamples(problem.omegas, FINAL_SAMPLES + 4 * orderOf(first.poles));
  const [kept, moved] = [tryPoles(problem, all, first.poles), refine(problem, all, first.poles, first)];
  const top = moved.misfit < kept.misfit / AS_GOOD ? moved : kept;
  const candidates = [
    top,
    ...[top, ...others].map((trial) => ({ ...trial, poles: [...trial.poles, ...sparePoles(problem)] })),
    ...others,
  ]
    .filter(({ poles }) => orderOf(poles) < options.maxOrder)
    .slice(0, MOST_CANDIDATES[2]);
  let best: FittedForm | undefined;
  const costOf = ({ proof, misfit, accuracy }: FittedForm): number =>
    proof.passive || !options.enforce ? misfit * Math.max(1, shortfallOf(accuracy)) : Infinity;
  for (const [count, trial] of candidates.entries()) {
    if (best && costOf(best) < Infinity) {
      const isGood = best.misfit <= HURT * trial.misfit || shortfallOf(best.accuracy) < HARMLESS;
      const isDear = problem.layout.active.length > MANY_BRANCHES;
      if (isGood || isDear || count >= MOST_CANDIDATES[shortfallOf(best.accuracy) <= 1 ? 0 : 1]) break;
    }
    const next = await finish(problem, trial, options);
    if (!best || costOf(next) < costOf(best) / AS_GOOD) best = next;
  }
  return best as FittedForm;
}

/** The share of the weights that a finer estimate of the noise has more than tripled. */
function sharpened(before: Problem, after: Problem): number {
  const counts = before.targets.map(({ weights }, t) =>
    weights.filter((w, at) => after.targets[t].weights[at] > 3 * w),
  );
  return sum(counts.map(({ length }) => length)) / (2 * before.omegas.length * counts.length);
}

/** Poles below this part of the band's foot act within it only as a constant would. */
const BELOW_BAND = 0.2;
/** The samples themselves show a resistor across a capacitor if it lowers their misfit at the foot this many times, and has this share of their loss. */
const SHOWN = 10;
const LEAK_SHARE = 0.01;

/**
 * The layout with a leak for each branch that was taken to block, but whose samples are fitted far better with a
 * conductance at DC than with poles below the band. Undefined if there is none.
 */
function withShownLeaks(
  problem: Problem,
  best: Trial,
  problemOf: (layout: Layout) => Problem,
): Layout | undefined {
  const { layout, omegas, responses } = problem;
  const within = best.poles.filter((pole) => abs(pole) > BELOW_BAND * omegas[0]);
  const blocking = layout.active.filter((m) => layout.asymptotes[m] === "blocks");
  if (within.length === best.poles.length || blocking.length === 0) return undefined;
  const leaking = (branches: readonly number[]): Layout => ({
    ...layout,
    asymptotes: layout.asymptotes.map((own, m) => (branches.includes(m) ? "leaks" : own)),
  });
  const free = problemOf(leaking(blocking));
  const trial = refine(free, spreadSamples(omegas, FINAL_SAMPLES), within, best);
  if (!(SHOWN * trial.footMisfit < best.footMisfit && trial.misfit < AS_GOOD * best.misfit)) return undefined;
  const { coefficients } = solveForm(free, free, trial.poles, trial).form;
  const shown = blocking.filter((m) => {
    const entry = diagonalEntry(layout.branches.length, m);
    return row(coefficients, coefficients.rows - 1)[entry] > LEAK_SHARE * Math.abs(row(responses, entry)[0]);
  });
  return shown.length > 0 ? leaking(shown) : undefined;
}

/** The search is run again, up to this many times in all, while it changes what is known of the data. */
const MOST_PASSES = 3;
/** It has changed that if it has sharpened this share of the weights. */
const SHARPENED = 0.02;

/** The data above 0 Hz, as it was given and as `purify` leaves it, and its 0 Hz sample if that is kept. */
interface Prepared extends ReturnType<typeof purify> {
  readonly above: Network;
  readonly sample?: Network;
}

async function fitLayout(
  { above, network, noise, sample }: Prepared,
  layout: Layout,
  options: FormOptions,
): Promise<FittedForm> {
  const dc = sample && dcOf(sample, layout, options.enforce);
  let [problem, level] = [makeProblem(network, noise, layout, dc), noise];
  for (let pass = 1; ; pass++) {
    const trials = await searchOrders(problem, options);
    const [best] = rank(trials);
    // On a coarse sweep the response itself passes for noise, until a fit has taken it away.
    const { form } = solveForm(problem, problem, best.poles, NO_MISFIT);
    const finer = purify(
      above,
      noiseOf(above, evaluateImmittance(form, above.references, above.frequencies)),
    ).noise;
    const problemOf = (own: Layout): Problem => makeProblem(network, finer, own, dc);
    const leaky = pass < MOST_PASSES ? withShownLeaks(problem, best, problemOf) : undefined;
    const isFiner =
      finer.data.filter((value, at) => 3 * value < level.data[at]).length > SHARPENED * finer.data.length;
    if (!leaky && !isFiner) return finishBest(problem, trials, options);
    const next = problemOf(leaky ?? problem.layout);
    if (pass === MOST_PASSES || !(leaky || sharpened(problem, next) > SHARPENED))
      return finishBest(next, trials, options);
    [problem, level] = [next, finer];
  }
}

/** A fit that is this many times outside its aims is tried again, on the tree that suits the sample this far up the sweep. */
const RETRY = 3;
const HIGH_SAMPLE = 0.85;

export async function fitForm(data: Network, options: FormOptions): Promise<FittedForm> {
  const above = selectNetwork(
    data,
    range(data.frequencies.length).filter((k) => data.frequencies[k] > 0),
  );
  const sample = options.keepDc ? selectNetwork(data, [0]) : undefined;
  const prepared = { above, sample, ...purify(above, noiseOf(above)) };
  const layoutAt = (k: number): Layout => layOut(prepared.network, prepared.noise, sample, k);
  const costOf = ({ proof, accuracy }: FittedForm): number =>
    proof.passive || !options.enforce ? shortfallOf(accuracy) : Infinity;
  const first = await fitLayout(prepared, layoutAt(0), options);
  const { length } = first.problem.layout.active;
  if (costOf(first) <= RETRY || length <= 2 || length > MANY_BRANCHES) return first;
  // Links that are strong at the foot of a wide sweep may be weak at its top, and other paths then their difference.
  const layout = layoutAt(Math.floor(HIGH_SAMPLE * above.frequencies.length));
  if (layout.branches.every(({ to }, m) => to === first.form.branches[m].to)) return first;
  const second = await fitLayout(prepared, layout, options);
  return costOf(second) < costOf(first) ? second : first;
}
