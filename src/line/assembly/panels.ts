/** The section in hand: its Gauss panels, and the nominal line's phases and the deviations at their nodes. */
import {
  exponential,
  mul,
  read,
  reciprocal,
  sub,
  times,
  transpose,
  write,
} from "../../numeric/assembly/complex";
import { at, clear, get, mark, reserve, rewind, set } from "../../numeric/assembly/memory";
import { gemm } from "../../numeric/assembly/product";
import { axpy } from "../../numeric/assembly/vector";
import { transform } from "./modes";
import {
  activeCount,
  activeTerm,
  assemble,
  matrices,
  n,
  SERIES,
  SHUNT,
  termCount,
  termOf,
  terms,
} from "./terms";

/** The most nodes on a panel. */
export const MOST_NODES = 24;

/** For each panel: its length, its node count p, and the address of its rule (p nodes, p weights, p x p running weights). */
let panels: usize = 0;
/** For each panel, the address of its phases. */
let phases: usize = 0;
export let panelCount = 0;
export let nodes = 0;
export let sectionLength = 0.0;
/** δZ and δY at each node. */
export let deviations: usize = 0;

export function lengthOf(panel: i32): f64 {
  return get(panels, 3 * panel);
}

export function nodesOf(panel: i32): i32 {
  return <i32>get(panels, 3 * panel + 1);
}

export function ruleOf(panel: i32): usize {
  return <usize>get(panels, 3 * panel + 2);
}

/** For each mode: exp(−γ t) at the panel's nodes, then length · exp(γ t) / 2 at them, then exp(−γ length). */
export function phasesOf(panel: i32): usize {
  return <usize>get(phases, panel);
}

export function setPanels(table: usize, count: i32): void {
  panels = table;
  panelCount = count;
  nodes = 0;
  sectionLength = 0;
  for (let panel = 0; panel < count; panel++) {
    nodes += nodesOf(panel);
    sectionLength += lengthOf(panel);
  }
}

/** Writes the mean along the panels of the terms' weights, which are given at each node. */
export function averageWeights(mean: usize, table: usize, count: i32, weights: usize, size: i32): void {
  setPanels(table, count);
  clear(mean, size);
  for (let panel = 0; panel < panelCount; panel++) {
    const p = nodesOf(panel);
    for (let m = 0; m < p; m++, weights = at(weights, size)) {
      axpy(mean, (get(ruleOf(panel), p + m) * lengthOf(panel)) / sectionLength, weights, size);
    }
  }
}

export function tabulatePhases(gamma: usize): void {
  phases = reserve(panelCount);
  for (let panel = 0, last = 0; panel < panelCount; panel++) {
    const length = lengthOf(panel);
    const p = nodesOf(panel);
    // Equal steps differ by rounding, since their lengths are differences of positions.
    if (panel > 0 && p === nodesOf(last) && abs(length - lengthOf(last)) < 1e-13 * length) {
      set(phases, panel, get(phases, last));
      continue;
    }
    last = panel;
    const table = reserve(2 * n * (2 * p + 1));
    set(phases, panel, <f64>table);
    for (let i = 0; i < n; i++) {
      const across = exponential(times(read(gamma, i), -length));
      const back = times(reciprocal(across), 0.5 * length);
      write(table, 2 * p * n + i, across);
      // Gauss nodes lie in pairs about the middle, so one exponential serves two.
      for (let m = 0, mirror = p - 1; m <= mirror; m++, mirror--) {
        const decay = exponential(times(read(gamma, i), -length * get(ruleOf(panel), m)));
        const growth = reciprocal(decay);
        write(table, mirror * n + i, mul(across, growth));
        write(table, (p + mirror) * n + i, mul(back, decay));
        write(table, m * n + i, decay);
        write(table, (p + m) * n + i, times(growth, 0.5 * length));
      }
    }
  }
}

/**
 * One kind of term summed at every node, and taken to the modes by T. Whichever are fewer go there: terms or sums.
 * A line that has modes has a term of each kind.
 */
function tabulateKind(kind: i32, weights: usize, t: usize): void {
  const position = mark();
  const transposed = matrices(1),
    scratch = matrices(1);
  transpose(transposed, t, n);
  const first = activeTerm(kind, 0);
  const count = activeTerm(kind, activeCount(kind) - 1) + 1 - first;
  if (count < nodes) {
    const modal = matrices(count),
      size = 2 * n * n;
    for (let k = 0; k < count; k++)
      transform(at(modal, k * size), termOf(terms, first + k, kind), t, transposed, scratch);
    gemm(
      nodes,
      size,
      count,
      1,
      at(weights, first),
      termCount,
      1,
      modal,
      size,
      1,
      termOf(deviations, 0, kind),
      2 * size,
      false,
    );
  } else {
    for (let node = 0; node < nodes; node++) {
      const out = termOf(deviations, node, kind);
      assemble(out, kind, at(weights, node * termCount), 1);
      transform(out, out, t, transposed, scratch);
    }
  }
  rewind(position);
}

/** Takes Z and Y at each node to the modes, less diag(γ). Whatever the modes left off the diagonal stays in. */
export function tabulateDeviations(weights: usize, gamma: usize, tv: usize, ti: usize): void {
  deviations = matrices(2 * nodes);
  clear(deviations, 4 * n * n * nodes);
  tabulateKind(SERIES, weights, ti);
  tabulateKind(SHUNT, weights, tv);
  for (let i = 0; i < n; i++) {
    for (let k = 0, e = i * n + i; k < 2 * nodes; k++, e += n * n)
      write(deviations, e, sub(read(deviations, e), read(gamma, i)));
  }
}
