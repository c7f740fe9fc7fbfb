/** Sampled S-parameters as the hybrid matrix of a tree of branches, with the noise that S brings to it. */
import { type Network, sampleAt, statesOf } from "../../network/network.js";
import { complex } from "../../numeric/complex.js";
import {
  type ComplexMatrix,
  multiplyComplex,
  solveComplex,
  tabulateComplex,
} from "../../numeric/complex-matrix.js";
import { type Matrix, multiply, tabulate, zeros } from "../../numeric/matrix.js";
import { type Branch, diagonalEntry, mirrorSign, pathOf, upperEntries } from "./form.js";

export interface Hybrid {
  /** A row of (re, im) pairs for each entry on or above the diagonal. */
  readonly responses: Matrix;
  /** A row for each such entry, with its rms noise at each sample. */
  readonly noise: Matrix;
  /** At each sample, the incident waves in a column for each branch, when it alone is given 1. */
  readonly waves: readonly ComplexMatrix[];
}

const invert = (a: ComplexMatrix): ComplexMatrix =>
  solveComplex(
    a,
    tabulateComplex(a.rows, a.rows, (i, j) => complex(i === j ? 1 : 0)),
  );

export const squaresOf = ({ rows, cols, pairs }: ComplexMatrix): Matrix =>
  tabulate(rows, cols, (i, j) => pairs[2 * (i * cols + j)] ** 2 + pairs[2 * (i * cols + j) + 1] ** 2);

/** What each branch is given and what it answers, in a row, from the ports' voltages and currents in rows. */
function branchStates(
  branches: readonly Branch[],
  { voltages, currents }: ReturnType<typeof statesOf>,
): { givens: ComplexMatrix; answers: ComplexMatrix } {
  const width = 2 * voltages.cols;
  const [givens, answers] = [0, 1].map(() => ({
    ...voltages,
    pairs: new Float64Array(voltages.pairs.length),
  }));
  branches.forEach(({ to, kind }, port) => {
    const across = (kind === "impedance" ? answers : givens).pairs;
    for (let c = 0; c < width; c++) {
      const far = to > 0 ? voltages.pairs[(to - 1) * width + c] : 0;
      across[port * width + c] = voltages.pairs[port * width + c] - far;
    }
    for (const m of pathOf(branches, port)) {
      const through = (branches[m].kind === "impedance" ? givens : answers).pairs;
      for (let c = 0; c < width; c++) through[m * width + c] += currents.pairs[port * width + c];
    }
  });
  return { givens, answers };
}

/**
 * With the givens U = U₀ + B S and the answers Y = Y₀ + A S, H = Y U⁻¹, and so dH = (A − H B) dS U⁻¹.
 * @param noise - Of each entry of S, in a row, at each sample.
 */
export function hybridOf(network: Network, branches: readonly Branch[], noise: Matrix): Hybrid {
  const { ports: n, frequencies, references } = network;
  const entries = upperEntries(n);
  const result = {
    responses: zeros(entries.length, 2 * frequencies.length),
    noise: zeros(entries.length, frequencies.length),
    waves: [] as ComplexMatrix[],
  };
  const diagonal = (power: number, sign: number): ComplexMatrix =>
    tabulateComplex(n, n, (i, j) => complex(i === j ? sign * references[i] ** power : 0));
  const slopes = branchStates(branches, { voltages: diagonal(0.5, 1), currents: diagonal(-0.5, -1) });
  frequencies.forEach((_, k) => {
    const { givens, answers } = branchStates(branches, statesOf(sampleAt(network, k), references));
    const right = invert(givens);
    result.waves.push(right);
    const h = multiplyComplex(answers, right);
    const left = multiplyComplex(h, slopes.givens);
    left.pairs.forEach((value, at) => (left.pairs[at] = slopes.answers.pairs[at] - value));
    const ofS = tabulate(n, n, (i, j) => noise.data[(i * n + j) * noise.cols + k] ** 2);
    const variance = multiply(multiply(squaresOf(left), ofS), squaresOf(right)).data;
    entries.forEach(([i, j], e) => {
      for (let part = 0; part < 2; part++) {
        const mirror = mirrorSign(branches, i, j) * h.pairs[2 * (j * n + i) + part];
        result.responses.data[2 * (e * frequencies.length + k) + part] =
          (h.pairs[2 * (i * n + j) + part] + mirror) / 2;
      }
      result.noise.data[e * frequencies.length + k] = Math.sqrt(
        (variance[i * n + j] + variance[j * n + i]) / 2,
      );
    });
  });
  return result;
}

/** Sample k of the responses as a matrix, for the branches in `chosen`. */
export function matrixAt(
  branches: readonly Branch[],
  responses: Matrix,
  k: number,
  chosen: readonly number[],
): ComplexMatrix {
  const n = chosen.length;
  const pairs = new Float64Array(2 * n * n);
  chosen.forEach((i, a) => {
    for (let b = a; b < n; b++) {
      const from = (diagonalEntry(branches.length, i) + chosen[b] - i) * responses.cols + 2 * k;
      for (let part = 0; part < 2; part++) {
        pairs[2 * (a * n + b) + part] = responses.data[from + part];
        pairs[2 * (b * n + a) + part] = mirrorSign(branches, i, chosen[b]) * responses.data[from + part];
      }
    }
  });
  return { rows: n, cols: n, pairs };
}
