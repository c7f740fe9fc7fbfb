/**
 * Makes a form passive at the least cost in weighted misfit. The loss G(ω) is linear in the coefficients, so each
 * direction v in which it is negative gives a linear cut, vᵀ G(ω) v ≥ 0 (Kelley, 1960). The nearest coefficients within
 * all the cuts so far are found, and the search repeats until the proof holds.
 */
import { checkpoint, type Control } from "../../common/control.js";
import { abs, type Complex } from "../../numeric/complex.js";
import { solveLower } from "../../numeric/factor.js";
import { extent, logspace, range, sortedDistinct } from "../../numeric/grid.js";
import { axpy, column, dot, fromRows, type Matrix, multiply, row, tabulate } from "../../numeric/matrix.js";
import { NonnegativeQuadratic } from "../../numeric/nonnegative.js";
import { symmetricEigen } from "../../numeric/symmetric-eigen.js";
import { diagonalEntry, highPassAt, type Immittance, LEAST, upperEntries } from "./form.js";
import type { Problem, Solved } from "./problem.js";
import { dominating, exceeds, type LossProof, lossParts, proveLoss, ROUNDING } from "./proof.js";

const MOST_ROUNDS = 80;
/** The dual loses digits as its cuts grow parallel, so it starts afresh from where it has got to, this often. */
const RESTART = 20;
/** The sweep has so many points a decade, to this factor beyond the poles, and these at so many widths from each. */
const PER_DECADE = 8;
const BEYOND = 1e4;
const WIDTHS = [0, 0.3, 0.6, 1, 1.6, 2.5, 4, 8, 16, 40, 100, 300, 1e3, 1e4];
/** A cut asks for this part of its violation beyond zero, so that its neighbours are lifted clear too. */
const OVERSHOOT = 0.05;
/** The loss is to clear the rounding that the proof allows for by this factor. */
const CLEARANCE = 8;
/** A round takes no more cuts than this, the deepest first. */
const MOST_CUTS = 60;

interface Violation {
  readonly omega: number;
  /** The weight of each entry on or above the diagonal in vᵀ G v. */
  readonly shares: Float64Array;
  /** How much vᵀ G v lacks, where v is scaled so that a diagonal of G is about 1. */
  readonly depth: number;
  /** The part of it that is clearance. */
  readonly clearance: number;
}

function sweepOf(poles: readonly Complex[]): number[] {
  const [slowest, fastest] = extent(poles.map(abs));
  const [from, to] = [slowest / BEYOND, fastest * BEYOND];
  const around = poles.flatMap(({ re, im }) =>
    WIDTHS.filter((width) => -re * width < im / 2).flatMap((width) => [im - re * width, im + re * width]),
  );
  const spread = logspace(from, to, Math.ceil(PER_DECADE * Math.log10(to / from)));
  return sortedDistinct([
    0,
    ...logspace(from / BEYOND ** 2, from, 9),
    ...spread,
    ...around,
    to * BEYOND ** 2,
  ]);
}

/** At each frequency, the directions in which the loss is short of its clearance, the worst first. */
function violationsAt(form: Immittance, omegas: readonly number[]): Violation[][] {
  const { branches, coefficients } = form;
  const n = branches.length;
  const [entries, parts] = [upperEntries(n), lossParts(branches)];
  const basis = highPassAt(form.poles, omegas);
  const values = multiply(basis, coefficients, "AtB");
  const sizes = tabulate(omegas.length, basis.rows, (k, f) => {
    const at = f * basis.cols + 2 * k;
    return ROUNDING * CLEARANCE * (Math.abs(basis.data[at]) + Math.abs(basis.data[at + 1]));
  });
  const roundings = multiply(sizes, { ...coefficients, data: coefficients.data.map(Math.abs) });
  return omegas.map((omega, k) => {
    const loss = Float64Array.from(
      parts,
      ({ part, sign }, e) => sign * values.data[(2 * k + part) * values.cols + e],
    );
    const margins = dominating(row(roundings, k), loss, n).map((own, i) => own + LEAST[branches[i].kind] / 4);
    if (exceeds(loss, margins)) return [];
    const scales = margins.map((margin, i) => (Math.abs(loss[diagonalEntry(n, i)]) + margin) ** -0.5);
    const scaled = tabulate(n, n, (i, j) => {
      const value = loss[diagonalEntry(n, Math.min(i, j)) + Math.abs(i - j)] - (i === j ? margins[i] : 0);
      return value * scales[i] * scales[j];
    });
    const { values: levels, vectors } = symmetricEigen(scaled);
    return range(n)
      .reverse()
      .filter((r) => levels[r] < 0)
      .map((r) => {
        const v = row(vectors, r).map((value, i) => value * scales[i]);
        const shares = Float64Array.from(entries, ([i, j]) => v[i] * v[j] * (i === j ? 1 : 2));
        return {
          omega,
          shares,
          depth: -levels[r],
          clearance: dot(
            v.map((value) => value * value),
            margins,
          ),
        };
      });
  });
}

/** Those at the bottom of each dip, and at every third point of a long one. */
function worstOf(found: readonly Violation[][]): Violation[] {
  const depthAt = (k: number): number => found[k]?.[0]?.depth ?? 0;
  const isBottom = (k: number): boolean => depthAt(k) > depthAt(k - 1) && depthAt(k) >= depthAt(k + 1);
  const bottoms = found.filter((_, k) => isBottom(k)).flat();
  const others = found.filter((_, k) => !isBottom(k) && k % 3 === 0).flat();
  const stride = Math.ceil(others.length / MOST_CUTS);
  return [
    ...bottoms.sort((a, b) => b.depth - a.depth).slice(0, MOST_CUTS),
    ...others.filter((_, k) => k % stride === 0),
  ];
}

