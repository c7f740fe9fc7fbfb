/**
 * The perturbation series of one section, to any order (thesis 4.4 to 4.9 and 4.49). In the nominal line's modes,
 * with v = a + b and i = a − b, each order's forward and backward waves are driven by the order before:
 *
 *   a′ = −γ a − (δZ i + δY v) / 2        b′ = γ b − (δZ i − δY v) / 2
 *
 * a is integrated from the near end and b from the far end, so that every exponential decays. The running integrals
 * use Gauss collocation on panels. Waves are n x 2n: a column for each mode entering at each end.
 */
import {
  add,
  cell,
  complex,
  largest,
  mul,
  multiply,
  read,
  sub,
  times,
  turn,
  write,
} from "../../numeric/assembly/complex";
import { at, clear, get, reserve } from "../../numeric/assembly/memory";
import { axpy } from "../../numeric/assembly/vector";
import { deviations, MOST_NODES, nodes, nodesOf, panelCount, phasesOf, ruleOf } from "./panels";
import { block } from "./scattering";
import { matrices, n, SERIES, SHUNT, termOf } from "./terms";

export const DIVERGED = -2;

/** At each node, the forward and the backward wave, or the sources that drive them. */
let waves: usize = 0;

/** The nominal line's own term, and the sources of the first order. Its waves are diagonal, so no product is needed. */
function startSeries(term: usize): void {
  clear(term, 8 * n * n);
  for (let end = 0; end < 2; end++) {
    for (let j = 0; j < n; j++) {
      let entering = complex(1, 0);
      for (let step = 0, node = end ? nodes - 1 : 0; step < panelCount; step++) {
        const panel = end ? panelCount - 1 - step : step;
        const p = nodesOf(panel);
        const table = phasesOf(panel);
        for (let m = 0; m < p; m++, node += 1 - 2 * end) {
          const wave = mul(entering, read(table, m * n + j));
          const dz = cell(deviations, 2 * node * n * n + j);
          const out = cell(waves, 4 * node * n * n + end * n + j);
          for (let i = 0; i < n; i++) {
            const x = times(read(dz, i * n), end ? -1 : 1),
              y = read(dz, (n + i) * n);
            write(out, 2 * n * i, f64x2.neg(mul(add(x, y), wave)));
            write(out, 2 * n * (n + i), mul(sub(x, y), wave));
          }
        }
        entering = mul(entering, read(table, 2 * p * n + j));
      }
      write(block(term, 1 - end, end), 2 * n * j + j, entering);
    }
  }
}

/** Turns the waves at each node into twice the sources of the next order. */
function driveNextOrder(scratch: usize): void {
  const size = 2 * n * n;
  for (let node = 0; node < nodes; node++) {
    const a = cell(waves, 2 * node * size),
      b = cell(a, size);
    for (let k = 0; k < size; k++) {
      const forward = read(a, k),
        backward = read(b, k);
      write(a, k, sub(forward, backward));
      write(b, k, add(forward, backward));
    }
    multiply(scratch, termOf(deviations, node, SERIES), a, n, n, 2 * n);
    multiply(cell(scratch, size), termOf(deviations, node, SHUNT), b, n, n, 2 * n);
    for (let k = 0; k < size; k++) {
      const x = read(scratch, k),
        y = read(scratch, size + k);
      write(a, k, f64x2.neg(add(x, y)));
      write(b, k, sub(x, y));
    }
  }
}

/** Integrates one row of one wave across a panel, two columns at a time. `step` is the distance between nodes. */
function crossPanel(
  state: usize,
  first: usize,
  step: isize,
  panel: i32,
  i: i32,
  keep: bool,
  scratch: usize,
): void {
  const p = nodesOf(panel);
  const rule = at(ruleOf(panel), p);
  const table = cell(phasesOf(panel), i);
  const across = read(table, 2 * p * n);
  for (let col = 0; col < 2 * n; col += 2, first += 32) {
    const start0 = read(state, col),
      start1 = read(state, col + 1);
    let end0 = start0,
      end1 = start1;
    for (let m = 0; m < p; m++) {
      const source = first + m * step;
      const factor = read(table, (p + m) * n),
        turned = turn(factor);
      const s0 = add(
        f64x2.mul(v128.load64_splat(source), factor),
        f64x2.mul(v128.load64_splat(source, 8), turned),
      );
      const s1 = add(
        f64x2.mul(v128.load64_splat(source, 16), factor),
        f64x2.mul(v128.load64_splat(source, 24), turned),
      );
      write(scratch, 2 * m, s0);
      write(scratch, 2 * m + 1, s1);
      end0 = add(end0, times(s0, get(rule, m)));
      end1 = add(end1, times(s1, get(rule, m)));
    }
    write(state, col, mul(across, end0));
    write(state, col + 1, mul(across, end1));
    for (let m = 0, running = at(rule, p); keep && m < p; m++) {
      let sum0 = start0,
        sum1 = start1;
      for (let source = scratch, last = cell(scratch, 2 * p); source < last; source += 32, running += 8) {
        const weight = v128.load64_splat(running);
        sum0 = add(sum0, f64x2.mul(weight, v128.load(source)));
        sum1 = add(sum1, f64x2.mul(weight, v128.load(source, 16)));
      }
      const decay = read(table, m * n);
      v128.store(first + m * step, mul(decay, sum0));
      v128.store(first + m * step, mul(decay, sum1), 16);
    }
  }
}

/** The two running integrals. `term` gets the waves that leave; with `keep`, the waves replace the sources. */
function integrate(term: usize, keep: bool, scratch: usize): void {
  clear(term, 8 * n * n);
  const stride = <isize>cell(0, 4 * n * n);
  for (let back = 0; back < 2; back++) {
    const step = back ? -stride : stride;
    let first = cell(waves, back * (4 * (nodes - 1) + 2) * n * n);
    for (let k = 0; k < panelCount; k++) {
      const panel = back ? panelCount - 1 - k : k;
      for (let i = 0; i < n; i++)
        crossPanel(
          cell(block(term, 1 - back, 0), 2 * n * i),
          cell(first, 2 * n * i),
          step,
          panel,
          i,
          keep,
          scratch,
        );
      first += nodesOf(panel) * step;
    }
  }
}

/**
 * Writes the terms up to `order`. With a `tolerance` they are summed in the first as well, until two in a row come to
 * less than it. Returns the order reached, or DIVERGED.
 */
export function expandSeries(series: usize, order: i32, tolerance: f64): i32 {
  const size = 4 * n * n;
  const scratch = reserve(max(2 * size, 4 * MOST_NODES));
  waves = matrices(4 * nodes);
  startSeries(series);
  for (let used = 1, previous = Infinity; used <= order; used++) {
    if (used > 1) driveNextOrder(scratch);
    const term = cell(series, used * size);
    integrate(term, used < order, scratch);
    if (tolerance === 0) continue;
    axpy(series, 1, term, 2 * size);
    const change = largest(term, size);
    if (change + previous <= tolerance) return used;
    // Terms go as xᵏ / k!, so a large one means that the series will not have died by the last order.
    if (!(change < <f64>order / 16)) break;
    previous = change;
  }
  return tolerance === 0 ? order : DIVERGED;
}
