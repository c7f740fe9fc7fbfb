/** The product of the chain matrices of uniform slices. */
import {
  add,
  complex,
  copyBlock,
  exponential,
  largest,
  mul,
  multiply,
  read,
  reciprocal,
  setIdentity,
  sub,
  times,
  transpose,
  write,
} from "../../numeric/assembly/complex";
import { at, clear, copy, get, mark, rewind } from "../../numeric/assembly/memory";
import { axpy, scale } from "../../numeric/assembly/vector";
import { findModes } from "./modes";
import { block, cascade, cascadeRepeated, fromChain } from "./scattering";
import { assemble, matrices, n, SERIES, SHUNT, termCount } from "./terms";

/** A product that has grown this much is turned into S, before growing waves swamp decaying ones. */
const LARGEST_GROWTH = 100.0;

function addToDiagonal(a: usize, value: f64): void {
  for (let i = 0; i < n; i++) write(a, i * n + i, add(read(a, i * n + i), complex(value, 0)));
}

/** The largest row sum of |re| + |im|, which bounds the eigenvalues. */
function rowNorm(a: usize): f64 {
  let most = 0.0;
  for (let i = 0; i < n; i++) {
    let total = 0.0;
    for (let j = 0; j < 2 * n; j++) total += abs(get(a, 2 * n * i + j));
    most = max(most, total);
  }
  return most;
}

/**
 * exp([[0, z], [y, 0]]) from the series of cosh √x and sinh √x / √x in x = z y, whose norm `size` is at most 1.
 * It needs no modes, so 0 Hz is no special case.
 */
function bySeries(out: usize, z: usize, y: usize, x: usize, size: f64): void {
  const position = mark();
  const even = matrices(1),
    odd = matrices(1);
  let power = matrices(1),
    next = matrices(1);
  clear(even, 2 * n * n);
  clear(odd, 2 * n * n);
  addToDiagonal(even, 1);
  addToDiagonal(odd, 1);
  copy(power, x, 2 * n * n);
  let factor = 0.5;
  for (let k = 3.0, bound = size; ; k += 2) {
    axpy(even, factor, power, 2 * n * n);
    axpy(odd, factor / k, power, 2 * n * n);
    factor /= k * (k + 1);
    bound *= size;
    if (!(bound * factor > 1e-16)) break;
    multiply(next, power, x, n, n, n);
    const spare = power;
    power = next;
    next = spare;
  }
  copyBlock(block(out, 0, 0), 2 * n, even, n, n);
  transpose(next, even, n);
  copyBlock(block(out, 1, 1), 2 * n, next, n, n);
  multiply(next, odd, z, n, n, n);
  copyBlock(block(out, 0, 1), 2 * n, next, n, n);
  multiply(next, y, odd, n, n, n);
  copyBlock(block(out, 1, 0), 2 * n, next, n, n);
  rewind(position);
}

/** The chain matrix of a slice from its modes, as textbooks give it. z and y include the slice's length. */
function byModes(out: usize, z: usize, y: usize): bool {
  const position = mark();
  const gamma = matrices(1),
    tv = matrices(1),
    ti = matrices(1),
    weighted = matrices(1),
    product = matrices(1);
  const found = findModes(z, y, gamma, tv, ti, 1e-14);
  for (let j = 0; j < n; j++) write(gamma, j, exponential(read(gamma, j)));
  // The blocks are Tv cosh Tiᵀ, −Tv sinh Tvᵀ, −Ti sinh Tiᵀ and the transpose of the first.
  for (let part = 0; part < 3; part++) {
    for (let j = 0; j < n; j++) {
      const up = read(gamma, j),
        down = reciprocal(up);
      const factor = times(part === 0 ? add(down, up) : sub(down, up), 0.5);
      for (let i = 0; i < n; i++)
        write(weighted, j * n + i, mul(factor, read(part === 1 ? tv : ti, i * n + j)));
    }
    multiply(product, part === 2 ? ti : tv, weighted, n, n, n);
    copyBlock(block(out, part >> 1, part & 1), 2 * n, product, n, n);
    if (part > 0) continue;
    transpose(weighted, product, n);
    copyBlock(block(out, 1, 1), 2 * n, weighted, n, n);
  }
  rewind(position);
  return found;
}

/**
 * Joins `count` uniform slices to the S in `total`. Each is a length followed by the weights of the terms.
 * `textbook` decomposes every slice into modes, which is slower and serves as a check and a yardstick.
 */
export function chain(total: usize, slices: usize, count: i32, textbook: bool): void {
  const position = mark();
  const z = matrices(1),
    y = matrices(1),
    x = matrices(1),
    slice = matrices(4),
    s = matrices(4);
  let product = matrices(4),
    next = matrices(4);
  setIdentity(product, 2 * n);
  for (let k = 0; k < count; k++) {
    const weights = at(slices, k * (termCount + 1) + 1);
    const length = get(weights, -1) * (textbook ? 1 : -1);
    assemble(z, SERIES, weights, length);
    assemble(y, SHUNT, weights, length);
    let copies = 1.0;
    if (!(textbook && byModes(slice, z, y))) {
      multiply(x, z, y, n, n, n);
      const size = rowNorm(x);
      while (size > copies * copies && copies < 1e15) copies *= 2;
      if (copies > 1 || textbook) {
        scale(z, (textbook ? -1 : 1) / copies, 2 * n * n);
        scale(y, (textbook ? -1 : 1) / copies, 2 * n * n);
        scale(x, 1 / (copies * copies), 2 * n * n);
      }
      bySeries(slice, z, y, x, min(1, size / (copies * copies)));
    }
    // A long slice is many short ones, joined as S. A few are cheaper to multiply.
    const doubled = copies > 4;
    for (let c = 0.0; c < copies && !doubled; c++) {
      multiply(next, slice, product, 2 * n, 2 * n, 2 * n);
      const spare = product;
      product = next;
      next = spare;
    }
    if (doubled || k === count - 1 || largest(product, 2 * n * n) > LARGEST_GROWTH) {
      fromChain(s, product);
      cascade(total, s);
      setIdentity(product, 2 * n);
    }
    if (doubled) {
      fromChain(s, slice);
      cascadeRepeated(total, s, copies);
    }
  }
  rewind(position);
}
