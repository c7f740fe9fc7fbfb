/** The impulse responses of a network, and their spectrum on any contour. */
import { fourier, nextPowerOfTwo } from "../../numeric/fourier.js";
import { range } from "../../numeric/grid.js";
import type { Contour, Spectrum } from "../direct/spectrum.js";

/** One entry of S in time. */
export interface Impulse {
  /** The area under each sample, a power of two in number. */
  readonly taps: Float64Array;
  /** The areas of decaying exponentials that start where the taps end, one for each time constant. */
  readonly tails: readonly number[];
}

export interface Impulses {
  readonly references: readonly number[];
  /** The top of the data's band, in Hz. */
  readonly top: number;
  /** Between taps, in seconds. */
  readonly spacing: number;
  /** How many taps come before time 0. They hold the precursors of the band limit. */
  readonly lead: number;
  /** In seconds. */
  readonly timeConstants: readonly number[];
  /** Row by row. */
  readonly entries: readonly Impulse[];
}

/** The most entries of S along one contour, which take 130 MB; and the most points. */
const MOST = { entries: 2 ** 23, points: 2 ** 18 };
/** The period is at least so many leads, which bounds what the damping does to the precursors. */
const LEAST_LEADS = 16;
/** Taps are merged while a period of the contour's highest frequency keeps so many. That costs it 0.3 % of its size. */
const LEAST_TAPS_A_TURN = 32;

/**
 * The periodic response of each entry, from `lead` taps before time 0.
 *
 * @param s - Evenly spaced matrices from 0 Hz, one more than a power of two in number.
 */
export function periodicTaps(ports: number, s: Float64Array, lead: number): Float64Array[] {
  const stride = 2 * ports * ports;
  const size = 2 * (s.length / stride - 1);
  const all: Float64Array[] = [];
  // Two real responses are the real and imaginary parts of one transform.
  for (let first = 0; first < stride; first += 4) {
    const paired = first + 2 < stride;
    const packed = new Float64Array(2 * size);
    for (let m = 0, at = first; m <= size / 2; m++, at += stride) {
      const inner = m > 0 && m < size / 2;
      const [a, b] = [s[at], inner ? s[at + 1] : 0];
      const [c, d] = [paired ? s[at + 2] : 0, paired && inner ? s[at + 3] : 0];
      packed[2 * m] = a - d;
      packed[2 * m + 1] = b + c;
      if (!inner) continue;
      packed[2 * (size - m)] = a + d;
      packed[2 * (size - m) + 1] = c - b;
    }
    const both = fourier(packed, "inverse");
    for (let part = 0; part < (paired ? 2 : 1); part++) {
      const taps = new Float64Array(size);
      for (let k = 0; k < size; k++) taps[k] = both[2 * ((k - lead) & (size - 1)) + part];
      all.push(taps);
    }
  }
  return all;
}

/**
 * Adds an entry to every other value of `out`, from `part` on, in taps that each merge `merged` of its own. An own tap
 * is shared between its two neighbours, which keeps its area and its time. `out` starts `lead` merged taps before time 0.
 */
function deposit(
  out: Float64Array,
  { spacing, lead: ownLead, timeConstants }: Impulses,
  { taps, tails }: Impulse,
  { part, merged, lead }: { part: number; merged: number; lead: number },
): void {
  const size = out.length / 2;
  const placeOf = (k: number): number => (k - ownLead) / merged + lead;
  for (let k = 0; k < taps.length; k++) {
    const place = placeOf(k);
    const below = Math.floor(place);
    if (below + 1 >= size) return;
    out[2 * below + part] += (below + 1 - place) * taps[k];
    out[2 * below + 2 + part] += (place - below) * taps[k];
  }
  const start = placeOf(taps.length - 0.5);
  tails.forEach((area, t) => {
    const rate = (merged * spacing) / timeConstants[t];
    const decay = Math.exp(-rate);
    const first = Math.round(start);
    for (let k = first, left = area, next = area * Math.exp(-rate * (first + 0.5 - start)); k < size; k++) {
      out[2 * k + part] += left - next;
      left = next;
      next *= decay;
    }
  });
}

/** S along a contour, as the transform of the damped responses. What comes after one period is damped away. */
function transformAlong(
  impulses: Impulses,
  { period, count, damping }: Contour,
  columns: readonly number[],
): {
  wanted: number[];
  values: Float64Array[];
} {
  const { references, spacing, entries } = impulses;
  const whole = Math.round(period / spacing);
  const size = Math.min(whole, nextPowerOfTwo(LEAST_TAPS_A_TURN * count));
  const merged = whole / size;
  const lead = Math.ceil(impulses.lead / merged);
  const weights = new Float64Array(size).map((_, k) => Math.exp((-damping * period * (k - lead)) / size));
  const wanted = range(entries.length).filter((e) => columns.includes(e % references.length));
  const values: Float64Array[] = [];
  const [taps, packed] = [new Float64Array(2 * size), new Float64Array(2 * size)];
  for (let first = 0; first < wanted.length; first += 2) {
    const pair = wanted.slice(first, first + 2);
    taps.fill(0);
    pair.forEach((e, part) => deposit(taps, impulses, entries[e], { part, merged, lead }));
    for (let at = 0; at < 2 * size; at++)
      packed[(at - 2 * lead) & (2 * size - 1)] = taps[at] * weights[at >> 1];
    const both = fourier(packed, "forward");
    const [a, b] = [new Float64Array(2 * count), new Float64Array(2 * count)];
    for (let m = 0; m < count; m++) {
      const mirror = 2 * (-m & (size - 1));
      a[2 * m] = (both[2 * m] + both[mirror]) / 2;
      a[2 * m + 1] = (both[2 * m + 1] - both[mirror + 1]) / 2;
      b[2 * m] = (both[2 * m + 1] + both[mirror + 1]) / 2;
      b[2 * m + 1] = (both[mirror] - both[2 * m]) / 2;
    }
    values.push(a, b);
  }
  return { wanted, values };
}

export function impulseSpectrum(impulses: Impulses): Spectrum {
  const { references, top, spacing, lead, entries } = impulses;
  const total = (values: ArrayLike<number>): number => Float64Array.from(values).reduce((a, b) => a + b, 0);
  return {
    references,
    top,
    reach: 0.5 / spacing,
    mostPoints: Math.min(MOST.points, MOST.entries / entries.length),
    atDc: () => Float64Array.from(entries.flatMap(({ taps, tails }) => [total(taps) + total(tails), 0])),
    periodFor: (least) => spacing * nextPowerOfTwo(Math.max(least / spacing, LEAST_LEADS * lead)),
    along(contour, columns) {
      const { wanted, values } = transformAlong(impulses, contour, columns);
      const stride = 2 * entries.length;
      return (first, count) => {
        const s = new Float64Array(count * stride);
        wanted.forEach((e, w) => {
          const own = values[w];
          for (let at = 2 * e, from = 2 * first; at < s.length; at += stride, from += 2) {
            s[at] = own[from];
            s[at + 1] = own[from + 1];
          }
        });
        return s;
      };
    },
  };
}
