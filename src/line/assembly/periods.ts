/** The series of a periodic section from that of one period, by joining series power by power. */
import { cell, copyBlock, multiply } from "../../numeric/assembly/complex";
import { clear, copy, mark, rewind } from "../../numeric/assembly/memory";
import { axpy } from "../../numeric/assembly/vector";
import { block } from "./scattering";
import { matrices, n } from "./terms";

function termAt(series: usize, power: i32): usize {
  return cell(series, 4 * n * n * power);
}

/**
 * One power of the waves that leave `end` of the part on one `side` of the joint, into row block `side` of `out`.
 * The part is driven from outside, and by the other part's row block of `inner`.
 */
function scatter(out: usize, part: usize, side: i32, end: i32, inner: usize, power: i32): void {
  const position = mark();
  const factor = matrices(1),
    product = matrices(2);
  out = block(termAt(out, power), side, 0);
  clear(out, 4 * n * n);
  copyBlock(cell(out, side * n), 2 * n, block(termAt(part, power), end, side), 2 * n, n);
  // The nominal line reflects nothing, so waves at the joint need only lower powers of each other.
  for (let k = end === side ? 0 : 1; k <= power; k++) {
    copyBlock(factor, n, block(termAt(part, k), end, 1 - side), 2 * n, n);
    multiply(product, factor, block(termAt(inner, power - k), 1 - side, 0), n, n, 2 * n);
    axpy(out, 1, product, 4 * n * n);
  }
  rewind(position);
}

/** Joins `right` to the far end of `left`, in place. They may be the same series. */
function join(left: usize, right: usize, count: i32): void {
  const position = mark();
  // The waves at the joint, forward and then backward, and those that leave the ends.
  const inner = matrices(4 * count),
    outer = matrices(4 * count);
  for (let power = 0; power < count; power++) {
    scatter(inner, left, 0, 1, inner, power);
    scatter(inner, right, 1, 0, inner, power);
    scatter(outer, left, 0, 0, inner, power);
    scatter(outer, right, 1, 1, inner, power);
  }
  copy(left, outer, 8 * n * n * count);
  rewind(position);
}

/** Replaces the `count` terms of one period by those of `periods` of them. */
export function repeatSeries(series: usize, count: i32, periods: i32): void {
  const position = mark();
  const unit = matrices(4 * count);
  copy(unit, series, 8 * n * n * count);
  for (let left = periods - 1; left > 0; left >>= 1) {
    if (left & 1) join(series, unit, count);
    if (left > 1) join(unit, unit, count);
  }
  rewind(position);
}
