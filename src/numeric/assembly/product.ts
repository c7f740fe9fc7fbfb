/** The real matrix product: a 4 x 4 tile is kept in registers, and operands that are read often are packed into strips. */
import { at, get, mark, reserve, rewind, set } from "./memory";

/** Block sizes that keep a strip in the first cache and a block in the second. */
const DEPTH = 192;
const WIDTH = 256;
/** Packing an operand pays once it meets more than this many lines of the other. */
const FEW = 16;

/** Copies `count` lines of `depth` entries into strips of four lines, padded with zeros. */
function pack(target: usize, source: usize, count: i32, depth: i32, lineStep: i32, depthStep: i32): void {
  for (let first = 0; first < count; first += 4) {
    const lines = min(4, count - first);
    let from = at(source, first * lineStep);
    for (let k = 0; k < depth; k++, target += 32, from = at(from, depthStep)) {
      if (lineStep === 1 && lines === 4) {
        v128.store(target, v128.load(from));
        v128.store(target, v128.load(from, 16), 16);
        continue;
      }
      set(target, 0, get(from, 0));
      set(target, 1, lines > 1 ? get(from, lineStep) : 0);
      set(target, 2, lines > 2 ? get(from, 2 * lineStep) : 0);
      set(target, 3, lines > 3 ? get(from, 3 * lineStep) : 0);
    }
  }
}

/** Adds to two entries of C, or to the first alone. */
function addPair(c: usize, both: bool, alpha: f64, sums: v128): void {
  if (both) v128.store(c, f64x2.add(v128.load(c), f64x2.mul(f64x2.splat(alpha), sums)));
  else set(c, 0, get(c, 0) + alpha * f64x2.extract_lane(sums, 0));
}

function addRow(c: usize, cols: i32, alpha: f64, left: v128, right: v128): void {
  inline.always(addPair(c, true, alpha, left));
  inline.always(addPair(c + 16, cols > 3, alpha, right));
}

/**
 * C += alpha A B for up to four rows. Each four columns of B start `bTile` after the four before. Rows of A past the
 * last are taken as the last, and an odd last column of B is read with its neighbour.
 */
// prettier-ignore
export function addStrip(
  c: usize, ldc: i32, rows: i32, cols: i32, alpha: f64,
  a: usize, aRow: i32, aCol: i32, b: usize, bRow: i32, bTile: i32, depth: i32,
): void {
  const second = min(1, rows - 1) * aRow, third = min(2, rows - 1) * aRow, fourth = min(3, rows - 1) * aRow;
  for (; cols > 2; cols -= 4, c += 32, b = at(b, bTile)) {
    let c00 = f64x2.splat(0);
    let c01 = c00, c10 = c00, c11 = c00, c20 = c00, c21 = c00, c30 = c00, c31 = c00;
    let left = a, right = b, terms = depth;
    do {
      const b0 = v128.load(right);
      const b1 = v128.load(right, 16);
      let x = v128.load64_splat(left);
      c00 = f64x2.add(c00, f64x2.mul(x, b0));
      c01 = f64x2.add(c01, f64x2.mul(x, b1));
      x = v128.load64_splat(at(left, second));
      c10 = f64x2.add(c10, f64x2.mul(x, b0));
      c11 = f64x2.add(c11, f64x2.mul(x, b1));
      x = v128.load64_splat(at(left, third));
      c20 = f64x2.add(c20, f64x2.mul(x, b0));
      c21 = f64x2.add(c21, f64x2.mul(x, b1));
      x = v128.load64_splat(at(left, fourth));
      c30 = f64x2.add(c30, f64x2.mul(x, b0));
      c31 = f64x2.add(c31, f64x2.mul(x, b1));
      left = at(left, aCol);
      right = at(right, bRow);
    } while (--terms);
    inline.always(addRow(c, cols, alpha, c00, c01));
    if (rows > 1) inline.always(addRow(at(c, ldc), cols, alpha, c10, c11));
    if (rows > 2) inline.always(addRow(at(c, 2 * ldc), cols, alpha, c20, c21));
    if (rows > 3) inline.always(addRow(at(c, 3 * ldc), cols, alpha, c30, c31));
  }
  if (cols <= 0) return;
  let c0 = f64x2.splat(0);
  let c1 = c0, c2 = c0, c3 = c0;
  for (let k = 0; k < depth; k++, a = at(a, aCol), b = at(b, bRow)) {
    const pair = v128.load(b);
    c0 = f64x2.add(c0, f64x2.mul(v128.load64_splat(a), pair));
    c1 = f64x2.add(c1, f64x2.mul(v128.load64_splat(at(a, second)), pair));
    c2 = f64x2.add(c2, f64x2.mul(v128.load64_splat(at(a, third)), pair));
    c3 = f64x2.add(c3, f64x2.mul(v128.load64_splat(at(a, fourth)), pair));
  }
  inline.always(addPair(c, cols > 1, alpha, c0));
  if (rows > 1) inline.always(addPair(at(c, ldc), cols > 1, alpha, c1));
  if (rows > 2) inline.always(addPair(at(c, 2 * ldc), cols > 1, alpha, c2));
  if (rows > 3) inline.always(addPair(at(c, 3 * ldc), cols > 1, alpha, c3));
}

/**
 * C += alpha A B, with C m x n and rows `ldc` apart. A(i, k) is at a[i aRow + k aCol], and B likewise, so
 * either may be transposed. With `lower`, only tiles that reach the lower triangle of C are computed.
 */
// prettier-ignore
export function gemm(
  m: i32, n: i32, k: i32, alpha: f64,
  a: usize, aRow: i32, aCol: i32,
  b: usize, bRow: i32, bCol: i32,
  c: usize, ldc: i32, lower: bool,
): void {
  const position = mark();
  const strip = reserve(4 * DEPTH + DEPTH * WIDTH), block = at(strip, 4 * DEPTH);
  const packsA = aCol !== 1 && n > FEW, packsB = bCol !== 1 || (m > FEW && bRow > FEW);
  for (let k0 = 0; k0 < k; k0 += DEPTH) {
    const depth = min(DEPTH, k - k0);
    for (let j0 = 0; j0 < n; j0 += WIDTH) {
      const width = min(WIDTH, n - j0);
      const right = at(b, k0 * bRow + j0 * bCol);
      if (packsB) pack(block, right, width, depth, bCol, bRow);
      for (let i = lower ? j0 : 0; i < m; i += 4) {
        const left = at(a, i * aRow + k0 * aCol);
        if (packsA) pack(strip, left, min(4, m - i), depth, aRow, aCol);
        addStrip(
          at(c, i * ldc + j0), ldc, m - i, lower ? min(width, i + 4 - j0) : width, alpha,
          packsA ? strip : left, packsA ? 1 : aRow, packsA ? 4 : aCol,
          packsB ? block : right, packsB ? 4 : bRow, packsB ? 4 * depth : 4, depth,
        );
      }
    }
  }
  rewind(position);
}
