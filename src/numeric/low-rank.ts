/** Matrices of low rank, found from a few of their rows and columns. */
import { axpy, fromRows, type Matrix, transpose, zeros } from "./matrix.js";

/** The matrix left · rightᵀ. */
export interface LowRank {
  readonly left: Matrix;
  readonly right: Matrix;
}

/** A matrix whose entries cost too much to compute them all. Each call gives a new array. */
export interface LazyMatrix {
  readonly rows: number;
  readonly cols: number;
  readonly row: (i: number) => Float64Array;
  readonly column: (j: number) => Float64Array;
}

/** What is left of a row or a column. */
interface Residual {
  readonly index: number;
  readonly values: Float64Array;
}

function largestAt(values: Float64Array): number {
  let [best, size] = [0, 0];
  for (let i = 0; i < values.length; i++) {
    if (!(Math.abs(values[i]) > size)) continue;
    best = i;
    size = Math.abs(values[i]);
  }
  return best;
}

/** The largest entry of any residual: which of them has it, and where. */
function worstOf(residuals: readonly Residual[]): { index: number; at: number; size: number } {
  let worst = { index: 0, at: 0, size: 0 };
  for (const { index, values } of residuals) {
    const at = largestAt(values);
    if (Math.abs(values[at]) > worst.size) worst = { index, at, size: Math.abs(values[at]) };
  }
  return worst;
}

/**
 * Adaptive cross approximation (Bebendorf, Numerische Mathematik 86(4), 2000): Gaussian elimination that stops when
 * what is left is below `tolerance`. Pivots taken from the last cross alone can miss a whole part of the matrix, so
 * they come from some rows and columns that are watched throughout, as in Grasedyck's ACA+ (Computing 74(3), 2005).
 */
export function crossApproximation(
  a: LazyMatrix,
  watched: { readonly rows: readonly number[]; readonly cols: readonly number[] },
  tolerance: number,
): LowRank {
  const [lefts, rights]: Float64Array[][] = [[], []];
  const residualOf = (
    values: Float64Array,
    index: number,
    own: Float64Array[],
    other: Float64Array[],
  ): Float64Array => {
    own.forEach((factor, k) => axpy(values, -factor[index], other[k]));
    return values;
  };
  const rowAt = (i: number): Float64Array => residualOf(a.row(i), i, lefts, rights);
  const columnAt = (j: number): Float64Array => residualOf(a.column(j), j, rights, lefts);
  const rows = watched.rows.map((index) => ({ index, values: a.row(index) }));
  const cols = watched.cols.map((index) => ({ index, values: a.column(index) }));
  while (lefts.length < Math.min(a.rows, a.cols)) {
    const [inRows, inCols] = [worstOf(rows), worstOf(cols)];
    if (Math.max(inRows.size, inCols.size) <= tolerance) break;
    // The pivot is the largest entry of the column, or the row, through the worst watched entry.
    const column = inRows.size > inCols.size ? columnAt(inRows.at) : undefined;
    const i = column ? largestAt(column) : inCols.at;
    const right = rowAt(i);
    const j = column ? inRows.at : largestAt(right);
    const left = column ?? columnAt(j);
    const scale = 1 / right[j];
    for (let k = 0; k < left.length; k++) left[k] *= scale;
    lefts.push(left);
    rights.push(right);
    for (const { index, values } of rows) axpy(values, -left[index], right);
    for (const { index, values } of cols) axpy(values, -right[index], left);
  }
  if (lefts.length === 0) return { left: zeros(a.rows, 1), right: zeros(a.cols, 1) };
  return { left: transpose(fromRows(lefts)), right: transpose(fromRows(rights)) };
}
