/** Sampled S-parameters of a part in; the passive form that holds its impedance and loss out. */
import { type Network, selectSamples } from "../../network/network.js";
import { range, sum } from "../../numeric/grid.js";
import { row, tabulate, zeros } from "../../numeric/matrix.js";
import { mapEigenvalues } from "../../numeric/symmetric-eigen.js";
import { shortfallOf, shortfallAt } from "./accuracy.js";
import { type Layout, layOut, purify, type TreeChoice } from "./branches.js";
import { CLEARLY, finishBest, type FinishOptions, type FittedForm, MANY_BRANCHES, rank } from "./finish.js";
import { diagonalEntry, evaluateImmittance, LEAST, upperEntries } from "./form.js";
import { hybridOf } from "./hybrid.js";
import { withShownLeaks } from "./leaks.js";
import { noiseOf } from "./noise.js";
import { searchOrders, type Trial } from "./order.js";
import { makeProblem, type Problem } from "./problem.js";
import { FREE } from "./restraint.js";
import { solveForm } from "./solve.js";

export interface FormOptions extends FinishOptions {
  /** Whether the first sample is at 0 Hz and is to be kept. */
  readonly keepDc: boolean;
}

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

/** The share of the weights that a finer estimate of the noise has more than tripled. */
function sharpened(before: Problem, after: Problem): number {
  const counts = before.targets.map(({ weights }, t) =>
    weights.filter((w, at) => after.targets[t].weights[at] > 3 * w),
  );
  return sum(counts.map(({ length }) => length)) / (2 * before.omegas.length * counts.length);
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

/** A problem, and the sets of poles that were found for it. */
interface Searched {
  readonly problem: Problem;
  readonly trials: readonly Trial[];
}

async function searchLayout(
  { above, network, noise, sample }: Prepared,
  layout: Layout,
  options: FormOptions,
): Promise<Searched> {
  const dc = sample && dcOf(sample, layout, options.enforce);
  let [problem, level] = [makeProblem(network, noise, layout, dc), noise];
  for (let pass = 1; ; pass++) {
    const trials = await searchOrders(problem, options);
    const [best] = rank(trials);
    // On a coarse sweep the response itself passes for noise, until a fit has taken it away.
    const { form } = solveForm(problem, problem, best.poles, FREE);
    const finer = purify(
      above,
      noiseOf(above, evaluateImmittance(form, above.references, above.frequencies)),
    ).noise;
    const problemOf = (own: Layout): Problem => makeProblem(network, finer, own, dc);
    const leaky = pass < MOST_PASSES ? withShownLeaks(problem, best, problemOf) : undefined;
    const isFiner =
      finer.data.filter((value, at) => 3 * value < level.data[at]).length > SHARPENED * finer.data.length;
    if (!leaky && !isFiner) return { problem, trials };
    const next = problemOf(leaky ?? problem.layout);
    if (pass === MOST_PASSES || !(leaky || sharpened(problem, next) > SHARPENED))
      return { problem: next, trials };
    [problem, level] = [next, finer];
  }
}

/**
 * The trees, of which the later ones are tried while the fit misses its aims. Links that are strong at the foot of a
 * wide sweep may be weak at its top, and other paths then their difference.
 */
const TREES: readonly TreeChoice[] = [
  { by: "link", at: 0 },
  { by: "link", at: 0.85 },
  { by: "paths", at: 0 },
];

function* layoutsOf({ network, noise, sample }: Prepared): Generator<Layout> {
  const seen = new Set<string>();
  for (const choice of TREES) {
    const layout = layOut(network, noise, choice, sample);
    const tree = layout.branches.map(({ to }) => to).join();
    if (!seen.has(tree)) yield layout;
    if (layout.active.length < 2 || layout.active.length > MANY_BRANCHES) return;
    seen.add(tree);
  }
}

export async function fitForm(data: Network, options: FormOptions): Promise<FittedForm> {
  const above = selectSamples(
    data,
    range(data.frequencies.length).filter((k) => data.frequencies[k] > 0),
  );
  const sample = options.keepDc ? selectSamples(data, [0]) : undefined;
  const prepared = { above, sample, ...purify(above, noiseOf(above)) };
  const costOf = ({ proof, accuracy }: FittedForm): number =>
    proof.passive || !options.enforce ? shortfallOf(accuracy) : Infinity;
  let best: FittedForm | undefined;
  for (const layout of layoutsOf(prepared)) {
    const { problem, trials } = await searchLayout(prepared, layout, options);
    const hope = shortfallAt(problem, rank(trials)[0].responses);
    if (best && !(CLEARLY * hope < costOf(best))) continue;
    const next = await finishBest(problem, trials, options);
    if (!best || costOf(next) < costOf(best)) best = next;
    if (costOf(best) <= 1) break;
  }
  return best as FittedForm;
}
