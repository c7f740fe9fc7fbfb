/** Linear prediction of evenly spaced samples, each of whose terms can carry one echo on. */

/** The predictor's most terms. */
export const PREDICTOR_ORDER = 12;
/** Its fit ends when this part of the power is left unexplained. */
const EXPLAINED = 1e-10;

/**
 * The coefficients aᵢ, as (re, im) pairs, of the stable predictor x[m] = −Σ aᵢ x[m − i · lag], i from 1.
 * Burg, "Maximum entropy spectral analysis", 1975.
 */
export function burg(samples: Float64Array, lag: number): Float64Array {
  const [forward, backward] = [samples.slice(), samples.slice()];
  const shift = 2 * lag;
  let terms = new Float64Array(0);
  for (let order = 1, left = 1; order <= PREDICTOR_ORDER && left > EXPLAINED; order++) {
    // The backward errors are stored shifted, so that those at one index are a lag apart.
    const from = order * shift;
    let [x, y, power] = [0, 0, 0];
    for (let f = from, b = 0; f < samples.length; f += 2, b += 2) {
      x += forward[f] * backward[b] + forward[f + 1] * backward[b + 1];
      y += forward[f + 1] * backward[b] - forward[f] * backward[b + 1];
      power += forward[f] ** 2 + forward[f + 1] ** 2 + backward[b] ** 2 + backward[b + 1] ** 2;
    }
    if (!(power > 0)) break;
    const [re, im] = [(-2 * x) / power, (-2 * y) / power];
    for (let f = from, b = 0; f < samples.length; f += 2, b += 2) {
      const p = forward[f];
      const q = forward[f + 1];
      forward[f] += re * backward[b] - im * backward[b + 1];
      forward[f + 1] += re * backward[b + 1] + im * backward[b];
      backward[b] += re * p + im * q;
      backward[b + 1] += re * q - im * p;
    }
    const next = new Float64Array(2 * order);
    for (let i = 0, j = terms.length - 2; j >= 0; i += 2, j -= 2) {
      next[i] = terms[i] + re * terms[j] + im * terms[j + 1];
      next[i + 1] = terms[i + 1] + im * terms[j] - re * terms[j + 1];
    }
    next.set([re, im], terms.length);
    terms = next;
    left *= 1 - re * re - im * im;
  }
  return terms;
}

/** Writes the value at `at` that the terms predict from those `back`, 2 `back` and so on before it. */
export function predictAt(values: Float64Array, at: number, back: number, terms: Float64Array): void {
  let re = 0;
  let im = 0;
  for (let i = 0, from = at - back; i < terms.length; i += 2, from -= back) {
    re -= terms[i] * values[from] - terms[i + 1] * values[from + 1];
    im -= terms[i] * values[from + 1] + terms[i + 1] * values[from];
  }
  values[at] = re;
  values[at + 1] = im;
}
