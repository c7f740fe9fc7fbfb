/**
 * The exact form of a part's model: an impedance, an admittance, or a hybrid of the two.
 *
 * The ports and the reference are joined by a tree of branches. A branch's voltage is that between its ends, and its
 * current is the total into the ports that hang from it, so the branches take the same power as the ports. An
 * impedance branch is given its current and answers with its voltage; an admittance branch does the reverse:
 *
 *   answers = H(s) · givens,   H(s) = H(0) + Σₖ Rₖ s / (s − pₖ)
 *
 * A series part is one branch between its ports, and a shunt part one to the reference, so neither needs the Z or the
 * Y that it lacks. Every fraction vanishes at DC, so milliohms and gigaohms there are no difference of large numbers.
 */
import { type Network, emptyNetwork, sampleAt, scatteringOf } from "../../network/network.js";
import type { Complex } from "../../numeric/complex.js";
import type { ComplexMatrix } from "../../numeric/complex-matrix.js";
import { orderOf } from "../../numeric/fractions.js";
import { type Matrix, multiply, zeros } from "../../numeric/matrix.js";

/** Branch m starts at port m + 1. */
export interface Branch {
  /** The port at its other end, counted from 1, or 0 for the reference. */
  readonly to: number;
  readonly kind: "impedance" | "admittance";
}

/** The relative errors that a part's model is judged by, beyond the data's own noise. */
export interface PartAccuracy {
  /** The largest error in impedance, and its frequency in Hz. */
  readonly impedanceError: number;
  readonly impedanceErrorAt: number;
  /** The error in the real part of impedance that 95 % of the samples are within, and a frequency that has it. */
  readonly lossError: number;
  readonly lossErrorAt: number;
}

export interface Immittance {
  readonly branches: readonly Branch[];
  /** In rad/s. Of each complex pair, only the one above the real axis is listed. */
  readonly poles: readonly Complex[];
  /**
   * In ohms, siemens or neither. A row of R for each real pole, rows of Re R and Im R for each pair, and last a row of
   * H(0). A column for each entry on or above the diagonal, row by row. The part is reciprocal, so the entry's mirror
   * is the same between branches of one kind, and its negative between two kinds.
   */
  readonly coefficients: Matrix;
  /** What its fit reached. */
  readonly accuracy?: PartAccuracy;
}

/**
 * What stands for an open in siemens, and for a short in ohms. They keep a simulator's matrix regular, and are a
 * thousand times beyond the gigaohms and microohms that data resolves.
 */
export const LEAST = { admittance: 1e-12, impedance: 1e-9 } as const;

/**
 * The term in s, an inductance or a capacitance, is a fraction whose pole lies this many times above the band. That
 * leaves it a Q above 10⁷, and the form with one kind of term and a finite value at infinity.
 */
export const FAR = 1e7;

export const orderOfImmittance = (form: Immittance): number => orderOf(form.poles);

/** The row and column of each entry on or above the diagonal. */
export function upperEntries(size: number): [number, number][] {
  const entries: [number, number][] = [];
  for (let i = 0; i < size; i++) for (let j = i; j < size; j++) entries.push([i, j]);
  return entries;
}

/** Where entry (i, i) stands among those on or above the diagonal. */
export const diagonalEntry = (size: number, i: number): number => i * size - (i * (i - 1)) / 2;

/** H(j, i) / H(i, j) */
export const mirrorSign = (branches: readonly Branch[], i: number, j: number): number =>
  branches[i].kind === branches[j].kind ? 1 : -1;

/** The branches on the way from a port, counted from 0, to the reference. */
export function pathOf(branches: readonly Pick<Branch, "to">[], port: number): number[] {
  const path: number[] = [];
  for (let m = port; m >= 0; m = branches[m].to - 1) path.push(m);
  return path;
}

/**
 * A row for each function of the form, holding its (re, im) at each s = jω. With u = s / (s − p) and v the same for
 * the conjugate, a real pole gives u, and a pair gives u + v and j (u − v). The constant 1 comes last.
 */
export function highPassAt(poles: readonly Complex[], omegas: ArrayLike<number>): Matrix {
  const basis = zeros(orderOf(poles) + 1, 2 * omegas.length);
  const { data, cols } = basis;
  let at = 0;
  for (const { re, im } of poles) {
    for (let k = 0; k < omegas.length; k++, at += 2) {
      const omega = omegas[k];
      if (im === 0) {
        const size = omega / (omega * omega + re * re);
        data[at] = omega * size;
        data[at + 1] = -re * size;
        continue;
      }
      // Over the common denominator, no real part is the difference of larger numbers far below the pole.
      const [real, imaginary] = [re * re + (im - omega) * (im + omega), -2 * re * omega];
      const size = (2 * omega) / (real * real + imaginary * imaginary);
      data[at] = -size * (omega * real + re * imaginary);
      data[at + 1] = size * (omega * imaginary - re * real);
      data[at + cols] = -size * im * imaginary;
      data[at + cols + 1] = -size * im * real;
    }
    if (im > 0) at += cols;
  }
  for (; at < data.length; at += 2) data[at] = 1;
  return basis;
}

/** A row for each entry on or above the diagonal of H, holding its (re, im) at each angular frequency. */
export function responsesAt(form: Omit<Immittance, "branches">, omegas: ArrayLike<number>): Matrix {
  return multiply(form.coefficients, highPassAt(form.poles, omegas), "AtB");
}

/** The port voltages and currents when each branch in turn is given 1, from sample k of the responses. */
function statesAt(branches: readonly Branch[], responses: Matrix, k: number): [ComplexMatrix, ComplexMatrix] {
  const n = branches.length;
  const square = (): Float64Array => new Float64Array(2 * n * n);
  const [across, through, voltages, currents] = [square(), square(), square(), square()];
  const answersOf = (m: number): Float64Array => (branches[m].kind === "impedance" ? across : through);
  for (let i = 0, from = 2 * k; i < n; i++) {
    (branches[i].kind === "impedance" ? through : across)[2 * i * (n + 1)] = 1;
    for (let j = i; j < n; j++, from += responses.cols) {
      for (let part = 0; part < 2; part++) {
        answersOf(i)[2 * (i * n + j) + part] = responses.data[from + part];
        answersOf(j)[2 * (j * n + i) + part] = mirrorSign(branches, i, j) * responses.data[from + part];
      }
    }
  }
  branches.forEach(({ to }, port) => {
    for (let m = port; m >= 0; m = branches[m].to - 1)
      for (let c = 0; c < 2 * n; c++) voltages[2 * n * port + c] += across[2 * n * m + c];
    for (let c = 0; c < 2 * n; c++) {
      currents[2 * n * port + c] += through[2 * n * port + c];
      if (to > 0) currents[2 * n * (to - 1) + c] -= through[2 * n * port + c];
    }
  });
  return [
    { rows: n, cols: n, pairs: voltages },
    { rows: n, cols: n, pairs: currents },
  ];
}

/** The form's S-parameters, for real references in ohms, at frequencies in Hz. */
export function evaluateImmittance(
  form: Immittance,
  references: readonly number[],
  frequencies: ArrayLike<number>,
): Network {
  const network = emptyNetwork(Float64Array.from(frequencies), references);
  const omegas = network.frequencies.map((f) => 2 * Math.PI * f);
  const responses = responsesAt(form, omegas);
  omegas.forEach((_, k) => {
    const [voltages, currents] = statesAt(form.branches, responses, k);
    sampleAt(network, k).pairs.set(scatteringOf(voltages, currents, references).pairs);
  });
  return network;
}
