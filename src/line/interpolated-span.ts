/** A span through cross-sections that were solved elsewhere, as the thesis takes nine along its package (4.3.2). */
import type { RlgcModel } from "../field/rlgc/rlgc.js";
import { intervalOf, range } from "../numeric/grid.js";
import type { Span } from "./line.js";

/**
 * @param positions - Rising, from 0 to the span's length.
 * @param points - How many neighbouring cross-sections each stretch's polynomial passes through: 2 or 4.
 */
export function interpolatedSpan(
  positions: readonly number[],
  models: readonly RlgcModel[],
  points: number,
): Span {
  const count = Math.min(points, positions.length);
  const weights = (z: number): Float64Array => {
    const first = Math.max(
      0,
      Math.min(positions.length - count, intervalOf(positions, z) + 1 - (count >> 1)),
    );
    const near = range(count).map((i) => first + i);
    const all = new Float64Array(positions.length);
    for (const i of near)
      all[i] = near.reduce(
        (weight, j) => (j === i ? weight : (weight * (z - positions[j])) / (positions[i] - positions[j])),
        1,
      );
    return all;
  };
  return {
    kind: "span",
    length: positions[positions.length - 1],
    terms: models.map((model) => ({ model })),
    weights,
    breaks: positions.slice(1, -1),
    stepped: false,
  };
}
