/** Products with diagonal and sparse matrices. X and Y have `cols` columns. */
import { at, get, set } from "../../numeric/assembly/memory";
import { axpy, swap } from "../../numeric/assembly/vector";

/** Y = diag(factors) X */
export function scaleRows(y: usize, factors: usize, x: usize, rows: i32, cols: i32): void {
  for (let i = 0; i < rows; i++, x = at(x, cols), y = at(y, cols)) {
    const factor = f64x2.splat(get(factors, i));
    let j = 0;
    for (; j + 2 <= cols; j += 2) v128.store(at(y, j), f64x2.mul(factor, v128.load(at(x, j))));
    if (j < cols) set(y, j, get(factors, i) * get(x, j));
  }
}

/** A += diag(d) */
export function addDiagonal(a: usize, d: usize, n: i32): void {
  for (let i = 0; i < n; i++) set(a, i * (n + 1), get(a, i * (n + 1)) + get(d, i));
}

export function transposeSquare(a: usize, n: i32): void {
  for (let i = 0; i < n; i++)
    for (let j = 0; j < i; j++) inline.always(swap(at(a, i * n + j), at(a, j * n + i), 1));
}

/** Y += alpha S X, or the same with Sᵀ. Row i of S has one entry: values[i], in the column places[i]. */
// prettier-ignore
export function addSparse(
  y: usize, alpha: f64, places: usize, values: usize, rows: i32, transposed: bool, x: usize, cols: i32,
): void {
  for (let i = 0; i < rows; i++) {
    const j = <i32>get(places, i);
    const target = at(y, (transposed ? j : i) * cols), source = at(x, (transposed ? i : j) * cols);
    inline.always(axpy(target, alpha * get(values, i), source, cols));
  }
}
