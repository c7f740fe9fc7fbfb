/** Least squares by Householder's reflections, for problems whose normal equations would lose every digit. */
import { type Matrix, tabulate } from "./matrix.js";

/** Reflects the vectors at `first` and `second` in the plane normal to that at `normal`. Two at once halve the loads. */
function reflect(data: Float64Array, normal: number, first: number, second: number, length: number): void {
  let [a, b] = [0, 0];
  for (let i = 0; i < length; i++) {
    const v = data[normal + i];
    a += v * data[first + i];
    b += v * data[second + i];
  }
  if (first === second) b = 0;
  for (let i = 0; i < length; i++) {
    const v = data[normal + i];
    data[first + i] -= a * v;
    data[second + i] -= b * v;
  }
}

/**
 * Factors A = Q R, for the A whose columns are the rows of `columns`, which it overwrites. Only the first `count` are
 * reduced; the rest are right-hand sides. Row j of the result holds the first `count` entries of Qᵀ times column j, so
 * its first `count` rows are the lower triangular Rᵀ.
 */
export function triangularise(columns: Matrix, count = columns.rows): Matrix {
  const { rows, cols, data } = columns;
  const diagonal = new Float64Array(count);
  for (let k = 0; k < count; k++) {
    const [at, length] = [k * cols + k, cols - k];
    let square = 0;
    for (let i = 0; i < length; i++) square += data[at + i] * data[at + i];
    if (square === 0) continue;
    const norm = (data[at] < 0 ? -1 : 1) * Math.sqrt(square);
    diagonal[k] = -norm;
    data[at] += norm;
    const scale = 1 / Math.sqrt(norm * data[at]);
    for (let i = 0; i < length; i++) data[at + i] *= scale;
    for (let j = k + 1; j < rows; j += 2)
      reflect(data, at, j * cols + k, Math.min(j + 1, rows - 1) * cols + k, length);
  }
  return tabulate(rows, count, (j, i) => (i < j ? data[j * cols + i] : i === j ? diagonal[i] : 0));
}
