/** The upper tail of the standard normal distribution, to a relative error that holds however small it gets. */
import { normalCdf } from "./random.js";

/** Beyond this the tail is below 1e-44, and counts as none. */
const END = 14;
/** Cubics between this many points in each deviation give the tail to a part in 1e9. */
const DENSITY = 32;

const density = (x: number): number => Math.exp(-0.5 * x * x) / Math.sqrt(2 * Math.PI);

/** Mills's ratio, of the tail to the density. Laplace's continued fraction takes over where subtraction would lose digits. */
function millsRatio(x: number): number {
  if (x < 3) return (1 - normalCdf(x)) / density(x);
  let rest = 0;
  for (let k = 60; k > 0; k--) rest = k / (x + rest);
  return 1 / (x + rest);
}

const RATIOS = Float64Array.from({ length: END * DENSITY + 2 }, (_, i) => millsRatio(i / DENSITY));

/** Q(x), by Hermite interpolation of Mills's ratio M, whose slope is x M − 1. */
export function normalTail(x: number): number {
  if (x < 0) return 1 - normalTail(-x);
  if (x > END) return 0;
  const i = Math.floor(x * DENSITY);
  const t = x * DENSITY - i;
  const [before, after] = [RATIOS[i], RATIOS[i + 1]];
  const rise = after - before;
  const slopeBefore = ((i / DENSITY) * before - 1) / DENSITY;
  const slopeAfter = (((i + 1) / DENSITY) * after - 1) / DENSITY;
  const bend = t * (1 - t) * ((1 - t) * (slopeBefore - rise) - t * (slopeAfter - rise));
  return (before + t * rise + bend) * density(x);
}
