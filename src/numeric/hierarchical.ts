/**
 * Square matrices that are halved again and again, with every block off the diagonal of low rank, as the fields of
 * sources along a line are. They multiply and factorise in nearly linear time (Ambikasaran and Darve, Journal of
 * Scientific Computing 57(3), 2013).
 */
import { factorLu, solveLu } from "./factor.js";
import { crossApproximation, type LowRank } from "./low-rank.js";
import { addTo, identity, type Matrix, multiply, rowRange, zeros } from "./matrix.js";

export type Hierarchy =
  | { readonly kind: "dense"; readonly size: number; readonly block: Matrix }
  | {
      readonly kind: "split";
      readonly size: number;
      readonly first: Hierarchy;
      readonly second: Hierarchy;
      /** Above and below the diagonal. */
      readonly upper: LowRank;
      readonly lower: LowRank;
    };

export interface Entries {
  /** Where each unknown lies along the line, rising. Those at one position stay in one dense block. */
  readonly positions: readonly number[];
  readonly block: (firstRow: number, rows: number, firstCol: number, cols: number) => Matrix;
  readonly symmetric: boolean;
  /** The error allowed in an entry. */
  readonly tolerance: number;
}

/** Up to this size, a dense factorisation is the quicker. */
const DENSE = 144;
/** Watched rows and columns lie at distances from the cut that grow by this factor, in counts of unknowns. */
const WATCH_GROWTH = 1.6;

/** The widest gap in the middle third, where the halves are least coupled; or else the gap nearest to the middle. */
function cutOf(positions: readonly number[], from: number, to: number): number | undefined {
  let [best, merit] = [undefined as number | undefined, -Infinity];
  for (let i = from + 1; i < to; i++) {
    const [gap, offset] = [positions[i] - positions[i - 1], Math.abs((i - from) / (to - from) - 0.5)];
    const own = offset < 1 / 6 ? gap : -offset;
    if (gap > 0 && own > merit) [best, merit] = [i, own];
  }
  return best;
}

function watchedAmong(count: number, fromEnd: boolean): number[] {
  const steps = [count - 1];
  for (let k = 0; k < count - 1; k = Math.floor(k * WATCH_GROWTH) + 1) steps.push(k);
  return fromEnd ? steps.map((k) => count - 1 - k) : steps;
}

function approximate(
  { block, tolerance }: Entries,
  firstRow: number,
  rows: number,
  firstCol: number,
  cols: number,
): LowRank {
  const row = (i: number): Float64Array => block(firstRow + i, 1, firstCol, cols).data;
  const column = (j: number): Float64Array => block(firstRow, rows, firstCol + j, 1).data;
  const above = firstRow < firstCol;
  const watched = { rows: watchedAmong(rows, above), cols: watchedAmong(cols, !above) };
  return crossApproximation({ rows, cols, row, column }, watched, tolerance);
}

export function compress(entries: Entries, from = 0, to = entries.positions.length): Hierarchy {
  const size = to - from;
  const cut = size > DENSE ? cutOf(entries.positions, from, to) : undefined;
  if (cut === undefined) return { kind: "dense", size, block: entries.block(from, size, from, size) };
  const upper = approximate(entries, from, cut - from, cut, to - cut);
  const lower = entries.symmetric
    ? { left: upper.right, right: upper.left }
    : approximate(entries, cut, to - cut, from, cut - from);
  return {
    kind: "split",
    size,
    first: compress(entries, from, cut),
    second: compress(entries, cut, to),
    upper,
    lower,
  };
}

/**
 * D A + diag(d), for a D that is block diagonal and does not reach across any cut.
 * @param apply - Gives D times some rows, the first of which is row `first` of the whole.
 */
export function premultiplied(
  a: Hierarchy,
  apply: (rows: Matrix, first: number) => Matrix,
  diagonal: (i: number) => number,
  first = 0,
): Hierarchy {
  if (a.kind === "dense") {
    const block = apply(a.block, first);
    for (let i = 0; i < a.size; i++) block.data[i * (a.size + 1)] += diagonal(first + i);
    return { ...a, block };
  }
  const cut = first + a.first.size;
  return {
    ...a,
    first: premultiplied(a.first, apply, diagonal, first),
    second: premultiplied(a.second, apply, diagonal, cut),
    upper: { ...a.upper, left: apply(a.upper.left, first) },
    lower: { ...a.lower, left: apply(a.lower.left, cut) },
  };
}

const halvesOf = (x: Matrix, cut: number): [Matrix, Matrix] => [
  rowRange(x, 0, cut),
  rowRange(x, cut, x.rows),
];

/** A X */
export function multiplyHierarchy(a: Hierarchy, x: Matrix, total = zeros(x.rows, x.cols)): Matrix {
  if (a.kind === "dense") return addTo(total, multiply(a.block, x));
  const [[x1, x2], [y1, y2]] = [halvesOf(x, a.first.size), halvesOf(total, a.first.size)];
  addTo(multiplyHierarchy(a.first, x1, y1), multiply(a.upper.left, multiply(a.upper.right, x2, "AtB")));
  addTo(multiplyHierarchy(a.second, x2, y2), multiply(a.lower.left, multiply(a.lower.right, x1, "AtB")));
  return total;
}

const copyOf = (a: Matrix): Matrix => ({ ...a, data: a.data.slice() });

/** Turns B into A⁻¹ B, and returns it. The halves are solved alone, and joined by Woodbury's identity. */
function solverOf(a: Hierarchy): (b: Matrix) => Matrix {
  if (a.kind === "dense") {
    const lu = factorLu(a.block);
    return (b) => {
      b.data.set(solveLu(lu, b).data);
      return b;
    };
  }
  const [solveFirst, solveSecond] = [solverOf(a.first), solverOf(a.second)];
  // With p = V₁ᵀ x₂ and q = V₂ᵀ x₁, x₁ = A₁⁻¹ b₁ − W₁ p and x₂ = A₂⁻¹ b₂ − W₂ q, where W = A⁻¹ U.
  const [w1, w2] = [solveFirst(copyOf(a.upper.left)), solveSecond(copyOf(a.lower.left))];
  const [v1, v2, cut] = [a.upper.right, a.lower.right, a.first.size];
  const [pFromQ, qFromP] = [multiply(v1, w2, "AtB"), multiply(v2, w1, "AtB")];
  const loop = factorLu(addTo(identity(w1.cols), multiply(pFromQ, qFromP), -1));
  return (b) => {
    const [x1, x2] = halvesOf(b, cut);
    const [p0, q0] = [multiply(v1, solveSecond(x2), "AtB"), multiply(v2, solveFirst(x1), "AtB")];
    const p = solveLu(loop, addTo(p0, multiply(pFromQ, q0), -1));
    addTo(x1, multiply(w1, p), -1);
    addTo(x2, multiply(w2, addTo(q0, multiply(qFromP, p), -1)), -1);
    return b;
  };
}

/** Factorises A, and returns the map from B to A⁻¹ B. */
export function factorHierarchy(a: Hierarchy): (b: Matrix) => Matrix {
  const solve = solverOf(a);
  return (b) => solve(copyOf(b));
}
