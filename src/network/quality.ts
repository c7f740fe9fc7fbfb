/** How passive, reciprocal and causal sampled data is, with the frequency-domain figures of IEEE 370. */
import { argMax, extent, sum } from "../numeric/grid.js";
import { spectralNorms } from "../numeric/singular.js";
import type { Network } from "./network.js";

export interface Quality {
  /** The IEEE 370 figures PQMi, RQMi and CQMi, in percent; 100 is best. */
  readonly passivity: number;
  readonly reciprocity: number;
  readonly causality: number;
  readonly maxSingularValue: number;
  /** In Hz. */
  readonly maxSingularValueAt: number;
  /** The largest |S(i, j) − S(j, i)|. */
  readonly maxAsymmetry: number;
}

/** The largest singular value at each frequency. */
export function gains(network: Network): Float64Array {
  return spectralNorms(network.ports, network.s);
}

/** Scales down each matrix that has gain, in place. */
export function makePassive(ports: number, s: Float64Array): void {
  const size = 2 * ports * ports;
  spectralNorms(ports, s).forEach((norm, k) => {
    if (norm > 1) for (let at = k * size; at < (k + 1) * size; at++) s[at] /= norm;
  });
}

/** The mean and the largest |S(i, j) − S(j, i)| at each frequency. */
export function asymmetries({ ports: n, frequencies, s }: Network): {
  mean: Float64Array;
  most: Float64Array;
} {
  const [mean, most] = [new Float64Array(frequencies.length), new Float64Array(frequencies.length)];
  for (let k = 0; k < frequencies.length; k++) {
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < i; j++) {
        const a = 2 * ((k * n + i) * n + j);
        const b = 2 * ((k * n + j) * n + i);
        const gap = Math.sqrt((s[a] - s[b]) ** 2 + (s[a + 1] - s[b + 1]) ** 2);
        mean[k] += (2 * gap) / (n * (n - 1));
        most[k] = Math.max(most[k], gap);
      }
    }
  }
  return { mean, most };
}

/** The clockwise share of the turning of the least causal entry's polar plot. */
function clockwiseShare({ ports, frequencies, s }: Network): number {
  const stride = 2 * ports * ports;
  let least = 1;
  for (let first = 0; first < stride; first += 2) {
    let [clockwise, total] = [0, 0];
    for (let k = 2, at = first + stride; k < frequencies.length; k++, at += stride) {
      const turn =
        (s[at + stride] - s[at]) * (s[at + 1] - s[at + 1 - stride]) -
        (s[at + 1 + stride] - s[at + 1]) * (s[at] - s[at - stride]);
      clockwise += Math.max(0, turn);
      total += Math.abs(turn);
    }
    // An entry that is only rounding error turns at random, and says nothing.
    if (total > 1e-24) least = Math.min(least, clockwise / total);
  }
  return least;
}

export function assessQuality(network: Network): Quality {
  // The standard forgives an excess up to `allowed`, and counts a sample as lost at 0.1 beyond that.
  const score = (values: Float64Array, allowed: number): number =>
    100 * Math.max(0, 1 - sum(values.map((value) => Math.max(0, value - allowed) / 0.1)) / values.length);
  const norms = gains(network);
  const { mean, most } = asymmetries(network);
  return {
    passivity: score(norms, 1.00001),
    reciprocity: score(mean, 1e-6),
    causality: 100 * clockwiseShare(network),
    maxSingularValue: norms[argMax(norms)],
    maxSingularValueAt: network.frequencies[argMax(norms)],
    maxAsymmetry: extent(most)[1],
  };
}
