/**
 * The impedances that a part shows. Each branch is seen with the others as H has them, with each of those changed from
 * open to shorted or the reverse, and with all open and all shorted. So is each port, with the others open and shorted.
 */
import { type Complex, complex, div } from "../../numeric/complex.js";
import { type ComplexMatrix, solveComplex, tabulateComplex } from "../../numeric/complex-matrix.js";
import { type Matrix, row, zeros } from "../../numeric/matrix.js";
import type { Layout } from "./branches.js";
import { diagonalEntry, pathOf } from "./form.js";
import { matrixAt } from "./hybrid.js";

/** A way to end the active branches: some trade what they are given for what they answer. */
export interface Bench {
  readonly traded: readonly boolean[];
  /** A column for each view, with what the branches are then given, and whether the answer is an impedance. */
  readonly probes: ComplexMatrix;
  readonly isImpedance: readonly boolean[];
}

export function benchesOf({ branches, active }: Layout): Bench[] {
  const kinds = active.map((m) => branches[m].kind === "impedance");
  const isMixed = kinds.includes(true) && kinds.includes(false);
  const choices = [
    kinds.map(() => false),
    kinds.map(() => true),
    ...(isMixed ? [kinds, kinds.map((own) => !own)] : []),
  ];
  return choices.map((traded) => {
    const isImpedance = kinds.map((own, i) => own !== traded[i]);
    // Where all are given currents, or all voltages, one port can be given 1 and the others 0.
    const isAlike = active.length === branches.length && !isImpedance.includes(!isImpedance[0]);
    const weightOf = (port: number, m: number): number =>
      isImpedance[0]
        ? Number(pathOf(branches, port).includes(m))
        : Number(m === port) - Number(branches[m].to === port + 1);
    const ports = (isAlike ? active : [])
      .map((port) => active.map((m) => weightOf(port, m)))
      .filter((weights) => weights.filter((weight) => weight !== 0).length > 1);
    const n = active.length;
    return {
      traded,
      probes: tabulateComplex(n, n + ports.length, (m, c) =>
        complex(c < n ? Number(m === c) : ports[c - n][m]),
      ),
      isImpedance: [...isImpedance, ...ports.map(() => isImpedance[0])],
    };
  });
}

/** What one view reads at one sample. */
export interface Reading {
  readonly value: Complex;
  readonly isImpedance: boolean;
  /** |x|², where x is what H is given meanwhile. An error E in H changes the value by ± the sum of xⱼ Eⱼₖ xₖ. */
  readonly gains: Float64Array;
}

function read(h: ComplexMatrix, { traded, probes, isImpedance }: Bench): Reading[] {
  const [n, count] = [h.rows, probes.cols];
  const givens = h.pairs.slice();
  for (let i = 0; i < n; i++) if (!traded[i]) givens.fill(0, 2 * i * n, 2 * (i + 1) * n)[2 * i * (n + 1)] = 1;
  const x = traded.includes(true) ? solveComplex({ ...h, pairs: givens }, probes).pairs : probes.pairs;
  const gains = zeros(count, n);
  return isImpedance.map((kind, c) => {
    let [re, im] = [0, 0];
    for (let i = 0, at = 2 * c; i < n; i++, at += 2 * count) {
      gains.data[c * n + i] = x[at] ** 2 + x[at + 1] ** 2;
      const weight = probes.pairs[at];
      if (weight !== 0 && traded[i]) [re, im] = [re + weight * x[at], im + weight * x[at + 1]];
      if (weight === 0 || traded[i]) continue;
      for (let j = 2 * i * n, k = 2 * c; k < x.length; j += 2, k += 2 * count) {
        re += weight * (h.pairs[j] * x[k] - h.pairs[j + 1] * x[k + 1]);
        im += weight * (h.pairs[j] * x[k + 1] + h.pairs[j + 1] * x[k]);
      }
    }
    return { value: complex(re, im), isImpedance: kind, gains: row(gains, c) };
  });
}

/** Every view's reading at sample k, in the same order for any responses. */
export function readingsAt(
  layout: Layout,
  benches: readonly Bench[],
  responses: Matrix,
  k: number,
): Reading[] {
  const h = matrixAt(layout.branches, responses, k, layout.active);
  return layout.active.length > 0 ? benches.flatMap((bench) => read(h, bench)) : [];
}

export const impedanceOf = ({ value, isImpedance }: Reading): Complex =>
  isImpedance ? value : div(complex(1), value);

/** An impedance in ohms, and its rms noise. */
export interface View {
  readonly z: Complex;
  readonly noise: number;
}

/** @param noise - Of each entry of H on or above the diagonal, in a row, at each sample. */
export function viewOf({ branches, active }: Layout, reading: Reading, noise: Matrix, k: number): View {
  const { value, isImpedance, gains } = reading;
  let variance = 0;
  for (let a = 0; a < active.length; a++) {
    const first = diagonalEntry(branches.length, active[a]) - active[a];
    for (let b = a; b < active.length && gains[a] !== 0; b++)
      variance +=
        (a === b ? 1 : 2) * gains[a] * gains[b] * noise.data[(first + active[b]) * noise.cols + k] ** 2;
  }
  const level = Math.sqrt(variance);
  return { z: impedanceOf(reading), noise: isImpedance ? level : level / (value.re ** 2 + value.im ** 2) };
}
