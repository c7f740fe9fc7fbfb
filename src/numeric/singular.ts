/** Singular values of square complex matrices, from the Hermitian matrix AᴴA. Accurate for the large ones. */
import { type ComplexMatrix, multiplyComplex } from "./complex-matrix.js";
import { kernels } from "./kernels.js";
import { identity, type Matrix, row } from "./matrix.js";

/** A v = value · u, with unit vectors as (re, im) pairs. */
export interface SingularTriplet {
  readonly value: number;
  readonly u: Float64Array;
  readonly v: Float64Array;
}

/** The results of the kernel `decompose`. */
interface Decomposition {
  readonly squares: Float64Array;
  readonly reflectors: Float64Array;
  readonly offDiagonal: Float64Array;
  /** Row k is the eigenvector of the real tridiagonal form that belongs to squares[k]. */
  readonly vectors: Matrix;
}

function decompose({ cols: n, pairs }: ComplexMatrix): Decomposition {
  return kernels.scope(() => {
    const [d, reflectors, below] = [n, 2 * n * n, 2 * n].map((count) => kernels.zeros(count));
    const vectors = kernels.put(identity(n).data);
    kernels.call.decompose(kernels.put(pairs), n, d, reflectors, below, vectors);
    return {
      squares: kernels.take(d, n),
      reflectors: kernels.take(reflectors, 2 * n * n),
      offDiagonal: kernels.take(below, 2 * n),
      vectors: { rows: n, cols: n, data: kernels.take(vectors, n * n) },
    };
  });
}

/** An eigenvector of the Hermitian matrix from one of its real tridiagonal form. */
function restoreVector({ reflectors, offDiagonal }: Decomposition, y: Float64Array): Float64Array {
  const n = y.length;
  const x = new Float64Array(2 * n);
  for (let k = 0, re = 1, im = 0; k < n; k++) {
    x[2 * k] = re * y[k];
    x[2 * k + 1] = im * y[k];
    const size = Math.sqrt(offDiagonal[2 * k] ** 2 + offDiagonal[2 * k + 1] ** 2);
    if (size === 0) continue;
    const [c, s] = [offDiagonal[2 * k] / size, offDiagonal[2 * k + 1] / size];
    [re, im] = [re * c - im * s, re * s + im * c];
  }
  for (let k = n - 2; k >= 0; k--) {
    const v = 2 * k * n;
    let re = 0;
    let im = 0;
    for (let j = 2 * k + 2; j < 2 * n; j += 2) {
      re += reflectors[v + j] * x[j] + reflectors[v + j + 1] * x[j + 1];
      im += reflectors[v + j] * x[j + 1] - reflectors[v + j + 1] * x[j];
    }
    for (let j = 2 * k + 2; j < 2 * n; j += 2) {
      x[j] -= reflectors[v + j] * re - reflectors[v + j + 1] * im;
      x[j + 1] -= reflectors[v + j] * im + reflectors[v + j + 1] * re;
    }
  }
  return x;
}

/** All the singular values, largest first. */
export function singularValues({ cols: n, pairs }: ComplexMatrix): Float64Array {
  const values = kernels.scope(() => {
    const d = kernels.zeros(n);
    kernels.call.decompose(kernels.put(pairs), n, d, kernels.zeros(2 * n * n), kernels.zeros(2 * n), 0);
    return kernels.take(d, n);
  });
  for (let i = 0; i < n; i++) values[i] = Math.sqrt(Math.max(0, values[i]));
  return values.sort().reverse();
}

/** The kernel's memory never shrinks, so it is given about this many numbers at a time. */
const BATCH = 1 << 16;

/** The largest singular value of each n x n matrix, where they lie one after another. */
export function spectralNorms(n: number, pairs: Float64Array): Float64Array {
  const size = 2 * n * n;
  const norms = new Float64Array(pairs.length / size);
  for (let first = 0, most = Math.ceil(BATCH / size); first < norms.length; first += most) {
    const batch = norms.subarray(first, first + most);
    kernels.scope(() => {
      const out = kernels.zeros(batch.length);
      const matrices = kernels.put(pairs.subarray(first * size, (first + most) * size));
      kernels.call.spectralNorms(out, matrices, n, batch.length);
      kernels.takeInto(batch, out);
    });
  }
  return norms;
}

/** The singular values above a positive `threshold`, largest first, with their vectors. */
export function singularTriplets(a: ComplexMatrix, threshold: number): SingularTriplet[] {
  const form = decompose(a);
  const { squares, vectors } = form;
  return [...squares.keys()]
    .filter((k) => squares[k] > threshold ** 2)
    .sort((i, j) => squares[j] - squares[i])
    .map((k) => {
      const value = Math.sqrt(squares[k]);
      const v = restoreVector(form, row(vectors, k));
      const u = multiplyComplex(a, { rows: a.cols, cols: 1, pairs: v }).pairs;
      for (let i = 0; i < u.length; i++) u[i] /= value;
      return { value, u, v };
    });
}

/** Whether a Hermitian matrix, which it overwrites, has a Cholesky factor. */
export function isPositiveDefinite(a: Float64Array, n: number): boolean {
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      let re = a[2 * (i * n + j)];
      let im = a[2 * (i * n + j) + 1];
      for (let p = 2 * i * n, q = 2 * j * n; p < 2 * (i * n + j); p += 2, q += 2) {
        re -= a[p] * a[q] + a[p + 1] * a[q + 1];
        im -= a[p + 1] * a[q] - a[p] * a[q + 1];
      }
      if (i === j && !(re > 0)) return false;
      const pivot = i === j ? Math.sqrt(re) : a[2 * (j * n + j)];
      a[2 * (i * n + j)] = re / pivot;
      a[2 * (i * n + j) + 1] = im / pivot;
    }
  }
  return true;
}
