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

function addRow(c: usize, cols: i32, alpha: f64, left: v128, right: v128): void {
  const factor = f64x2.splat(alpha);
  if (cols >= 2) v128.store(c, f64x2.add(v128.load(c), f64x2.mul(factor, left)));
  else set(c, 0, get(c, 0) + alpha * f64x2.extract_lane(left, 0));
  if (cols >= 4) v128.store(c, f64x2.add(v128.load(c, 16), f64x2.mul(factor, right)), 16);
  else if (cols === 3) set(c, 2, get(c, 2) + alpha * f64x2.extract_lane(right, 0));
}

/** Rows of A past the last are taken as the last, and columns of B past the last are read but not used. */
// prettier-ignore
function tile(
  c: usize, ldc: i32, rows: i32, cols: i32, alpha: f64,
  a: usize, aRow: i32, aCol: i32, b: usize, bRow: i32, depth: i32,
): void {
  let c00 = f64x2.splat(0);
  let c01 = c00, c10 = c00, c11 = c00, c20 = c00, c21 = c00, c30 = c00, c31 = c00;
  const second = at(0, min(1, rows - 1) * aRow), third = at(0, min(2, rows - 1) * aRow);
  const fourth = at(0, min(3, rows - 1) * aRow), aStep = at(0, aCol), bStep = at(0, bRow);
  do {
    const b0 = v128.load(b);
    const b1 = v128.load(b, 16);
    let x = v128.load64_splat(a);
    c00 = f64x2.add(c00, f64x2.mul(x, b0));
    c01 = f64x2.add(c01, f64x2.mul(x, b1));
    x = v128.load64_splat(a + second);
    c10 = f64x2.add(c10, f64x2.mul(x, b0));
    c11 = f64x2.add(c11, f64x2.mul(x, b1));
    x = v128.load64_splat(a + third);
    c20 = f64x2.add(c20, f64x2.mul(x, b0));
    c21 = f64x2.add(c21, f64x2.mul(x, b1));
    x = v128.load64_splat(a + fourth);
    c30 = f64x2.add(c30, f64x2.mul(x, b0));
    c31 = f64x2.add(c31, f64x2.mul(x, b1));
    a += aStep;
    b += bStep;
  } while (--depth);
  inline.always(addRow(c, cols, alpha, c00, c01));
  if (rows > 1) inline.always(addRow(at(c, ldc), cols, alpha, c10, c11));
  if (rows > 2) inline.always(addRow(at(c, 2 * ldc), cols, alpha, c20, c21));
  if (rows > 3) inline.always(addRow(at(c, 3 * ldc), cols, alpha, c30, c31));
}

/** C −= A B for up to four rows, with nothing packed. The rows of B, like those of C, are `ld` apart. */
// prettier-ignore
export function subtractStrip(
  c: usize, rows: i32, cols: i32, a: usize, aRow: i32, aCol: i32, b: usize, ld: i32, depth: i32,
): void {
  for (let j = 0; j < cols; j += 4) tile(at(c, j), ld, rows, cols - j, -1, a, aRow, aCol, at(b, j), ld, depth);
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
        const last = lower ? min(width, i + 4 - j0) : width;
        for (let j = 0; j < last; j += 4) {
          tile(
            at(c, i * ldc + j0 + j), ldc, m - i, width - j, alpha,
            packsA ? strip : left, packsA ? 1 : aRow, packsA ? 4 : aCol,
            packsB ? at(block, j * depth) : at(right, j), packsB ? 4 : bRow, depth,
          );
        }
      }
    }
  }
  rewind(position);
}
