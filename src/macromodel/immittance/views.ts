/**
 * The impedances that a part shows. Each branch is seen with the others as H has them, with each of those changed from
 * open to shorted or the reverse, and with all open and all shorted. So is each port, with the other ports open and shorted.
 */
import { abs, type Complex, complex, div } from "../../numeric/complex.js";
import {
  adjoint,
  type ComplexMatrix,
  entry,
  multiplyComplex,
  tabulateComplex,
} from "../../numeric/complex-matrix.js";
import { range } from "../../numeric/grid.js";
import { type Matrix, multiply, tabulate } from "../../numeric/matrix.js";
import type { Layout } from "./branches.js";
import { diagonalEntry, pathOf } from "./form.js";
import { invert, matrixAt, squaresOf } from "./hybrid.js";

/** A hybrid matrix H′ of the active branches in which some have traded what they are given for what they answer. */
export interface Exchange {
  /** Its diagonal, then any ports' own responses, and whether each of those is an impedance. */
  readonly diagonal: readonly Complex[];
  readonly isImpedance: readonly boolean[];
  /** |X|², where an error E in H changes H′(i, i) by ± the sum of X(j, i) E(j, k) X(k, i). */
  readonly gains: Matrix;
}

/**
 * If all branches are given currents, or all voltages: a column for each branch, and then, for each port that is not
 * simply a branch, one with what the branches are given when that port alone is.
 */
function probesOf({ branches, active }: Layout, isImpedance: readonly boolean[]): ComplexMatrix | undefined {
  if (active.length < branches.length || isImpedance.includes(!isImpedance[0])) return undefined;
  const ports = active
    .map((port) =>
      isImpedance[0]
        ? active.map((m) => Number(pathOf(branches, port).includes(m)))
        : active.map((m) => Number(m === port) - Number(branches[m].to === port + 1)),
    )
    .filter((probe) => probe.filter((weight) => weight !== 0).length > 1);
  const n = active.length;
  return tabulateComplex(n, n + ports.length, (m, c) => complex(c < n ? Number(m === c) : ports[c - n][m]));
}

/** H itself at sample k, and then its exchanges. */
export function exchangesAt(layout: Layout, responses: Matrix, k: number): Exchange[] {
  const { branches, active } = layout;
  const h = matrixAt(branches, responses, k, active);
  const kinds = active.map((m) => branches[m].kind === "impedance");
  const isMixed = kinds.includes(true) && kinds.includes(false);
  const choices = [
    kinds.map(() => false),
    kinds.map(() => true),
    ...(isMixed ? [kinds, kinds.map((own) => !own)] : []),
  ];
  const width = 2 * h.cols;
  return choices.map((traded) => {
    const [givens, answers] = [true, false].map((side) => {
      const pairs = h.pairs.slice();
      traded.forEach((own, i) => {
        if (own !== side) pairs.fill(0, i * width, (i + 1) * width)[i * width + 2 * i] = 1;
      });
      return { ...h, pairs };
    });
    const x = traded.includes(true) ? invert(givens) : givens;
    const exchanged = traded.includes(true) ? multiplyComplex(answers, x) : h;
    const isImpedance = kinds.map((own, i) => own !== traded[i]);
    const probes = probesOf(layout, isImpedance);
    const answered = probes
      ? multiplyComplex(adjoint(probes), multiplyComplex(exchanged, probes))
      : exchanged;
    return {
      diagonal: range(answered.rows).map((i) => entry(answered, i, i)),
      isImpedance: range(answered.rows).map((i) => isImpedance[i] ?? isImpedance[0]),
      gains: squaresOf(probes ? multiplyComplex(x, probes) : x),
    };
  });
}

/** An impedance in ohms, and its rms noise. */
export interface View {
  readonly z: Complex;
  readonly noise: number;
}

/** Every view at sample k, in the same order for any responses. */
export function viewsAt(layout: Layout, responses: Matrix, k: number, noise?: Matrix): View[] {
  const { branches, active } = layout;
  const variances =
    noise &&
    tabulate(active.length, active.length, (a, b) => {
      const [i, j] = [active[Math.min(a, b)], active[Math.max(a, b)]];
      return noise.data[(diagonalEntry(branches.length, i) + j - i) * noise.cols + k] ** 2;
    });
  return exchangesAt(layout, responses, k).flatMap(({ diagonal, isImpedance, gains }) => {
    const spread = variances && multiply(gains, multiply(variances, gains), "AtB");
    return diagonal.map((value, i) => {
      const level = Math.sqrt(spread?.data[i * (diagonal.length + 1)] ?? 0);
      return isImpedance[i]
        ? { z: value, noise: level }
        : { z: div(complex(1), value), noise: level / abs(value) ** 2 };
    });
  });
}
