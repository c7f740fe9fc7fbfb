/** Solves with triangular matrices, row-major and in place. T(i, j) is at t[i tRow + j tCol], and B is n x m. */
import { at, get } from "./memory";
import { addStrip, gemm } from "./product";
import { axpy, scale } from "./vector";

/** Up to this many rows, B stays in the first cache, and nothing is gained by halving. */
const LEAF = 48;

/** Where to halve n rows, so that tiles stay whole. */
export function half(n: i32): i32 {
  return ((n >> 1) + 3) & ~3;
}

function less(x: v128, factor: f64, y: v128): v128 {
  return f64x2.sub(x, f64x2.mul(f64x2.splat(factor), y));
}

/** Writes two columns, or the first alone. */
function keep(address: usize, x: v128, both: bool): void {
  if (both) v128.store(address, x);
  else store<f64>(address, f64x2.extract_lane(x, 0));
}

/** The forward substitution of up to four rows. */
function solveCorner(n: i32, m: i32, t: usize, tRow: i32, tCol: i32, unit: bool, b: usize, ldb: i32): void {
  const step = tRow + tCol;
  if (n < 4) {
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < i; j++) axpy(at(b, i * ldb), -get(t, i * tRow + j * tCol), at(b, j * ldb), m);
      if (!unit) scale(at(b, i * ldb), 1 / get(t, i * step), m);
    }
    return;
  }
  const d0 = f64x2.splat(unit ? 1 : 1 / get(t, 0));
  const d1 = f64x2.splat(unit ? 1 : 1 / get(t, step));
  const d2 = f64x2.splat(unit ? 1 : 1 / get(t, 2 * step));
  const d3 = f64x2.splat(unit ? 1 : 1 / get(t, 3 * step));
  const t10 = get(t, tRow);
  const t20 = get(t, 2 * tRow);
  const t21 = get(t, 2 * tRow + tCol);
  const t30 = get(t, 3 * tRow);
  const t31 = get(t, 3 * tRow + tCol);
  const t32 = get(t, 3 * tRow + 2 * tCol);
  for (let j = 0; j < m; j += 2, b += 16) {
    const x0 = f64x2.mul(d0, v128.load(b));
    const x1 = f64x2.mul(d1, less(v128.load(at(b, ldb)), t10, x0));
    const x2 = f64x2.mul(d2, less(less(v128.load(at(b, 2 * ldb)), t20, x0), t21, x1));
    const x3 = f64x2.mul(d3, less(less(less(v128.load(at(b, 3 * ldb)), t30, x0), t31, x1), t32, x2));
    inline.always(keep(b, x0, j + 1 < m));
    inline.always(keep(at(b, ldb), x1, j + 1 < m));
    inline.always(keep(at(b, 2 * ldb), x2, j + 1 < m));
    inline.always(keep(at(b, 3 * ldb), x3, j + 1 < m));
  }
}

/**
 * B = T⁻¹ B, four rows at a time, for a T that reaches no further than `reach` from its diagonal. The three
 * diagonals beyond are read, and must be zero. `unit` takes the main one as 1.
 */
// prettier-ignore
export function solveBand(
  n: i32, reach: i32, m: i32, t: usize, tRow: i32, tCol: i32, lower: bool, unit: bool, b: usize, ldb: i32,
): void {
  if (!lower) {
    // Read from its last entry backwards, it is a lower triangle.
    solveBand(n, reach, m, at(t, (n - 1) * (tRow + tCol)), -tRow, -tCol, true, unit, at(b, (n - 1) * ldb), -ldb);
    return;
  }
  for (let i = 0; i < n; i += 4) {
    const rows = min(4, n - i), depth = min(reach, i);
    const corner = at(t, i * (tRow + tCol)), own = at(b, i * ldb);
    if (depth > 0)
      addStrip(own, ldb, rows, m, -1, at(corner, -depth * tCol), tRow, tCol, at(own, -depth * ldb), ldb, 4, depth);
    solveCorner(rows, m, corner, tRow, tCol, unit, own, ldb);
  }
}

/** The same for a full triangle, which is halved so that products do the work. */
// prettier-ignore
export function solveTriangle(
  n: i32, m: i32, t: usize, tRow: i32, tCol: i32, lower: bool, unit: bool, b: usize, ldb: i32,
): void {
  if (n <= LEAF) {
    solveBand(n, n, m, t, tRow, tCol, lower, unit, b, ldb);
    return;
  }
  const h = half(n);
  const corner = at(t, h * (tRow + tCol));
  const rest = at(b, h * ldb);
  if (lower) {
    solveTriangle(h, m, t, tRow, tCol, lower, unit, b, ldb);
    gemm(n - h, m, h, -1, at(t, h * tRow), tRow, tCol, b, ldb, 1, rest, ldb, false);
    solveTriangle(n - h, m, corner, tRow, tCol, lower, unit, rest, ldb);
  } else {
    solveTriangle(n - h, m, corner, tRow, tCol, lower, unit, rest, ldb);
    gemm(h, m, n - h, -1, at(t, h * tCol), tRow, tCol, rest, ldb, 1, b, ldb, false);
    solveTriangle(h, m, t, tRow, tCol, lower, unit, b, ldb);
  }
}
