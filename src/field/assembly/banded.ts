/** Symmetric band matrices, stored as in numeric/banded.ts, applied to many vectors at once: row i holds entry i of each. */
import { at, get } from "../../numeric/assembly/memory";
import { axpy, scale } from "../../numeric/assembly/vector";

/** Y += A X. Most of a finite-volume band is zero, and is passed over. */
export function multiplyBanded(a: usize, size: i32, width: i32, x: usize, y: usize, count: i32): void {
  for (let i = 0; i < size; i++) {
    for (let j = max(0, i - width); j <= i; j++) {
      const entry = get(a, (i + 1) * width + j);
      if (entry === 0) continue;
      axpy(at(y, i * count), entry, at(x, j * count), count);
      if (j < i) axpy(at(y, j * count), entry, at(x, i * count), count);
    }
  }
}

/** Takes from `target` a combination of `terms` rows, whose factors lie `step` apart. Four columns stay in registers. */
function subtractRows(target: usize, rows: usize, count: i32, factors: usize, step: i32, terms: i32): void {
  let k = 0;
  for (; k + 4 <= count; k += 4) {
    let left = v128.load(at(target, k));
    let right = v128.load(at(target, k), 16);
    for (
      let j = 0, source = at(rows, k), own = factors;
      j < terms;
      j++, source = at(source, count), own = at(own, step)
    ) {
      const factor = v128.load64_splat(own);
      left = f64x2.sub(left, f64x2.mul(factor, v128.load(source)));
      right = f64x2.sub(right, f64x2.mul(factor, v128.load(source, 16)));
    }
    v128.store(at(target, k), left);
    v128.store(at(target, k), right, 16);
  }
  for (; k < count; k++) {
    let rest = get(target, k);
    for (let j = 0; j < terms; j++) rest -= get(factors, j * step) * get(rows, j * count + k);
    store<f64>(at(target, k), rest);
  }
}

/** X = (L Lᵀ)⁻¹ X, for a Cholesky factor whose diagonal is inverted. */
export function solveBanded(l: usize, size: i32, width: i32, x: usize, count: i32): void {
  for (let i = 0; i < size; i++) {
    const first = max(0, i - width);
    subtractRows(at(x, i * count), at(x, first * count), count, at(l, (i + 1) * width + first), 1, i - first);
    scale(at(x, i * count), get(l, (i + 1) * width + i), count);
  }
  for (let i = size - 1; i >= 0; i--) {
    const below = min(width, size - 1 - i);
    subtractRows(at(x, i * count), at(x, (i + 1) * count), count, at(l, (i + 2) * width + i), width, below);
    scale(at(x, i * count), get(l, (i + 1) * width + i), count);
  }
}
