/**
 * Square matrices that are halved again and again, with every block off the diagonal of low rank, as the fields of
 * sources along a line are. They multiply and factorise in nearly linear time (Ambikasaran and Darve, Journal of
 * Scientific Computing 57(3), 2013).
 */
import { kernels } from "../kernels.js";
import {
  addDiagonal,
  addProduct,
  blank,
  cleared,
  copyOf,
  factorDense,
  innerProducts,
  type Resident,
  rowsOf,
  type Solver,
  uploadColumn,
} from "./resident.js";

/** The matrix left · rightᵀ. */
export interface LowRank {
  readonly left: Resident;
  readonly right: Resident;
}

export type Hierarchy =
  | { readonly kind: "dense"; readonly size: number; readonly block: Resident }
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
  /** A block on the diagonal, and one off it. */
  readonly dense: (first: number, size: number) => Resident;
  readonly lowRank: (firstRow: number, rows: number, firstCol: number, cols: number) => LowRank;
  readonly symmetric: boolean;
}

/** Up to this size, a dense factorisation is the quicker. */
const DENSE = 144;

/** The widest gap in the middle third, where the halves are least coupled; or else the gap nearest to the middle. */
function cutOf(positions: readonly number[], from: number, to: number): number | undefined {
  let [best, merit] = [undefined as number | undefined, -Infinity];
  for (let i = from + 1; i < to; i++) {
    const gap = positions[i] - positions[i - 1];
    const offset = Math.abs((i - from) / (to - from) - 0.5);
    const own = offset < 1 / 6 ? gap : -offset;
    if (gap > 0 && own > merit) [best, merit] = [i, own];
  }
  return best;
}

export function compress(entries: Entries, from = 0, to = entries.positions.length): Hierarchy {
  const size = to - from;
  const cut = size > DENSE ? cutOf(entries.positions, from, to) : undefined;
  if (cut === undefined) return { kind: "dense", size, block: entries.dense(from, size) };
  const upper = entries.lowRank(from, cut - from, cut, to - cut);
  const lower = entries.symmetric
    ? { left: upper.right, right: upper.left }
    : entries.lowRank(cut, to - cut, from, cut - from);
  return {
    kind: "split",
    size,
    first: compress(entries, from, cut),
    second: compress(entries, cut, to),
    upper,
    lower,
  };
}

const halvesOf = (x: Resident, cut: number): [Resident, Resident] => [
  rowsOf(x, 0, cut),
  rowsOf(x, cut, x.rows - cut),
];

/** total += A X */
export function multiplyHierarchy(
  a: Hierarchy,
  x: Resident,
  total = cleared(blank(x.rows, x.cols)),
): Resident {
  if (a.kind === "dense") return addProduct(total, 1, a.block, x);
  const [[x1, x2], [y1, y2]] = [halvesOf(x, a.first.size), halvesOf(total, a.first.size)];
  kernels.scope(() => {
    addProduct(multiplyHierarchy(a.first, x1, y1), 1, a.upper.left, innerProducts(a.upper.right, x2));
    addProduct(multiplyHierarchy(a.second, x2, y2), 1, a.lower.left, innerProducts(a.lower.right, x1));
  });
  return total;
}

/** Makes D A + diag(d) of A, for a D that is block diagonal and does not reach across any cut. */
export interface Weighting {
  /** Gives D times some rows, the first of which is row `first` of the whole, as a new matrix. */
  readonly apply: (rows: Resident, first: number) => Resident;
  /** d, as a column. */
  readonly diagonal?: Resident;
  /** Makes A D + diag(d) instead, if A and D are symmetric. */
  readonly after?: boolean;
}

/** Factorises A, or its weighted form. The halves are solved alone, and joined by Woodbury's identity. */
export function factorHierarchy(a: Hierarchy, weighting: Weighting = { apply: copyOf }, first = 0): Solver {
  const { apply, diagonal, after } = weighting;
  if (a.kind === "dense") {
    const block = apply(a.block, first);
    if (after) kernels.call.transposeSquare(block.address, a.size);
    return factorDense(diagonal ? addDiagonal(block, rowsOf(diagonal, first, a.size)) : block);
  }
  const cut = a.first.size;
  const weighted = ({ left, right }: LowRank, firstRow: number, firstCol: number): Resident[] =>
    after ? [copyOf(left), apply(right, firstCol)] : [apply(left, firstRow), right];
  const [[u1, v1], [u2, v2]] = [weighted(a.upper, first, first + cut), weighted(a.lower, first + cut, first)];
  const solveFirst = factorHierarchy(a.first, weighting, first);
  const solveSecond = factorHierarchy(a.second, weighting, first + cut);
  // With p = V₁ᵀ x₂ and q = V₂ᵀ x₁, x₁ = A₁⁻¹ b₁ − W₁ p and x₂ = A₂⁻¹ b₂ − W₂ q, where W = A⁻¹ U.
  const [w1, w2] = [solveFirst(u1), solveSecond(u2)];
  const [pFromQ, qFromP] = [innerProducts(v1, w2), innerProducts(v2, w1)];
  const loop = addProduct(cleared(blank(v1.cols, v1.cols)), -1, pFromQ, qFromP);
  const solveLoop = factorDense(addDiagonal(loop, uploadColumn(Array<number>(v1.cols).fill(1))));
  return (b) =>
    kernels.scope(() => {
      const [x1, x2] = halvesOf(b, cut);
      const [p0, q0] = [innerProducts(v1, solveSecond(x2)), innerProducts(v2, solveFirst(x1))];
      const p = solveLoop(addProduct(p0, -1, pFromQ, q0));
      addProduct(x1, -1, w1, p);
      addProduct(x2, -1, w2, addProduct(q0, -1, qFromP, p));
      return b;
    });
}
