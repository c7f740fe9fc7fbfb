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

/** The Cholesky factor of the positive definite A + shift · diag(d), with its diagonal inverted. */
export function factorBanded(a: Banded, shift: number, d: Float64Array): Banded {
  const { size, width } = a;
  const l = a.data.slice();
  for (let i = 0; i < size; i++) {
    const [base, first] = [(i + 1) * width, Math.max(0, i - width)];
    l[base + i] += shift * d[i];
    for (let j = first; j <= i; j++) {
      const other = (j + 1) * width;
      let rest = l[base + j];
      for (let k = first; k < j; k++) rest -= l[base + k] * l[other + k];
      l[base + j] = j === i ? 1 / Math.sqrt(rest) : rest * l[other + j];
    }
  }
  return { size, width, data: l };
}

/** Solves in place with a factor from `factorBanded`. Returns x. */
export function solveBanded({ size, width, data }: Banded, x: Float64Array): Float64Array {
  let start = 0;
  while (start < size && x[start] === 0) start++;
  for (let i = start; i < size; i++) {
    const base = (i + 1) * width;
    let rest = x[i];
    for (let j = Math.max(0, i - width); j < i; j++) rest -= data[base + j] * x[j];
    x[i] = rest * data[base + i];
  }
  for (let i = size - 1; i >= 0; i--) {
    const base = (i + 1) * width;
    const value = (x[i] *= data[base + i]);
    for (let j = Math.max(0, i - width); j < i; j++) x[j] -= data[base + j] * value;
  }
  return x;
}
