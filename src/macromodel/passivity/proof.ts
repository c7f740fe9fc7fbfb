/**
 * Proves that no singular value of a model exceeds 1, from DC to infinity. Angular frequency is in units of the
 * band's top.
 *
 * On each interval S is a Taylor polynomial P plus a remainder with a known bound r. PᴴP lies in the convex hull of
 * its Bernstein coefficients, so if (1 − r)² exceeds each of them, by a Cholesky test, then ‖S‖ < 1 throughout. The
 * bound follows SᴴS rather than S, so it stays sharp on a lossless line, whose S turns quickly while SᴴS is flat.
 * Beyond the last interval, the sum of the terms' magnitudes is below 1.
 */
import { adjoint, fromParts, multiplyComplex } from "../../numeric/complex-matrix.js";
import { orderOf } from "../../numeric/fractions.js";
import { sum } from "../../numeric/grid.js";
import { row, tabulate, toRows, transpose } from "../../numeric/matrix.js";
import { isPositiveDefinite, spectralNorms } from "../../numeric/singular.js";
import { clearanceAt } from "../model/basis.js";
import type { Rational } from "../model/model.js";
import { gainsAt, termsOf } from "./sweep.js";
import { choose, DEGREE, expand, expandable, TERMS } from "./taylor.js";

export interface Proof {
  readonly passive: boolean;
  /** How many intervals were bounded. */
  readonly intervals: number;
  /** Frequencies at which a singular value reaches 1, or comes too near it to tell. */
  readonly violations: readonly number[];
}

/** The search stops at this many violations, and counts running out of intervals as one. */
const MOST_VIOLATIONS = 200;
const MOST_INTERVALS = 500_000;

const PRODUCT_WEIGHTS = tabulate(
  TERMS,
  TERMS,
  (i, j) => (choose(DEGREE, i) * choose(DEGREE, j)) / choose(2 * DEGREE, i + j),
);

/** Whether ‖P‖ < limit on the whole interval. */
function staysBelow(pairs: Float64Array, n: number, limit: number): boolean {
  if (!(limit > 0)) return false;
  // The coefficients stacked as they lie give every Bᵢ Bⱼᴴ in one product; P Pᴴ has the same norm as Pᴴ P.
  const stack = { rows: TERMS * n, cols: n, pairs };
  const products = multiplyComplex(stack, adjoint(stack)).pairs;
  const gap = new Float64Array(2 * n * n);
  for (let k = 0; k <= 2 * DEGREE; k++) {
    gap.fill(0);
    for (let i = Math.max(0, k - DEGREE); i <= Math.min(k, DEGREE); i++) {
      const weight = PRODUCT_WEIGHTS.data[i * TERMS + k - i];
      for (let r = 0; r < n; r++) {
        const from = 2 * ((i * n + r) * TERMS * n + (k - i) * n);
        for (let c = 0; c <= 2 * r + 1; c++) gap[2 * r * n + c] -= weight * products[from + c];
      }
    }
    for (let r = 0; r < n; r++) gap[2 * r * (n + 1)] += limit * limit - 1e-13;
    if (!isPositiveDefinite(gap, n)) return false;
  }
  return true;
}

/**
 * A bound on the fractions' part of ‖S‖, at and above a frequency beyond every pole.
 * @param sizes - Of each pole's coefficients, summed over the delays.
 */
function tailBound(poles: Rational["poles"], sizes: readonly number[], omega: number): number {
  return sum(
    poles.map(
      ({ re, im }, k) =>
        sizes[k] && (omega > im ? (sizes[k] * -re * (im > 0 ? 2 : 1)) / (omega - im) : Infinity),
    ),
  );
}

export function provePassivity(rational: Rational): Proof {
  const model = expandable(rational);
  const { ports, poles, delays } = model;
  const direct = delays[0] === 0 ? row(model.coefficients, orderOf(poles)) : new Float64Array(ports * ports);
  const [constant] = spectralNorms(ports, fromParts({ rows: ports, cols: ports, data: direct }).pairs);
  if (!(constant < 1 - 1e-9)) return { passive: false, intervals: 0, violations: [1e6] };
  const terms = delays[delays.length - 1] > 0 ? termsOf(model).map(expandable) : [];
  // Whatever the delays' phases, the terms' norms add up to a bound, and that one has no ripple to follow.
  const envelopeHolds = (centre: number, half: number): boolean =>
    sum(
      terms
        .map((term) => expand(term, centre, half))
        .map(({ pairs, remainder }) => remainder + Math.max(...spectralNorms(ports, pairs))),
    ) <
    1 - 1e-9;

  const sizes = toRows(transpose(model.sizes)).map(sum);
  const violations: number[] = [];
  let [omega, half, intervals, nextEnvelope] = [0, Infinity, 0, 0];
  while (!(constant + tailBound(poles, sizes, omega) < 1 - 1e-9) && violations.length < MOST_VIOLATIONS) {
    const widest = 0.25 * Math.min(clearanceAt(poles, omega), 1 + omega);
    if (terms.length > 0 && omega >= nextEnvelope) {
      if (envelopeHolds(omega + widest / 2, widest / 2)) {
        omega += widest;
        intervals++;
        continue;
      }
      nextEnvelope = omega + widest / 2;
    }
    half = Math.min(1.4 * half, widest, 2 / delays[delays.length - 1]);
    for (; ; half /= 2) {
      const { pairs, remainder } = expand(model, omega + half, half);
      if (staysBelow(pairs, ports, 1 - remainder)) break;
      if (gainsAt(model, [omega + half])[0] < 1 - 1e-9 && half > 1e-9 * widest) continue;
      violations.push(omega + half);
      // One point a violation is enough, so the rest of its neighbourhood is passed over.
      half = Math.max(half, Math.min(widest, 1 / delays[delays.length - 1]) / 2);
      break;
    }
    omega += 2 * half;
    if (++intervals > MOST_INTERVALS)
      return { passive: false, intervals, violations: [...violations, omega] };
  }
  return { passive: violations.length === 0, intervals, violations };
}
