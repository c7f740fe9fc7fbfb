/** Test patterns. */
import type { Corners } from "../../transient/simulator.js";

/** The exponents of each sequence's polynomial, besides the constant. */
const POLYNOMIALS: Readonly<Record<number, readonly number[]>> = {
  7: [7, 6],
  9: [9, 5],
  11: [11, 9],
  13: [13, 12, 2, 1],
  15: [15, 14],
  20: [20, 3],
  23: [23, 18],
  31: [31, 28],
};
export const PRBS_ORDERS = Object.keys(POLYNOMIALS).map(Number);

/** @param lane - Each lane starts at another place in the sequence, none of them near its long runs. */
export function prbs(order: number, count: number, lane = 0): Uint8Array {
  const mask = 2 ** order - 1;
  let state = (Math.imul(lane + 1, 0x9e3779b9) >>> 1) % mask || 1;
  return new Uint8Array(count).map(() => {
    const bit = POLYNOMIALS[order].reduce((parity, tap) => parity ^ (state >>> (tap - 1)), 0) & 1;
    state = ((state << 1) | bit) & mask;
    return bit;
  });
}

/** Symbols from 0 to levels − 1. PAM4 takes two bits each, Gray coded. */
export function symbolsOf(order: number, levels: number, count: number, lane: number): Uint8Array {
  if (levels === 2) return prbs(order, count, lane);
  const bits = prbs(order, 2 * count, lane);
  return new Uint8Array(count).map((_, k) => 2 * bits[2 * k] + (bits[2 * k] ^ bits[2 * k + 1]));
}

/** The corners of a source that ramps to each level at the start of its interval. */
export function cornersOf(levels: Float64Array, start: number, interval: number, rise: number): Corners {
  const corners: [number, number][] = [[0, start]];
  levels.forEach((level, k) => {
    const [time, before] = corners[corners.length - 1];
    if (level === before) return;
    if (k * interval > time + 1e-6 * interval) corners.push([k * interval, before]);
    corners.push([k * interval + rise, level]);
  });
  return corners;
}
