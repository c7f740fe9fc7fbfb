/** Operations on contiguous real vectors. */
import { at, get, set } from "./memory";

export function dot(x: usize, y: usize, n: i32): f64 {
  let even = f64x2.splat(0);
  let odd = f64x2.splat(0);
  let i = 0;
  for (; i + 4 <= n; i += 4) {
    even = f64x2.add(even, f64x2.mul(v128.load(at(x, i)), v128.load(at(y, i))));
    odd = f64x2.add(odd, f64x2.mul(v128.load(at(x, i), 16), v128.load(at(y, i), 16)));
  }
  even = f64x2.add(even, odd);
  let sum = f64x2.extract_lane(even, 0) + f64x2.extract_lane(even, 1);
  for (; i < n; i++) sum += get(x, i) * get(y, i);
  return sum;
}

/** y += alpha x */
export function axpy(y: usize, alpha: f64, x: usize, n: i32): void {
  const factor = f64x2.splat(alpha);
  let i = 0;
  for (; i + 2 <= n; i += 2) {
    v128.store(at(y, i), f64x2.add(v128.load(at(y, i)), f64x2.mul(factor, v128.load(at(x, i)))));
  }
  if (i < n) set(y, i, get(y, i) + alpha * get(x, i));
}

export function scale(x: usize, alpha: f64, n: i32): void {
  const factor = f64x2.splat(alpha);
  let i = 0;
  for (; i + 2 <= n; i += 2) v128.store(at(x, i), f64x2.mul(factor, v128.load(at(x, i))));
  if (i < n) set(x, i, get(x, i) * alpha);
}

export function swap(x: usize, y: usize, n: i32): void {
  for (let i = 0; i < n; i++) {
    const kept = get(x, i);
    set(x, i, get(y, i));
    set(y, i, kept);
  }
}

/** Where the largest magnitude first comes. */
export function largestAt(x: usize, n: i32): i32 {
  let best = 0;
  let most = f64x2.splat(0);
  for (let i = 0; i < n; i += 4) {
    const first = f64x2.gt(f64x2.abs(v128.load(at(x, i))), most);
    if (!v128.any_true(v128.or(first, f64x2.gt(f64x2.abs(v128.load(at(x, i), 16)), most)))) continue;
    for (let k = i; k < min(n, i + 4); k++) {
      if (!(abs(get(x, k)) > f64x2.extract_lane(most, 0))) continue;
      best = k;
      most = f64x2.splat(abs(get(x, k)));
    }
  }
  return best;
}
