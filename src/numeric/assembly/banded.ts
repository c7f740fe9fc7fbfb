/** Symmetric band matrices, stored as in numeric/banded.ts, applied to many vectors at once: row i holds entry i of each. */
import { at, clear, get, reserve, set } from "./memory";
import { solveBand } from "./triangle";
import { axpy, dot } from "./vector";

/** A factor is stored this much wider than its matrix, with the zeros that `solveBand` reads. */
const BAND_MARGIN = 3;

/** Y += A X. Most of a finite-volume band is zero, and is passed over. */
export function multiplyBanded(a: usize, size: i32, width: i32, x: usize, y: usize, count: i32): void {
  for (let i = 0; i < size; i++) {
    for (let j = max(0, i - width); j <= i; j++) {
      const entry = get(a, (i + 1) * width + j);
      if (entry === 0) continue;
      inline.always(axpy(at(y, i * count), entry, at(x, j * count), count));
      if (j < i) inline.always(axpy(at(y, j * count), entry, at(x, i * count), count));
    }
  }
}

/** Reserves, and returns, the Cholesky factor of the positive definite A + shift · diag(d). */
export function factorBanded(a: usize, size: i32, width: i32, shift: f64, d: usize): usize {
  const stride = width + BAND_MARGIN;
  const l = reserve(size * (stride + 1));
  clear(l, size * (stride + 1));
  for (let i = 0; i < size; i++) {
    const own = at(l, (i + 1) * stride);
    const first = max(0, i - width);
    for (let j = first; j <= i; j++) {
      const other = at(l, (j + 1) * stride);
      const rest =
        get(a, (i + 1) * width + j) - inline.always(dot(at(own, first), at(other, first), j - first));
      set(own, j, j === i ? sqrt(rest + shift * get(d, i)) : rest / get(other, j));
    }
  }
  return l;
}

/** X = (L Lᵀ)⁻¹ X, for the factor of a matrix of this width. */
export function solveBanded(l: usize, size: i32, width: i32, x: usize, count: i32): void {
  const stride = width + BAND_MARGIN;
  solveBand(size, width, count, at(l, stride), stride, 1, true, false, x, count);
  solveBand(size, width, count, at(l, stride), 1, stride, false, false, x, count);
}
