/** Sampled S-parameters of a part in; the passive form that holds its impedance and loss out. */
import { type Network, selectSamples as selectNetwork } from "../../network/network.js";
import { type Complex, complex } from "../../numeric/complex.js";
import { orderOf } from "../../numeric/fractions.js";
import { range, sum } from "../../numeric/grid.js";
import { type Matrix, row, tabulate, zeros } from "../../numeric/matrix.js";
import { mapEigenvalues } from "../../numeric/symmetric-eigen.js";
import { accuracyOf, errorsOf, shortfallOf } from "./accuracy.js";
import { type Layout, layOut, purify } from "./branches.js";
import { type Enforced, enforceLoss } from "./enforce.js";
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
import {
  refine,
  restraintOf,
  type Search,
  searchOrders,
  spreadSamples,
  type Trial,
  tryPoles,
} from "./order.js";
import { makeProblem, misfitsOf, type Problem, selectSamples, solveForm } from "./problem.js";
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
/** So many sets of poles are made passive at most. */
const MOST_CANDIDATES = 4;
/** The coefficients are fitted to at most this many samples, which bounds the time for a dense sweep. */
const MOST_SAMPLES = 2000;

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

async function finish(
  problem: Problem,
  poles: readonly Complex[],
  misfit: number,
  options: FormOptions,
): Promise<FittedForm> {
  const samples = selectSamples(problem, spreadSamples(problem.omegas, MOST_SAMPLES));
  const solved = solveForm(problem, samples, poles, restraintOf(misfit, samples));
  const enforced = options.enforce
    ? await enforceLoss(problem, solved, options)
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
  const all = spreadSamples(problem.omegas, 500 + 4 * orderOf(first.poles));
  const [kept, moved] = [
    tryPoles(problem, all, first.poles, first.fitted),
    refine(problem, all, first.poles, first),
  ];
  const top = moved.misfit < kept.misfit / AS_GOOD ? moved : kept;
  const candidates = [
    top,
    ...[top, ...others].map((trial) => ({ ...trial, poles: [...trial.poles, ...sparePoles(problem)] })),
    ...others,
  ].filter(({ poles }) => orderOf(poles) < options.maxOrder);
  let best: FittedForm | undefined;
  const costOf = ({ proof, misfit }: FittedForm): number =>
    proof.passive || !options.enforce ? misfit : Infinity;
  for (const [count, { poles, misfit }] of candidates.entries()) {
    if (best && costOf(best) < Infinity) {
      const isGood = best.misfit <= HURT * misfit || shortfallOf(best.accuracy) < HARMLESS;
      if (isGood || count >= MOST_CANDIDATES) break;
    }
    const next = await finish(problem, poles, misfit, options);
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

export async function fitForm(data: Network, options: FormOptions): Promise<FittedForm> {
  const above = selectNetwork(
    data,
    range(data.frequencies.length).filter((k) => data.frequencies[k] > 0),
  );
  const { network, noise } = purify(above, noiseOf(above));
  const sample = options.keepDc ? selectNetwork(data, [0]) : undefined;
  const layout = layOut(network, noise, sample);
  const dc = sample && dcOf(sample, layout, options.enforce);
  const problemAt = (level: Matrix): Problem => makeProblem(network, level, layout, dc);
  let problem = problemAt(noise);
  for (let pass = 0; ; pass++) {
    const trials = await searchOrders(problem, options);
    // On a coarse sweep the response itself passes for noise, until a fit has taken it away.
    const [{ poles, misfit }] = rank(trials);
    const { form } = solveForm(problem, problem, poles, restraintOf(misfit, problem));
    const finer = noiseOf(above, evaluateImmittance(form, data.references, above.frequencies));
    const next = problemAt(purify(above, finer).noise);
    if (pass === 2 || !(sharpened(problem, next) > 0.02)) return finishBest(next, trials, options);
    problem = next;
  }
}