/** A row for each violation: how vᵀ G v grows along each coordinate in which the added misfit is a sum of squares. */
function normalsOf(
  { targets }: Problem,
  { form, solutions }: Solved,
  violations: readonly Violation[],
): Matrix {
  const parts = lossParts(form.branches);
  const basis = highPassAt(
    form.poles,
    violations.map(({ omega }) => omega),
  );
  const blocks = solutions.map(({ functions, factor }, t) => {
    const { entry } = targets[t];
    const { part, sign } = parts[entry];
    const slopes = tabulate(
      functions.length,
      violations.length,
      (c, k) => sign * violations[k].shares[entry] * basis.data[functions[c] * basis.cols + 2 * k + part],
    );
    return solveLower(factor, slopes);
  });
  const stacked = blocks.flatMap((block) => range(block.rows).map((c) => row(block, c)));
  return tabulate(violations.length, stacked.length, (k, c) => stacked[c][k]);
}

function moved(
  { targets }: Problem,
  { solutions }: Solved,
  from: Immittance,
  step: Float64Array,
): Immittance {
  const coefficients = { ...from.coefficients, data: from.coefficients.data.slice() };
  let at = 0;
  solutions.forEach(({ functions, factor }, t) => {
    const change = solveLower(factor, column(step.subarray(at, (at += functions.length))), "Lt").data;
    functions.forEach((f, c) => (row(coefficients, f)[targets[t].entry] += change[c]));
  });
  return { ...from, coefficients };
}

/** The shortest step that satisfies a growing set of cuts. */
class Cuts {
  private readonly dual = new NonnegativeQuadratic();
  private normals: Float64Array[] = [];
  private slacks: number[] = [];
  step: Float64Array | undefined;

  /** @param rises - How much further along each normal the step must go than it does now. */
  add(normals: Matrix, rises: readonly number[]): Float64Array {
    const step = this.step ?? new Float64Array(normals.cols);
    const kept = range(this.normals.length).filter(
      (c) => this.dual.multipliers[c] > 0 || c > this.normals.length - 200,
    );
    this.dual.keep(kept);
    [this.normals, this.slacks] = [kept.map((c) => this.normals[c]), kept.map((c) => this.slacks[c])];
    const fresh = rises.flatMap((rise, k) => {
      const length = Math.sqrt(dot(row(normals, k), row(normals, k)));
      return length > 0
        ? [{ unit: row(normals, k).map((value) => value / length), rise: rise / length }]
        : [];
    });
    if (fresh.length === 0) return step;
    const first = this.normals.length;
    this.normals.push(...fresh.map(({ unit }) => unit));
    const gram = multiply(fromRows(this.normals.slice(first)), fromRows(this.normals), "ABt");
    fresh.forEach(({ unit, rise }, k) => {
      this.dual.add(row(gram, k).slice(0, first + k + 1), rise + dot(unit, step));
      this.slacks.push((OVERSHOOT / 4) * rise);
    });
    this.dual.solve(this.slacks);
    this.step = new Float64Array(normals.cols);
    for (const [c, weight] of this.dual.multipliers.entries())
      if (weight > 0) axpy(this.step, weight, this.normals[c]);
    return this.step;
  }
}

export interface Enforced {
  readonly form: Immittance;
  readonly proof: LossProof;
}

/** The proof in the result fails if the rounds ran out. */
export async function enforceLoss(problem: Problem, solved: Solved, control: Control): Promise<Enforced> {
  let omegas = sweepOf(solved.form.poles);
  let [form, origin, cuts] = [solved.form, solved.form, new Cuts()];
  for (let round = 0; round < MOST_ROUNDS; round++) {
    await checkpoint(control, "Making the impedance passive");
    let violations = worstOf(violationsAt(form, omegas));
    if (violations.length === 0) {
      const proof = proveLoss(form);
      const near = proof.violations.filter(Number.isFinite).flatMap((omega) => aroundOf(omegas, omega));
      violations = worstOf(violationsAt(form, sortedDistinct(near)));
      if (proof.passive || violations.length === 0) return { form, proof };
      omegas = sortedDistinct([...omegas, ...near]);
    }
    if (round % RESTART === RESTART - 1) [origin, cuts] = [form, new Cuts()];
    // Late rounds ask for more, since by then the violations are shallow and only speed matters.
    const overshoot = OVERSHOOT * 2 ** (round / 6);
    const rises = violations.map(({ depth, clearance }) => depth * (1 + Math.min(2, overshoot)) + clearance);
    form = moved(problem, solved, origin, cuts.add(normalsOf(problem, solved, violations), rises));
  }
  return { form, proof: proveLoss(form) };
}

/** A frequency, and points from it to its neighbours in a sweep, among which the bottom of its dip is. */
function aroundOf(omegas: readonly number[], omega: number): number[] {
  const above = omegas.find((own) => own > omega) ?? 2 * omega;
  const below = omegas.findLast((own) => own < omega) ?? 0;
  return [
    omega,
    ...[0.03, 0.1, 0.25, 0.5].flatMap((t) => [omega + t * (above - omega), omega - t * (omega - below)]),
  ];
}
