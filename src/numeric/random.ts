import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { mersenne } from "pure-rand/generator/mersenne";
import { bisect } from "./search.js";

/** One seed from several whole numbers, such that near inputs give unrelated streams. */
export function mixSeeds(...parts: readonly number[]): number {
  let hash = 0x9e3779b9;
  for (const part of parts) {
    hash = Math.imul(hash ^ part, 0x85ebca6b);
    hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
    hash ^= hash >>> 16;
  }
  return hash >>> 0;
}

/** A repeatable stream of numbers, uniform on (0, 1). */
export function seededRandom(seed: number): () => number {
  const generator = mersenne(seed);
  return () => uniformFloat64(generator) || Number.EPSILON;
}

/** The standard normal distribution function, by its everywhere convergent series. Absolute error 1e-15. */
export function normalCdf(x: number): number {
  if (Math.abs(x) > 8) return x > 0 ? 1 : 0;
  let total = x;
  for (let k = 3, term = x; Math.abs(term) > 1e-17 * Math.abs(total); k += 2) total += term *= (x * x) / k;
  return 0.5 + (total * Math.exp(-0.5 * x * x)) / Math.sqrt(2 * Math.PI);
}

/** The inverse of `normalCdf`, out to seven standard deviations. */
export function normalQuantile(p: number): number {
  return bisect((x) => normalCdf(x) < p, -7, 7, 1e-12);
}

/** A standard normal number (Box and Muller). */
export function drawNormal(random: () => number): number {
  return Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
}

/**
 * Standard normal values at equal steps, with correlation exp(−distance / correlation length).
 * @param step - The step divided by the correlation length.
 */
export function correlatedNormals(random: () => number, count: number, step: number): Float64Array {
  const memory = Math.exp(-step);
  const values = new Float64Array(count);
  for (let i = 0; i < count; i++) {
    const fresh = drawNormal(random);
    values[i] = i === 0 ? fresh : memory * values[i - 1] + Math.sqrt(1 - memory * memory) * fresh;
  }
  return values;
}
