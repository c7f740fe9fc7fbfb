/** Eigenvalues by way of a symmetric tridiagonal matrix, with diagonal d and off-diagonal e. */
import {
  accumulate,
  add,
  cell,
  complex,
  conjugate,
  imag,
  mul,
  norm,
  read,
  real,
  sub,
  times,
  write,
} from "./complex";
import { at, clear, get, mark, reserve, rewind, set } from "./memory";
import { axpy, dot, scale } from "./vector";

/** A = H A H on the rows and columns after k, for the reflector stored in row k. `w` is work space. */
function reflectTrailing(a: usize, n: i32, k: i32, w: usize): void {
  const v = cell(a, k * n);
  let overlap = 0.0;
  for (let i = k + 1; i < n; i++) {
    let sum = complex(0, 0);
    for (let j = k + 1; j < n; j++) sum = add(sum, mul(read(a, i * n + j), read(v, j)));
    write(w, i, sum);
    overlap += real(mul(sum, conjugate(read(v, i))));
  }
  accumulate(cell(w, k + 1), complex(-0.5 * overlap, 0), cell(v, k + 1), n - k - 1);
  for (let i = k + 1; i < n; i++) {
    for (let j = k + 1; j < n; j++) {
      const change = add(mul(read(v, i), conjugate(read(w, j))), mul(read(w, i), conjugate(read(v, j))));
      write(a, i * n + j, sub(read(a, i * n + j), change));
    }
  }
}

/**
 * Reduces a Hermitian matrix. Its row k is left holding, from column k + 1 on, the vector v of the reflector I − v vᴴ.
 * `below` gets the complex entries under the diagonal, whose magnitudes are e.
 */
export function reduceHermitian(a: usize, n: i32, d: usize, e: usize, below: usize): void {
  const position = mark();
  const w = reserve(2 * n);
  clear(below, 2 * n);
  for (let k = 0; k < n; k++) {
    const v = cell(a, k * n);
    let square = 0.0;
    for (let j = k + 1; j < n; j++) {
      write(v, j, conjugate(read(v, j)));
      square += norm(read(v, j));
    }
    const length = sqrt(square);
    set(d, k, real(read(v, k)));
    set(e, k, length);
    if (square === 0) continue;
    const head = read(v, k + 1);
    const size = sqrt(norm(head));
    write(
      below,
      k,
      size > 0 ? complex((-length * real(head)) / size, (-length * imag(head)) / size) : complex(-length, 0),
    );
    write(v, k + 1, sub(head, read(below, k)));
    const factor = 1 / sqrt(length * (length + size));
    for (let j = k + 1; j < n; j++) write(v, j, times(read(v, j), factor));
    reflectTrailing(a, n, k, w);
  }
  rewind(position);
}

/**
 * Reduces a real symmetric matrix, of which the upper triangle is read and destroyed, by Householder's reflections:
 * A = Qᵀ T Q. The n x m matrix X becomes Q X.
 */
export function reduceSymmetric(a: usize, n: i32, d: usize, e: usize, x: usize, m: i32): void {
  const w = reserve(max(n, m));
  for (let k = 0; k < n; k++) {
    const size = n - k - 1;
    const v = at(a, k * n + k + 1);
    const norm = (get(v, 0) < 0 ? -1.0 : 1.0) * sqrt(dot(v, v, size));
    set(d, k, get(v, -1));
    set(e, k, -norm);
    if (norm === 0) continue;
    set(v, 0, get(v, 0) + norm);
    const beta = 1 / (norm * get(v, 0));
    clear(w, size);
    for (let i = 0, own = at(v, n); i < size; i++, own = at(own, n + 1)) {
      set(w, i, get(w, i) + dot(own, at(v, i), size - i));
      axpy(at(w, i + 1), get(v, i), at(own, 1), size - i - 1);
    }
    scale(w, beta, size);
    axpy(w, -0.5 * beta * dot(w, v, size), v, size);
    for (let i = 0, own = at(v, n); i < size; i++, own = at(own, n + 1)) {
      axpy(own, -get(v, i), at(w, i), size - i);
      axpy(own, -get(w, i), at(v, i), size - i);
    }
    clear(w, m);
    for (let i = 0; i < size; i++) axpy(w, get(v, i), at(x, (k + 1 + i) * m), m);
    for (let i = 0; i < size; i++) axpy(at(x, (k + 1 + i) * m), -beta * get(v, i), w, m);
  }
  rewind(w);
}

function isNegligible(d: usize, e: usize, i: i32): bool {
  return !(abs(get(e, i)) > f64.EPSILON * (abs(get(d, i)) + abs(get(d, i + 1))));
}

function rotateRows(rows: usize, m: i32, k: i32, c: f64, s: f64): void {
  let i = k * m;
  for (; i + 2 <= (k + 1) * m; i += 2) {
    const upper = v128.load(at(rows, i));
    const lower = v128.load(at(rows, i + m));
    v128.store(at(rows, i), add(times(upper, c), times(lower, s)));
    v128.store(at(rows, i + m), sub(times(lower, c), times(upper, s)));
  }
  if (i === (k + 1) * m) return;
  const upper = get(rows, i);
  set(rows, i, c * upper + s * get(rows, i + m));
  set(rows, i + m, c * get(rows, i + m) - s * upper);
}

/**
 * Leaves the eigenvalues in d, by QR steps with Wilkinson's shift. The same rotations are applied to the rows of the
 * n x m matrix `vectors`, unless its address is 0.
 */
export function diagonalise(d: usize, e: usize, n: i32, vectors: usize, m: i32): void {
  for (let end = n - 1, steps = 0; end > 0;) {
    // Two or three steps an eigenvalue are usual; the limit only ends the chase of an underflowing entry.
    if (isNegligible(d, e, end - 1) || steps++ > 100) {
      end--;
      steps = 0;
      continue;
    }
    let start = end - 1;
    while (start > 0 && !isNegligible(d, e, start - 1)) start--;
    const gap = (get(d, end - 1) - get(d, end)) / (2 * get(e, end - 1));
    let x =
      get(d, start) - get(d, end) + get(e, end - 1) / (gap + (gap < 0 ? -1.0 : 1.0) * sqrt(gap * gap + 1));
    let bulge = get(e, start);
    for (let k = start; k < end; k++) {
      const r = sqrt(x * x + bulge * bulge);
      const c = r > 0 ? x / r : 1.0;
      const s = r > 0 ? bulge / r : 0.0;
      if (k > start) set(e, k - 1, r);
      const moved = s * (get(d, k + 1) - get(d, k)) + 2 * c * get(e, k);
      set(d, k, get(d, k) + s * moved);
      set(d, k + 1, get(d, k + 1) - s * moved);
      x = c * moved - get(e, k);
      set(e, k, x);
      if (k + 1 < end) {
        bulge = s * get(e, k + 1);
        set(e, k + 1, get(e, k + 1) * c);
      }
      if (vectors) rotateRows(vectors, m, k, c, s);
    }
  }
}
