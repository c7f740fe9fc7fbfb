/** From the modal waves of a section to S at its ports: the boundary system (thesis 4.37), solved for each order. */
import {
  add,
  cell,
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
import { axpy } from "../../numeric/assembly/vector";
import { block } from "./scattering";
import { matrices, n } from "./terms";

/** out += factor · diag(a, a) · x, for 2n x 2n matrices. */
function addAtBothEnds(out: usize, factor: f64, a: usize, x: usize, scratch: usize): void {
  for (let end = 0; end < 2; end++) multiply(block(scratch, end, 0), a, block(x, end, 0), n, n, 2 * n);
  axpy(out, factor, scratch, 8 * n * n);
}

/**
 * `series` holds `count` terms of the matrix that takes entering modal waves to leaving ones. With p and m half the
 * sum and difference of Tv and Ti, the ports' incident wave is p·entering + m·leaving, and the reflected one
 * m·entering + p·leaving. The result keeps powers of the perturbation below `count`.
 */
export function terminate(s: usize, series: usize, count: i32, tv: usize, ti: usize): void {
  const position = mark();
  const size = 4 * n * n;
  const p = matrices(1),
    m = matrices(1),
    entering = matrices(4 * count);
  const work = matrices(4),
    scratch = matrices(4),
    leaving = matrices(4),
    driven = matrices(4);
  for (let k = 0; k < n * n; k++) {
    write(p, k, times(add(read(tv, k), read(ti, k)), 0.5));
    write(m, k, times(sub(read(tv, k), read(ti, k)), 0.5));
  }
  setIdentity(entering, 2 * n);
  clear(work, 2 * size);
  for (let end = 0; end < 2; end++) copyBlock(block(work, end, end), 2 * n, p, n, n);
  addAtBothEnds(work, 1, m, series, scratch);
  solve(work, entering, 2 * n, 2 * n);
  clear(leaving, 2 * size);
  for (let order = 1; order < count; order++) {
    clear(driven, 2 * size);
    for (let j = 1; j <= order; j++) {
      multiply(scratch, cell(series, j * size), cell(entering, (order - j) * size), 2 * n, 2 * n, 2 * n);
      axpy(driven, 1, scratch, 2 * size);
    }
    axpy(leaving, 1, driven, 2 * size);
    clear(work, 2 * size);
    addAtBothEnds(work, -1, m, driven, scratch);
    multiply(cell(entering, order * size), entering, work, 2 * n, 2 * n, 2 * n);
  }
  copy(work, entering, 2 * size);
  for (let order = 1; order < count; order++) axpy(work, 1, cell(entering, order * size), 2 * size);
  multiply(scratch, series, work, 2 * n, 2 * n, 2 * n);
  axpy(leaving, 1, scratch, 2 * size);
  clear(s, 2 * size);
  addAtBothEnds(s, 1, m, work, scratch);
  addAtBothEnds(s, 1, p, leaving, scratch);
  rewind(position);
}
