/** The modes of a uniform line (thesis 4.14 to 4.26), scaled so that every modal impedance is 1. */
import {
  add,
  cell,
  complex,
  largest,
  mul,
  multiply,
  norm,
  read,
  reciprocal,
  root,
  setIdentity,
  sub,
  times,
  transpose,
  turn,
  write,
} from "../../numeric/assembly/complex";
import { clear, mark, rewind } from "../../numeric/assembly/memory";
import { matrices, n } from "./terms";

/** Beyond this, a modal impedance is a million times the ports', and waves lose too many digits. */
const LARGEST_SCALE = 1e3;

/** Y = K Kᵀ, without conjugates. */
function factorSymmetric(k: usize, y: usize): void {
  clear(k, 2 * n * n);
  for (let j = 0; j < n; j++) {
    let inverse = complex(0, 0);
    for (let i = j; i < n; i++) {
      let rest = read(y, i * n + j);
      for (let m = 0; m < j; m++) rest = sub(rest, mul(read(k, i * n + m), read(k, j * n + m)));
      if (i === j) inverse = reciprocal(root(rest));
      write(k, i * n + j, mul(rest, inverse));
    }
  }
}

function rotate(a: usize, first: i32, second: i32, step: i32, c: v128, s: v128): void {
  for (let k = 0; k < n; k++, first += step, second += step) {
    const x = read(a, first),
      y = read(a, second);
    write(a, first, sub(mul(c, x), mul(s, y)));
    write(a, second, add(mul(s, x), mul(c, y)));
  }
}

/**
 * Jacobi's method on a complex symmetric M: Qᵀ M Q becomes diagonal, and `rows` holds Qᵀ. Equal eigenvalues need no
 * rotation and so do no harm. A rotation that would be ill-conditioned is left out.
 */
function diagonalise(m: usize, rows: usize, tolerance: f64): void {
  setIdentity(rows, n);
  const negligible = tolerance * tolerance * norm(read(m, 0));
  for (let sweep = 0, turned = true; turned && sweep < 30; sweep++) {
    turned = false;
    for (let p = 0; p < n; p++) {
      for (let q = p + 1; q < n; q++) {
        const off = read(m, p * n + q);
        if (!(norm(off) > negligible)) continue;
        const gap = times(sub(read(m, q * n + q), read(m, p * n + p)), 0.5);
        const radius = root(add(mul(gap, gap), mul(off, off)));
        const far = norm(add(gap, radius)) > norm(sub(gap, radius)) ? add(gap, radius) : sub(gap, radius);
        const t = mul(off, reciprocal(far));
        const c = reciprocal(root(add(complex(1, 0), mul(t, t))));
        if (!(norm(c) < 25)) continue;
        turned = true;
        rotate(m, p * n, q * n, 1, c, mul(t, c));
        rotate(m, p, q, n, c, mul(t, c));
        rotate(rows, p * n, q * n, 1, c, mul(t, c));
      }
    }
  }
}

/** Tᵀ A T, given T and its transpose. `out` may be `a`. */
export function transform(out: usize, a: usize, t: usize, transposed: usize, scratch: usize): void {
  multiply(scratch, a, t, n, n, n);
  multiply(out, transposed, scratch, n, n, n);
}

/**
 * Finds V = Tv v and I = Ti i with Tvᵀ Ti = 1, such that Tiᵀ Z Ti and Tvᵀ Y Tv are both diag(γ), apart from
 * off-diagonal entries of relative size `tolerance`. False if there are no usable modes, as at 0 Hz.
 */
export function findModes(z: usize, y: usize, gamma: usize, tv: usize, ti: usize, tolerance: f64): bool {
  const position = mark();
  const k = matrices(1),
    kt = matrices(1),
    m = matrices(1),
    rows = matrices(1);
  factorSymmetric(k, y);
  transpose(kt, k, n);
  transform(m, z, k, kt, rows);
  diagonalise(m, rows, tolerance);
  transpose(tv, rows, n);
  multiply(ti, k, tv, n, n, n);
  for (let i = n - 1; i >= 0; i--) {
    const inverse = reciprocal(read(k, i * n + i));
    for (let j = 0; j < n; j++) {
      let rest = read(tv, i * n + j);
      for (let r = i + 1; r < n; r++) rest = sub(rest, mul(read(kt, i * n + r), read(tv, r * n + j)));
      write(tv, i * n + j, mul(rest, inverse));
    }
  }
  for (let j = 0; j < n; j++) {
    // j √(−γ²) keeps a lossless mode away from the root's branch cut.
    write(gamma, j, turn(root(times(read(m, j * n + j), -1))));
    const up = root(read(gamma, j));
    const down = reciprocal(up);
    for (let i = 0; i < n; i++) {
      v128.store(cell(tv, i * n + j), mul(read(tv, i * n + j), up));
      v128.store(cell(ti, i * n + j), mul(read(ti, i * n + j), down));
    }
  }
  rewind(position);
  return largest(tv, n * n) < LARGEST_SCALE && largest(ti, n * n) < LARGEST_SCALE;
}
