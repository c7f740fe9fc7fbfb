/** 2n x 2n S matrices, with the near ports first. */
import {
  add,
  cell,
  complex,
  copyBlock,
  multiply,
  read,
  setIdentity,
  solve,
  sub,
  times,
  write,
} from "../../numeric/assembly/complex";
import { clear, copy, mark, rewind } from "../../numeric/assembly/memory";
import { axpy, scale } from "../../numeric/assembly/vector";
import { matrices, n } from "./terms";

/** Block (i, j) of a 2n x 2n matrix. */
export function block(s: usize, i: i32, j: i32): usize {
  return cell(s, 2 * n * n * i + n * j);
}

/** The S of no line at all. */
export function setThrough(s: usize): void {
  clear(s, 8 * n * n);
  for (let i = 0; i < n; i++) {
    write(s, 2 * n * i + n + i, complex(1, 0));
    write(s, 2 * n * (n + i) + i, complex(1, 0));
  }
}

function isThrough(s: usize): bool {
  for (let i = 0; i < 2 * n; i++) {
    for (let j = 0; j < 2 * n; j++)
      if (!i64x2.all_true(f64x2.eq(read(s, 2 * n * i + j), complex(abs(i - j) === n ? 1 : 0, 0))))
        return false;
  }
  return true;
}

/** Joins `right` to the far end of `left`, in place. They may be the same matrix. */
export function cascade(left: usize, right: usize): void {
  const rows = 4 * n * n;
  if (isThrough(left)) return copy(left, right, 2 * rows);
  const position = mark();
  const a = matrices(1),
    b = matrices(1),
    loop = matrices(1);
  const forward = matrices(2),
    backward = matrices(2),
    result = matrices(4);
  // The waves at the joint, for each incident wave: f = L21 x + L22 g, and g = R11 f + R12 y.
  copyBlock(a, n, block(left, 1, 1), 2 * n, n);
  multiply(forward, a, right, n, n, 2 * n);
  setIdentity(loop, n);
  copyBlock(b, n, forward, 2 * n, n);
  axpy(loop, -1, b, 2 * n * n);
  copyBlock(forward, 2 * n, block(left, 1, 0), 2 * n, n);
  solve(loop, forward, n, 2 * n);
  for (let i = 1; i >= 0; i--) {
    const out = i === 1 ? block(result, 1, 0) : backward;
    copyBlock(a, n, block(right, i, 0), 2 * n, n);
    multiply(out, a, forward, n, n, 2 * n);
    for (let r = 0; r < n; r++) axpy(cell(out, 2 * n * r + n), 1, cell(block(right, i, 1), 2 * n * r), 2 * n);
  }
  copyBlock(a, n, block(left, 0, 1), 2 * n, n);
  multiply(result, a, backward, n, n, 2 * n);
  for (let r = 0; r < n; r++) axpy(cell(result, 2 * n * r), 1, cell(left, 2 * n * r), 2 * n);
  copy(left, result, 2 * rows);
  rewind(position);
}

/** Joins `count` copies of `unit`, which it destroys, to `total`, by repeated doubling. */
export function cascadeRepeated(total: usize, unit: usize, count: f64): void {
  for (let left = <i64>count; left > 0; left >>= 1) {
    if (left & 1) cascade(total, unit);
    if (left > 1) cascade(unit, unit);
  }
}

/** The S of a reciprocal line from its chain matrix, which takes (V, I) at the near end to the far end. */
export function fromChain(s: usize, chain: usize): void {
  const position = mark();
  const t12 = matrices(1),
    t22 = matrices(1),
    upper = matrices(2),
    lower = matrices(2);
  clear(upper, 4 * n * n);
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) {
      const at = 2 * n * i + j;
      const a = read(block(chain, 0, 0), at),
        b = read(block(chain, 0, 1), at);
      const c = read(block(chain, 1, 0), at),
        d = read(block(chain, 1, 1), at);
      write(t12, i * n + j, times(add(sub(a, b), sub(c, d)), 0.5));
      write(t22, i * n + j, times(sub(sub(a, b), sub(c, d)), 0.5));
      write(upper, at, sub(add(c, d), add(a, b)));
    }
    write(upper, 2 * n * i + n + i, complex(2, 0));
  }
  scale(upper, 0.5, 4 * n * n);
  solve(t22, upper, n, 2 * n);
  multiply(lower, t12, upper, n, n, 2 * n);
  copy(s, upper, 4 * n * n);
  copyBlock(block(s, 1, 1), 2 * n, cell(lower, n), 2 * n, n);
  // S21 is the transpose of S12. Computing it from the chain matrix would cancel on a lossy line.
  for (let i = 0; i < n; i++)
    for (let j = 0; j < n; j++) write(block(s, 1, 0), 2 * n * i + j, read(upper, 2 * n * j + n + i));
  rewind(position);
}
