/** Singular values of square complex matrices, from the Hermitian matrix AᴴA. */
import { add, cell, conjugate, mul, multiply, norm, read, write } from "./complex";
import { get, mark, reserve, rewind, set } from "./memory";
import { diagonalise, reduceHermitian } from "./tridiagonal";

/**
 * Writes the squared singular values to d, in no order, with the reflectors and the entries `below` of
 * `reduceHermitian`. The rows of `vectors` are rotated as in `diagonalise`.
 */
export function decompose(a: usize, n: i32, d: usize, reflectors: usize, below: usize, vectors: usize): void {
  const position = mark();
  const adjoint = reserve(2 * n * n), e = reserve(n); // prettier-ignore
  for (let i = 0; i < n; i++)
    for (let j = 0; j < n; j++) write(adjoint, j * n + i, conjugate(read(a, i * n + j)));
  multiply(reflectors, adjoint, a, n, n, n);
  reduceHermitian(reflectors, n, d, e, below);
  diagonalise(d, e, n, vectors, n);
  rewind(position);
}

function squaredNormOfTwo(a: usize): f64 {
  const first = norm(read(a, 0)) + norm(read(a, 2));
  const second = norm(read(a, 1)) + norm(read(a, 3));
  const cross = add(mul(conjugate(read(a, 0)), read(a, 1)), mul(conjugate(read(a, 2)), read(a, 3)));
  const half = (first - second) / 2;
  return (first + second) / 2 + sqrt(half * half + norm(cross));
}

/** The largest singular value of each of `count` matrices. Two ports, which come with the most samples, have a closed form. */
export function spectralNorms(out: usize, matrices: usize, n: i32, count: i32): void {
  const position = mark();
  const d = reserve(n), reflectors = reserve(2 * n * n), below = reserve(2 * n); // prettier-ignore
  for (let k = 0; k < count; k++) {
    const a = cell(matrices, k * n * n);
    let most = 0.0;
    if (n === 2) most = squaredNormOfTwo(a);
    else {
      decompose(a, n, d, reflectors, below, 0);
      for (let i = 0; i < n; i++) most = max(most, get(d, i));
    }
    set(out, k, sqrt(most));
  }
  rewind(position);
}
