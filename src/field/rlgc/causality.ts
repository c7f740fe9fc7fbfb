/**
 * A numerical test of causality. Conductors are networks of resistors and inductors, and dielectrics of resistors
 * and capacitors, so both Z / jω and Y / jω are sums of relaxations a / (1 + jωτ) with a ≥ 0, a constant and a DC
 * term. What the best such sum leaves is the part that no causal material has.
 */
import { logspace, range } from "../../numeric/grid.js";
import { axpy, dot, fromRows, maxAbs, multiply } from "../../numeric/matrix.js";
import { NonnegativeQuadratic } from "../../numeric/nonnegative.js";
import type { RlgcModel } from "./rlgc.js";

/** The largest misfit of storage + loss / jω, relative to its magnitude at each frequency. */
function misfit(frequencies: Float64Array, storage: readonly number[], loss: readonly number[]): number {
  const omegas = frequencies.map((f) => 2 * Math.PI * f);
  const sizes = omegas.map((omega, k) => Math.hypot(storage[k], loss[k] / omega));
  const sampled = (value: (omega: number, k: number) => [number, number]): Float64Array =>
    Float64Array.from(
      Array.from(omegas).flatMap((omega, k) => value(omega, k).map((part) => part / sizes[k])),
    );
  const [low, high] = [omegas[0] / 30, omegas[omegas.length - 1] * 30];
  const terms = [
    sampled(() => [1, 0]),
    sampled((omega) => [0, 1 / omega]),
    ...Array.from(logspace(low, high, Math.ceil(12 * Math.log10(high / low))), (rate) =>
      sampled(
        (omega) => [1, omega / rate].map((part) => part / (1 + (omega / rate) ** 2)) as [number, number],
      ),
    ),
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
  const pairs = [
    ["L", "R"],
    ["C", "G"],
  ] as const;
  return maxAbs(
    range(n).flatMap((i) =>
      pairs.map((keys) =>
        misfit(
          frequencies,
          ...(keys.map((key) => samples.map((sample) => sample[key].data[i * (n + 1)])) as [
            number[],
            number[],
          ]),
        ),
      ),
    ),
  );
}
