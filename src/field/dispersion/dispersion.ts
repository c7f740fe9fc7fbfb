/**
 * The dispersion of traces over one plane: as frequency rises, the field in the air draws into the substrate.
 *
 * In the patterns of current of patterns.ts, scaled to make L / μ₀ the identity, C / ε₀ is a matrix E of effective
 * permittivities. With b = P / (1 + P) how far each pattern has drawn in, and ε that of the substrate,
 *
 *   E(f) = √(1 − b) E √(1 − b) + b ε
 *
 * which holds the dielectric loss too. Z is then multiplied, and Y divided, by √(E(f) / E), which keeps the impedance at
 * its static value. A wave that is not TEM has no one impedance; the usual definitions rise by a few per cent, but a real
 * impedance that changes is not causal, and a passive model would need many times the order to follow it. Every step
 * is a congruence or adds a definite term, so the matrices stay symmetric and passive at each frequency.
 */
import { type Matrix, multiply, symmetrise } from "../../numeric/matrix.js";
import { scaleBothSides } from "../../numeric/scaling.js";
import { EPS0 } from "../constants.js";
import type { Cavity } from "../geometry/cross-section.js";
import type { Rlgc, RlgcModel } from "../rlgc/rlgc.js";
import { dispersionsAt, type Patterns, patternsOf } from "./patterns.js";

/** T A Tᵀ, and Tᵀ A T. */
const into = (t: Matrix, a: Matrix): Matrix => multiply(multiply(t, a), t, "ABt");
const outOf = (t: Matrix, a: Matrix): Matrix => symmetrise(multiply(t, multiply(a, t), "AtB"));

function disperse(patterns: Patterns, { R, L, G, C }: Rlgc, frequency: number): Rlgc {
  const { currents, voltages } = patterns;
  const n = currents.rows;
  const [capacitance, conductance] = [into(voltages, C), into(voltages, G)];
  const changes = dispersionsAt(patterns, frequency).map(({ p, eps }, k) => {
    const effective = capacitance.data[k * (n + 1)] / EPS0;
    // Under a cover of higher dk, the substrate has nothing to add.
    const dk = Math.max(eps.re, effective);
    const b = p / (1 + p);
    const rise = Math.sqrt(1 + b * (dk / effective - 1));
    return { b, rise, storage: EPS0 * dk, loss: -2 * Math.PI * frequency * EPS0 * eps.im };
  });
  const [raised, kept] = [
    changes.map(({ rise }) => Math.sqrt(rise)),
    changes.map(({ b, rise }) => Math.sqrt((1 - b) / rise)),
  ];
  const series = (own: Matrix): Matrix => outOf(voltages, scaleBothSides(into(currents, own), raised));
  const shunt = (modal: Matrix, key: "storage" | "loss"): Matrix => {
    const changed = scaleBothSides(modal, kept);
    changes.forEach((own, k) => (changed.data[k * (n + 1)] += (own.b * own[key]) / own.rise));
    return outOf(currents, changed);
  };
  return { R: series(R), L: series(L), G: shunt(conductance, "loss"), C: shunt(capacitance, "storage") };
}

/** @param overlap - ∫ J Jᵀ dx over the plane, for unit currents in perfect conductors, in 1/m. */
export function withDispersion(
  quasiTem: RlgcModel,
  cavity: Cavity,
  externalInductance: Matrix,
  overlap: Matrix,
): RlgcModel {
  const patterns = patternsOf(cavity, externalInductance, overlap);
  return (frequency) => (frequency > 0 ? disperse(patterns, quasiTem(frequency), frequency) : quasiTem(0));
}
