import { type Matrix, zeros } from "./matrix.js";

/** diag(factors) A */
export function scaleRows({ rows, cols, data }: Matrix, factors: ArrayLike<number>): Matrix {
  const result = zeros(rows, cols);
  for (let i = 0, at = 0; i < rows; i++) {
    const factor = factors[i];
    for (let j = 0; j < cols; j++, at++) result.data[at] = factor * data[at];
  }
  return result;
}

/** diag(factors) A diag(factors), which keeps a symmetric matrix definite. */
export function scaleBothSides(a: Matrix, factors: ArrayLike<number>): Matrix {
  const result = scaleRows(a, factors);
  for (let i = 0, at = 0; i < a.rows; i++) for (let j = 0; j < a.cols; j++) result.data[at++] *= factors[j];
  return result;
}
