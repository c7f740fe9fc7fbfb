/**
 * The series cut after two steps, at a third of the cost of the general recursion. With α = exp(−γ z), β = exp(γ z),
 * P = (δZ + δY) / 2 and Q = (δZ − δY) / 2, let A = −β P α, B = β Q β and C = α Q α. Apart from a factor exp(−γ length)
 * on the far end's rows and columns, the first term is the integral of [[C, Aᵀ], [A, B]]. The second is F + Fᵀ, where
 *
 *   F = ∫ [C; A](z) ∫ᶻ [A, B](t) dt dz
 *
 * holds the paths that run forward between their two scatterings. By reciprocity, Fᵀ holds those that run backward.
 */
import {
  add,
  cell,
  complex,
  mul,
  multiply,
  read,
  real,
  reciprocal,
  sub,
  times,
  write,
} from "../../numeric/assembly/complex";
import { at, clear, get, reserve } from "../../numeric/assembly/memory";
import {
  deviations,
  lengthOf,
  MOST_NODES,
  nodes,
  nodesOf,
  panelCount,
  phasesOf,
  ruleOf,
  sectionLength,
} from "./panels";
import { block } from "./scattering";
import { matrices, n } from "./terms";

/** In nepers. β² stays far inside the range of a double. */
const MOST_LOSS = 100.0;

export function fitsInRange(gamma: usize): bool {
  for (let i = 0; i < n; i++) if (!(abs(real(read(gamma, i))) * sectionLength < MOST_LOSS)) return false;
  return true;
}

/** Writes α and β of mode i at each node, and returns α at the far end. */
function tabulateWaves(out: usize, i: i32): v128 {
  let alpha = complex(1, 0);
  for (let panel = 0; panel < panelCount; panel++) {
    const p = nodesOf(panel);
    const table = cell(phasesOf(panel), i);
    const beta = times(reciprocal(alpha), 2 / lengthOf(panel));
    for (let m = 0; m < p; m++, out += 32) {
      write(out, 0, mul(alpha, read(table, m * n)));
      write(out, 1, mul(beta, read(table, (p + m) * n)));
    }
    alpha = mul(alpha, read(table, 2 * p * n));
  }
  return alpha;
}

/** Entry (i, j) along the section: C and A with their weights in `outer`, the running integrals of A and B in `inner`. */
function sweepEntry(
  first: usize,
  outer: usize,
  inner: usize,
  waves: usize,
  i: i32,
  j: i32,
  scratch: usize,
): void {
  const size = n * n;
  const lower = size * nodes;
  let row = cell(waves, 2 * i * nodes),
    column = cell(waves, 2 * j * nodes);
  let deviation = cell(deviations, i * n + j);
  outer = cell(outer, (i * n + j) * nodes);
  inner = cell(inner, 2 * n * i * nodes + j);
  let totalA = complex(0, 0),
    totalB = totalA,
    totalC = totalA;
  for (let panel = 0; panel < panelCount; panel++) {
    const p = nodesOf(panel);
    const weights = at(ruleOf(panel), p);
    const half = 0.5 * lengthOf(panel);
    const startA = totalA,
      startB = totalB;
    for (let m = 0; m < p; m++, row += 32, column += 32, outer += 16, deviation = cell(deviation, 2 * size)) {
      const z = read(deviation, 0),
        y = read(deviation, size);
      const q = times(sub(z, y), half),
        weight = get(weights, m);
      let a = times(add(z, y), -half);
      if (i !== j) a = mul(read(row, 1), mul(read(column, 0), a));
      const b = mul(read(row, 1), mul(read(column, 1), q));
      const c = times(mul(read(row, 0), mul(read(column, 0), q)), weight);
      write(scratch, 2 * m, a);
      write(scratch, 2 * m + 1, b);
      write(outer, 0, c);
      write(outer, lower, times(a, weight));
      totalA = add(totalA, times(a, weight));
      totalB = add(totalB, times(b, weight));
      totalC = add(totalC, c);
    }
    for (let m = 0, running = at(weights, p); m < p; m++, inner = cell(inner, 2 * n)) {
      let sumA = startA,
        sumB = startB;
      for (let source = scratch, last = cell(scratch, 2 * p); source < last; source += 32, running += 8) {
        const weight = v128.load64_splat(running);
        sumA = add(sumA, f64x2.mul(weight, v128.load(source)));
        sumB = add(sumB, f64x2.mul(weight, v128.load(source, 16)));
      }
      write(inner, 0, sumA);
      write(inner, n, sumB);
    }
  }
  write(block(first, 0, 0), 2 * n * i + j, totalC);
  write(block(first, 1, 0), 2 * n * i + j, totalA);
  write(block(first, 0, 1), 2 * n * j + i, totalA);
  write(block(first, 1, 1), 2 * n * i + j, totalB);
}

/** Writes the terms of orders 0, 1 and 2. */
export function expandTwice(series: usize): void {
  const ports = 2 * n;
  const first = cell(series, ports * ports),
    second = cell(first, ports * ports);
  const outer = matrices(2 * nodes),
    inner = matrices(2 * nodes),
    forward = matrices(4);
  const waves = reserve(4 * n * nodes),
    ends = reserve(2 * ports),
    scratch = reserve(4 * MOST_NODES);
  clear(series, 2 * ports * ports);
  for (let i = 0; i < n; i++) {
    const across = tabulateWaves(cell(waves, 2 * i * nodes), i);
    write(ends, i, complex(1, 0));
    write(ends, n + i, across);
    write(block(series, 0, 1), ports * i + i, across);
    write(block(series, 1, 0), ports * i + i, across);
  }
  for (let i = 0; i < n; i++)
    for (let j = 0; j < n; j++) sweepEntry(first, outer, inner, waves, i, j, scratch);
  multiply(forward, outer, inner, ports, n * nodes, ports);
  for (let i = 0; i < ports; i++) {
    for (let j = 0; j < ports; j++) {
      const factor = mul(read(ends, i), read(ends, j));
      write(first, ports * i + j, mul(factor, read(first, ports * i + j)));
      write(
        second,
        ports * i + j,
        mul(factor, add(read(forward, ports * i + j), read(forward, ports * j + i))),
      );
    }
  }
}
