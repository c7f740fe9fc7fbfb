/** Real factorisations, row-major and in place. Each halves its matrix, so that products do the work. */
import { at, get, reserve, rewind, set } from "./memory";
import { gemm } from "./product";
import { half, solveTriangle } from "./triangle";
import { dot, largestAt, swap } from "./vector";

/** Up to this many columns, plain loops beat a product. */
const LEAF = 4;

/** LU with row pivoting of `width` columns from `first` on. pivots[j] is the row swapped with row j. */
export function factorLu(a: usize, n: i32, first: i32, width: i32, pivots: usize): void {
  if (width <= LEAF) {
    for (let j = first; j < first + width; j++) {
      let best = j;
      let most = 0.0;
      for (let i = j; i < n; i++) {
        if (!(abs(get(a, i * n + j)) > most)) continue;
        best = i;
        most = abs(get(a, i * n + j));
      }
      set(pivots, j, best);
      if (best !== j) swap(at(a, j * n), at(a, best * n), n);
      const pivot = at(a, j * n + j);
      const inverse = 1 / get(pivot, 0);
      const rest = first + width - j;
      for (let i = j + 1, own = at(pivot, n); i < n; i++, own = at(own, n)) {
        const factor = get(own, 0) * inverse;
        set(own, 0, factor);
        for (let k = 1; k < rest; k++) set(own, k, get(own, k) - factor * get(pivot, k));
      }
    }
    return;
  }
  const h = half(width);
  const corner = at(a, first * n + first);
  factorLu(a, n, first, h, pivots);
  solveTriangle(h, width - h, corner, n, 1, true, true, at(corner, h), n);
  const below = at(corner, h * n);
  gemm(n - first - h, width - h, h, -1, below, n, 1, at(corner, h), n, 1, at(below, h), n, false);
  factorLu(a, n, first + h, width - h, pivots);
}

/** B = A⁻¹ B from the factors and pivots of A; B is n x m. */
export function solveLu(factors: usize, pivots: usize, n: i32, b: usize, m: i32): void {
  for (let i = 0; i < n; i++) {
    const other = <i32>get(pivots, i);
    if (other !== i) swap(at(b, i * m), at(b, other * m), m);
  }
  solveTriangle(n, m, factors, n, 1, true, true, b, m);
  solveTriangle(n, m, factors, n, 1, false, false, b, m);
}

/** Cholesky factor, in the lower triangle, of `width` columns from `first` on. False if not positive definite. */
export function factorCholesky(a: usize, n: i32, first: i32, width: i32): bool {
  if (width <= LEAF) {
    for (let i = first; i < n; i++) {
      for (let j = first; j <= min(i, first + width - 1); j++) {
        const rest = get(a, i * n + j) - dot(at(a, i * n + first), at(a, j * n + first), j - first);
        if (i === j && !(rest > 0)) return false;
        set(a, i * n + j, i === j ? sqrt(rest) : rest / get(a, j * n + j));
      }
    }
    return true;
  }
  const h = half(width);
  if (!factorCholesky(a, n, first, h)) return false;
  const below = at(a, (first + h) * n + first);
  gemm(n - first - h, width - h, h, -1, below, n, 1, below, 1, n, at(below, h), n, true);
  return factorCholesky(a, n, first + h, width - h);
}

/**
 * Cholesky's method with diagonal pivoting, for as long as a pivot is above `tolerance`. Returns their count, and
 * leaves their rows in `kept`. Row i of the n x n matrix `l`, which must start as zero, is that of the factor.
 */
export function factorPivoted(gram: usize, n: i32, tolerance: f64, l: usize, kept: usize): i32 {
  const rest = reserve(n);
  for (let i = 0; i < n; i++) set(rest, i, get(gram, i * (n + 1)));
  let k = 0;
  for (; k < n; k++) {
    const p = largestAt(rest, n);
    if (!(get(rest, p) > tolerance)) break;
    const pivot = sqrt(get(rest, p));
    set(l, p * n + k, pivot);
    set(kept, k, p);
    set(rest, p, 0);
    for (let i = 0; i < n; i++) {
      if (get(rest, i) === 0) continue;
      const entry = (get(gram, p * n + i) - dot(at(l, i * n), at(l, p * n), k)) / pivot;
      set(l, i * n + k, entry);
      set(rest, i, max(0, get(rest, i) - entry * entry));
    }
  }
  rewind(rest);
  return k;
}
