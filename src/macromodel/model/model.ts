import { type Network } from "../../network/network.js";
import type { Complex } from "../../numeric/complex.js";
import { type Matrix } from "../../numeric/matrix.js";
import { sumBasis } from "./basis.js";

/**
 * A stable rational model of S, with delays:
 *
 *   S(s) = Σₜ exp(−s delays[t]) · (Dₜ + Σₖ Gₜₖ |Re pₖ| / (s − pₖ))
 *
 * A complex pole brings its conjugate, with the conjugate G. Only a term of zero delay has a D.
 */
export interface Rational {
  readonly ports: number;
  /** In rad/s. Of each complex pair, only the one above the real axis is listed. */
  readonly poles: readonly Complex[];
  /** In seconds, rising. A plain model has the one delay 0. */
  readonly delays: readonly number[];
  /**
   * A column for each entry of S, row by row. For each delay: a row of G for each real pole, rows of Re G and Im G
   * for each pair, and then, at zero delay, a row of D.
   */
  readonly coefficients: Matrix;
}

/** What a fit found, and how far it can be trusted. Errors are |S_model − S_data| over every entry and sample. */
export interface Macromodel extends Rational {
  /** The reference impedance of each port, in ohms. */
  readonly references: readonly number[];
  /** The lowest and the highest frequency of the data, in Hz. */
  readonly band: readonly [number, number];
  readonly rmsError: number;
  readonly maxError: number;
  /** Whether no singular value exceeds 1, proved from DC to infinity. */
  readonly passive: boolean;
}

/** The model's S-parameters at frequencies in Hz. */
export function evaluateModel(
  model: Rational & Pick<Macromodel, "references">,
  frequencies: ArrayLike<number>,
): Network {
  const own = Float64Array.from(frequencies);
  const omegas = own.map((f) => 2 * Math.PI * f);
  const { references } = model;
  return {
    ports: references.length,
    frequencies: own,
    references,
    s: sumBasis(model, model.coefficients, omegas, "sample"),
  };
}

/** The same model with its unit of angular frequency divided by `factor`. */
export function rescale<Model extends Rational>(model: Model, factor: number): Model {
  return {
    ...model,
    poles: model.poles.map(({ re, im }) => ({ re: re * factor, im: im * factor })),
    delays: model.delays.map((delay) => delay / factor),
  };
}
