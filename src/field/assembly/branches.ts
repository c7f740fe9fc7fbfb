/** The impedance Σ a aᵀ s / (1 + sτ) of RL branches at s = jω. Row k of `branches` is the a of branch k. */
import { at, get, reserve, rewind, set } from "../../numeric/assembly/memory";
import { gemm } from "../../numeric/assembly/product";
import { scaleRows } from "./rows";

/** Adds its resistance to R, and its inductance to L. Both are n x n, and stay symmetric to the last bit. */
// prettier-ignore
export function addBranches(
  r: usize, l: usize, branches: usize, timeConstants: usize, count: i32, n: i32, omega: f64,
): void {
  const weights = reserve(count * (n + 1)), weighted = at(weights, count);
  for (let resistive = 0; resistive < 2; resistive++) {
    for (let k = 0; k < count; k++) {
      const phase = omega * get(timeConstants, k);
      set(weights, k, (resistive ? omega * phase : 1) / (1 + phase * phase));
    }
    scaleRows(weighted, weights, branches, count, n);
    const total = resistive ? r : l;
    gemm(n, n, count, 1, weighted, 1, n, branches, n, 1, total, n, true);
    for (let i = 0; i < n; i++) for (let j = 0; j < i; j++) set(total, j * n + i, get(total, i * n + j));
  }
  rewind(weights);
}
