/** The delayed partial fractions that every model is a sum of. Only a term of zero delay has the constant. */
import type { Complex } from "../../numeric/complex.js";
import { fractionsAt, orderOf, sumFractions, type Sums } from "../../numeric/fractions.js";
import { type Matrix, zeros } from "../../numeric/matrix.js";

export interface Basis {
  readonly poles: readonly Complex[];
  readonly delays: readonly number[];
}

export function basisSize(poles: readonly Complex[], delays: readonly number[]): number {
  return orderOf(poles) * delays.length + (delays[0] === 0 ? 1 : 0);
}

/** The first function of each delay. */
export function termOffsets({ poles, delays }: Basis): number[] {
  const order = orderOf(poles);
  return delays.map((_, t) => t * order + (t > 0 && delays[0] === 0 ? 1 : 0));
}

/** A row for each function, in the order of a model's coefficients, holding its (re, im) at each angular frequency. */
export function basisAt(poles: readonly Complex[], delays: readonly number[], omegas: Float64Array): Matrix {
  const { rows, cols, data } = fractionsAt(poles, omegas);
  const basis = zeros(basisSize(poles, delays), cols);
  let to = 0;
  for (const delay of delays) {
    const cosines = omegas.map((omega) => Math.cos(omega * delay));
    const sines = omegas.map((omega) => Math.sin(omega * delay));
    for (let from = 0, end = (delay === 0 ? rows : rows - 1) * cols; from < end;) {
      for (let k = 0; k < omegas.length; k++, from += 2, to += 2) {
        basis.data[to] = data[from] * cosines[k] + data[from + 1] * sines[k];
        basis.data[to + 1] = data[from + 1] * cosines[k] - data[from] * sines[k];
      }
    }
  }
  return basis;
}

/** The responses that the columns of `coefficients` give, less the many terms that a delay of another entry leaves empty. */
export function sumsOf({ poles, delays }: Basis, { cols: entries, data }: Matrix): Sums {
  const order = orderOf(poles);
  const used: { from: number; to: number; delay: number; owner: number }[] = [];
  termOffsets({ poles, delays }).forEach((offset, t) => {
    const to = (offset + order + (delays[t] === 0 ? 1 : 0)) * entries;
    for (let owner = 0; owner < entries; owner++) {
      const from = offset * entries + owner;
      let at = from;
      while (at < to && data[at] === 0) at += entries;
      if (at < to) used.push({ from, to, delay: delays[t], owner });
    }
  });
  const coefficients = zeros(order + 1, used.length);
  used.forEach(({ from, to }, c) => {
    for (let at = from; at < to; at += entries, c += used.length) coefficients.data[c] = data[at];
  });
  return {
    entries,
    coefficients,
    delays: used.map(({ delay }) => delay),
    owners: used.map(({ owner }) => owner),
  };
}

/** Their values, as (re, im) pairs, entry after entry or sample after sample. */
export function sumBasis(
  basis: Basis,
  coefficients: Matrix,
  omegas: ArrayLike<number>,
  by: "entry" | "sample",
): Float64Array {
  return sumFractions(basis.poles, sumsOf(basis, coefficients), omegas, by);
}

/** The distance from jω to the nearest pole. */
export function clearanceAt(poles: readonly Complex[], omega: number): number {
  let least = Infinity;
  for (const { re, im } of poles) least = Math.min(least, re * re + (omega - im) ** 2);
  return Math.sqrt(least);
}
