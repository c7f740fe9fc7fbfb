/**
 * RL branches from moments. In the modes of the eddy currents, R is 1 and L is a time constant τ. With b the modes'
 * coupling to the signals and u = 1 / (1 + sτ), a Galerkin projection on the vectors b uᵖ, at a few real s, matches
 * their moments Σ b bᵀ uᵖ. The projected matrices follow from those moments alone, as Loewner matrices do (Mayo and
 * Antoulas, Linear Algebra and its Applications 425, 2007), so no two long vectors of different s are ever multiplied:
 *
 *   u₁ u₂ = (s₁ u₁ − s₂ u₂) / (s₁ − s₂)      τ u₁ u₂ = (u₂ − u₁) / (s₁ − s₂)      τ u² = (u − u²) / s
 */
import { independentSubset, solveLower } from "../../numeric/factor.js";
import { range } from "../../numeric/grid.js";
import {
  addTo,
  fromRows,
  type Matrix,
  row,
  rowRange,
  scaled,
  symmetrise,
  tabulate,
  transpose,
  zeros,
} from "../../numeric/matrix.js";
import { scaleBothSides, scaleRows } from "../../numeric/scaling.js";
import { symmetricEigen } from "../../numeric/symmetric-eigen.js";

export interface Expansion {
  /** In rad/s. */
  readonly s: number;
  /** Σ b bᵀ uᵖ, for p from 1 to twice the number of vectors. */
  readonly moments: readonly Matrix[];
}

export interface Branches {
  /** τ of each branch, in seconds. */
  readonly timeConstants: Float64Array;
  /** Row k is a for branch k, in √(H/m). */
  readonly branches: Matrix;
}

/** A vector with less than this part of its energy outside the others adds only the moments' rounding error. */
const DEPENDENT = 1e-8;
/** The part of s₀, either way, to which a branch's rate can be told. */
const RESOLVED = 1e-9;

/** Gives Σ b bᵀ u₁ᵖ u₂^q, and the same with τ, for p and q from 1. */
function productsOf(a: Expansion, b: Expansion): (p: number, q: number) => { r: Matrix; l: Matrix } {
  const difference = (x: Matrix, xFactor: number, y: Matrix, yFactor: number): Matrix =>
    addTo(scaled(x, xFactor), y, -yFactor);
  if (a === b) {
    return (p, q) => {
      const [lower, own] = [a.moments[p + q - 2], a.moments[p + q - 1]];
      return { r: own, l: difference(lower, 1 / a.s, own, 1 / a.s) };
    };
  }
  const gap = a.s - b.s;
  const known: Matrix[][] = a.moments.map(() => []);
  const r = (p: number, q: number): Matrix => {
    if (p === 0 || q === 0) return q === 0 ? a.moments[p - 1] : b.moments[q - 1];
    return (known[p][q] ??= difference(r(p, q - 1), a.s / gap, r(p - 1, q), b.s / gap));
  };
  return (p, q) => ({ r: r(p, q), l: difference(r(p - 1, q), 1 / gap, r(p, q - 1), 1 / gap) });
}

/** R and L between all the vectors, and the vectors' coupling to the signals. */
function project(expansions: readonly Expansion[]): { R: Matrix; L: Matrix; coupling: Matrix } {
  const [n, orders] = [expansions[0].moments[0].rows, expansions[0].moments.length / 2];
  const size = n * orders * expansions.length;
  const [R, L, coupling] = [zeros(size), zeros(size), zeros(size, n)];
  const place = (whole: Matrix, block: Matrix, i: number, j: number): void => {
    for (let k = 0; k < n; k++) row(whole, i * n + k).set(row(block, k), j * n);
  };
  expansions.forEach((a, i) => {
    for (const p of range(orders)) place(coupling, a.moments[p], i * orders + p, 0);
    expansions.slice(0, i + 1).forEach((b, j) => {
      const products = productsOf(a, b);
      for (const k of range(orders * orders)) {
        const [p, q] = [Math.floor(k / orders), k % orders];
        const { r, l } = products(p + 1, q + 1);
        for (const [whole, block] of [
          [R, r],
          [L, l],
        ]) {
          place(whole, block, i * orders + p, j * orders + q);
          place(whole, block, j * orders + q, i * orders + p);
        }
      }
    });
  });
  return { R, L, coupling };
}

/**
 * Time constants span more decades than a double holds, so the vectors are made orthonormal in R + s₀L, for an s₀ in
 * the middle. The eigenvalues θ of L then give τ = θ / (1 − s₀θ).
 */
export function branchesOf(expansions: readonly Expansion[]): Branches {
  const { R, L, coupling } = project(expansions);
  const middle = Math.sqrt(expansions[0].s * expansions[expansions.length - 1].s);
  const energy = addTo(R, L, middle);
  const scales = range(L.rows).map((i) => {
    const square = energy.data[i * (L.rows + 1)];
    return square > 0 ? 1 / Math.sqrt(square) : 0;
  });
  const { kept, factor } = independentSubset(scaleBothSides(energy, scales), DEPENDENT);
  const keptScales = kept.map((i) => scales[i]);
  const inductance = scaleBothSides(
    tabulate(kept.length, kept.length, (i, j) => L.data[kept[i] * L.cols + kept[j]]),
    keptScales,
  );
  const couplings = solveLower(factor, scaleRows(fromRows(kept.map((i) => row(coupling, i))), keptScales));
  const orthonormal = symmetrise(solveLower(factor, transpose(solveLower(factor, inductance))));
  const { values, vectors } = symmetricEigen(orthonormal, couplings);
  const thetas = values.filter((theta) => theta * middle > RESOLVED);
  return {
    timeConstants: thetas.map((theta) => theta / Math.max(RESOLVED, 1 - middle * theta)),
    branches: scaleRows(
      rowRange(vectors, 0, thetas.length),
      thetas.map((theta) => 1 / Math.sqrt(theta)),
    ),
  };
}
