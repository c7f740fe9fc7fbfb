import { kernels } from "./kernels.js";

/** A symmetric band matrix: entry (i, j), for i − width ≤ j ≤ i, is data[(i + 1) width + j]. */
export interface Banded {
  readonly size: number;
  readonly width: number;
  readonly data: Float64Array;
}

export function bandedZeros(size: number, width: number): Banded {
  return { size, width, data: new Float64Array(size * (width + 1)) };
}

export function addToBanded({ width, data }: Banded, i: number, j: number, value: number): void {
  data[(Math.max(i, j) + 1) * width + Math.min(i, j)] += value;
}

/** Solves (A + shift · diag(d)) x = b, for a sum that is positive definite. */
export function solveBanded(
  { size, width, data }: Banded,
  shift: number,
  d: Float64Array,
  b: Float64Array,
): Float64Array {
  return kernels.scope(() => {
    const x = kernels.put(b);
    const factor = kernels.call.factorBanded(kernels.put(data), size, width, shift, kernels.put(d));
    kernels.call.solveBanded(factor, size, width, x, 1);
    return kernels.take(x, size);
  });
}
