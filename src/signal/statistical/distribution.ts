/** The distribution of the interference that random symbols leave at a sampler, and its tails under Gaussian noise. */
import { sum } from "../../numeric/grid.js";
import { bisect } from "../../numeric/search.js";
import { dot } from "../../numeric/matrix.js";
import { normalTail } from "../../numeric/normal-tail.js";

/** Symmetric about zero: mass[i] is the probability of (i − (mass.length − 1) / 2) · step volts. */
export interface Distribution {
  readonly step: number;
  readonly mass: Float64Array;
}

/** Cursors of less than this many steps are too many and too small to tell from Gaussian noise, and count as that. */
const LEAST_CURSOR = 1;
/** So do some of up to this many, if the variance would otherwise be overstated by more than this part. */
const SMALL_CURSOR = 3;
const SLACK = 1e-3;
/** A Gaussian's mass beyond this many deviations is below 1e-23. */
export const GAUSSIAN_REACH = 10;
/** Outer bins with less mass are dropped: thousands of them are still far below any error ratio that is asked for. */
const NEGLIGIBLE = 1e-26;

/** Evenly spaced symbols from −1 to 1. */
export function levelsOf(levels: number): number[] {
  return Array.from({ length: levels }, (_, i) => (2 * i) / (levels - 1) - 1);
}

/** The mean square of those symbols. */
export const symbolVariance = (levels: number): number => (levels + 1) / (3 * (levels - 1));

/** In steps. Below half a step three bins hold the variance, where samples of the bell would not. */
function gaussianMass(variance: number): Float64Array {
  if (variance < 0.5)
    return variance > 0 ? Float64Array.of(variance / 2, 1 - variance, variance / 2) : Float64Array.of(1);
  const half = Math.ceil(GAUSSIAN_REACH * Math.sqrt(variance));
  const bell = Float64Array.from({ length: 2 * half + 1 }, (_, i) =>
    Math.exp(-((i - half) ** 2) / (2 * variance)),
  );
  const total = sum(bell);
  return bell.map((value) => value / total);
}

/** Each symbol's shift falls between two bins, and is shared between them so that its mean is kept. */
function withCursor(mass: Float64Array, cursor: number, symbols: readonly number[]): Float64Array {
  const reach = Math.floor(cursor) + 1;
  const out = new Float64Array(mass.length + 2 * reach);
  for (const symbol of symbols) {
    const below = Math.floor(cursor * symbol);
    const upper = (cursor * symbol - below) / symbols.length;
    const lower = 1 / symbols.length - upper;
    for (let i = 0, at = reach + below; i < mass.length; i++, at++) {
      out[at] += lower * mass[i];
      out[at + 1] += upper * mass[i];
    }
  }
  let empty = 0;
  while (out[empty] < NEGLIGIBLE) empty++;
  return out.subarray(empty, out.length - empty);
}

/**
 * The distribution of Σ hₙ xₙ for independent, equally likely symbols, by convolving one cursor at a time (Casper,
 * Haycock and Mooney, 2002). The smallest go first, which keeps the array short for most of the work.
 * @param sources - The hₙ of each source, in volts for a symbol of 1.
 */
export function interferenceOf(
  sources: readonly ArrayLike<number>[],
  levels: number,
  step: number,
): Distribution {
  const symbols = levelsOf(levels);
  const large: number[] = [];
  let variance = 0;
  for (const cursors of sources) {
    for (let n = 0; n < cursors.length; n++) {
      const size = Math.abs(cursors[n]) / step;
      if (size < LEAST_CURSOR) variance += size * size;
      else large.push(size);
    }
  }
  variance *= symbolVariance(levels);
  // Sharing a shift between two bins adds a variance of f (1 − f), which the Gaussian part gives back.
  const excess = (size: number): number =>
    sum(symbols.map((symbol) => size * symbol - Math.floor(size * symbol)).map((f) => f * (1 - f))) / levels;
  const sizes = Float64Array.from(large).sort();
  variance -= sum(sizes.map(excess));
  let first = 0;
  const allowed = -SLACK * symbolVariance(levels) * dot(sizes, sizes);
  for (; variance < allowed && sizes[first] < SMALL_CURSOR; first++)
    variance += symbolVariance(levels) * sizes[first] ** 2 + excess(sizes[first]);
  let mass = gaussianMass(variance);
  for (const size of sizes.subarray(first)) mass = withCursor(mass, size, symbols);
  return { step, mass };
}

/**
 * The probability that the interference, plus Gaussian noise of this deviation, exceeds a level; all in volts. It is
 * tabulated a quarter of the noise apart, and its logarithm interpolated, which places a level to a thousandth of the noise.
 */
export function tailOf({ step, mass }: Distribution, noise: number): (level: number) => number {
  const middle = (mass.length - 1) / 2;
  const reach = Math.ceil((GAUSSIAN_REACH * noise) / step);
  const stride = Math.max(1, Math.floor(noise / step / 4));
  const shares = Float64Array.from({ length: 2 * reach + 1 }, (_, i) =>
    i === reach ? 0.5 : normalTail(((reach - i) * step) / noise),
  );
  const beyond = new Float64Array(mass.length + 1);
  for (let i = mass.length - 1; i >= 0; i--) beyond[i] = beyond[i + 1] + mass[i];
  const logs = new Float64Array(Math.floor((middle + reach) / stride) + 2).map((_, k) => {
    const at = middle + k * stride;
    let total = beyond[at + reach + 1] ?? 0;
    for (let i = Math.max(0, at - reach); i < mass.length && i <= at + reach; i++)
      total += mass[i] * shares[i - at + reach];
    return Math.log(Math.max(total, NEGLIGIBLE ** 2));
  });
  const upper = (level: number): number => {
    const position = level / (stride * step);
    const k = Math.floor(position);
    return k + 1 < logs.length ? Math.exp(logs[k] + (position - k) * (logs[k + 1] - logs[k])) : 0;
  };
  return (level) => (level >= 0 ? upper(level) : 1 - upper(-level));
}

/** The level in volts that the interference and noise exceed with this probability, which is below a half. */
export function levelAt(distribution: Distribution, noise: number, probability: number): number {
  const tail = tailOf(distribution, noise);
  const most = (distribution.mass.length * distribution.step) / 2 + GAUSSIAN_REACH * noise;
  return bisect((level) => tail(level) > probability, 0, most, distribution.step / 100);
}
