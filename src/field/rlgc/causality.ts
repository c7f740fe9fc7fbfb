/**
 * A numerical test of causality. Conductors are networks of resistors and inductors, and dielectrics of resistors
 * and capacitors, so both Z / jω and Y / jω are sums of relaxations a / (1 + jωτ) with a ≥ 0, a constant and a DC
 * term. What the best such sum leaves is the part that no causal material has. The exception is a microstrip, whose L
 * and C rise together as it disperses: that is a delay which grows with frequency, and a causal model can follow it.
 */
import { logspace, range } from "../../numeric/grid.js";
import { axpy, dot, fromRows, maxAbs, multiply } from "../../numeric/matrix.js";
import { NonnegativeQuadratic } from "../../numeric/nonnegative.js";
import { RLGC_KEYS, type RlgcModel } from "./rlgc.js";

/** L and C that both end this far above their least values show dispersion, since relaxations only fall. */
const RISE = 1.002;
const RATES_PER_DECADE = 12;

/** The largest misfit of storage + loss / jω, relative to its magnitude at each frequency. */
function misfit(
  frequencies: Float64Array,
  storage: readonly number[],
  loss: readonly number[],
  disperses: boolean,
): number {
  const omegas = frequencies.map((f) => 2 * Math.PI * f);
  const sizes = omegas.map((omega, k) => Math.hypot(storage[k], loss[k] / omega));
  const sampled = (value: (omega: number, k: number) => number[]): Float64Array =>
    Float64Array.from(
      Array.from(omegas).flatMap((omega, k) => value(omega, k).map((part) => part / sizes[k])),
    );
  const [low, high] = [omegas[0] / 30, omegas[omegas.length - 1] * 30];
  const rates = [...logspace(low, high, Math.ceil(RATES_PER_DECADE * Math.log10(high / low)))];
  const relaxation = (x: number): number[] => [1 / (1 + x * x), x / (1 + x * x)];
  const terms = [
    sampled(() => [1, 0]),
    sampled((omega) => [0, 1 / omega]),
    ...rates.map((rate) => sampled((omega) => relaxation(omega / rate))),
    ...(disperses ? rates.map((rate) => sampled((omega) => [relaxation(rate / omega)[0], 0])) : []),
  ].map((term) => {
    const size = Math.sqrt(dot(term, term));
    return term.map((value) => value / size);
  });
  const target = sampled((omega, k) => [storage[k], loss[k] / omega]);
  const basis = fromRows(terms);
  const gram = multiply(basis, basis, "ABt");
  const fit = new NonnegativeQuadratic();
  terms.forEach((term, i) =>
    fit.add(gram.data.slice(i * gram.cols, i * gram.cols + i + 1), dot(term, target)),
  );
  for (let pass = 0; pass < 4; pass++) fit.solve(terms.map(() => 1e-11));
  terms.forEach((term, i) => axpy(target, -fit.multipliers[i], term));
  return maxAbs(target);
}

/** The largest relative departure of any self term from a causal one, over frequencies in Hz above zero. */
export function causalityError(model: RlgcModel, frequencies: Float64Array): number {
  const samples = Array.from(frequencies, (f) => model(f));
  const n = samples[0].L.rows;
  return maxAbs(
    range(n).flatMap((i) => {
      const [R, L, G, C] = RLGC_KEYS.map((key) => samples.map((sample) => sample[key].data[i * (n + 1)]));
      const disperses = [L, C].every((values) => values[values.length - 1] > RISE * Math.min(...values));
      return [misfit(frequencies, L, R, disperses), misfit(frequencies, C, G, disperses)];
    }),
  );
}
