/** Evenly spaced S-parameters carried on above their band, so that its edge does not ring through a response. */
import type { Network } from "../../network/network.js";
import { dot } from "../../numeric/matrix.js";
import { spectralNorms } from "../../numeric/singular.js";
import { planckTaper } from "../direct/spectrum.js";
import { type Twins, twinsOf } from "./twins.js";

/** The predictor's most terms: each can carry one echo on. Its terms span a quarter of the band. */
const ORDER = 12;
/** Its fit ends when this part of the power is left unexplained. */
const EXPLAINED = 1e-10;
/** A prediction falls so many times as fast as the data does. By trial on channels cut to half their band. */
const FALLING = 2;
/** It is fitted to no more than so many samples, from the upper half of the band. */
const MOST_TRAINING = 256;

/**
 * The coefficients aᵢ, as (re, im) pairs, of the stable predictor x[m] = −Σ aᵢ x[m − i · lag], i from 1.
 * Burg, "Maximum entropy spectral analysis", 1975.
 */
function burg(samples: Float64Array, lag: number): Float64Array {
  const [forward, backward] = [samples.slice(), samples.slice()];
  const shift = 2 * lag;
  let terms = new Float64Array(0);
  for (let order = 1, left = 1; order <= ORDER && left > EXPLAINED; order++) {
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

/** Fills one entry of `s` from sample `known` on. */
function predict(s: Float64Array, offset: number, stride: number, known: number): void {
  const thinning = Math.ceil(known / 2 / MOST_TRAINING);
  const training = new Float64Array(2 * Math.floor(known / 2 / thinning));
  for (let to = training.length - 2, k = known - 1; to >= 0; to -= 2, k -= thinning) {
    training[to] = s[k * stride + offset];
    training[to + 1] = s[k * stride + offset + 1];
  }
  const lag = Math.max(1, Math.floor(training.length / (4 * ORDER)));
  const terms = burg(training, lag);
  const back = lag * thinning * stride;
  for (let at = known * stride + offset; at < s.length; at += stride) {
    let re = 0;
    let im = 0;
    for (let i = 0, from = at - back; i < terms.length; i += 2, from -= back) {
      re -= terms[i] * s[from] - terms[i + 1] * s[from + 1];
      im -= terms[i] * s[from + 1] + terms[i + 1] * s[from];
    }
    s[at] = re;
    s[at + 1] = im;
  }
  // The predictor keeps its size, where a lossy channel goes on falling, and ever less predictably.
  const half = 2 * Math.floor(training.length / 4);
  const [lower, upper] = [training.subarray(0, half), training.subarray(-half)].map((part) =>
    dot(part, part),
  );
  const decay = upper < lower ? (upper / lower) ** (FALLING / (half * thinning)) : 1;
  for (let at = known * stride + offset, kept = decay; at < s.length; at += stride, kept *= decay) {
    s[at] *= kept;
    s[at + 1] *= kept;
  }
}

/** Scales down each matrix that has gain, which reflecting ends would turn into growth. */
function makePassive(ports: number, s: Float64Array): void {
  const size = 2 * ports * ports;
  spectralNorms(ports, s).forEach((norm, k) => {
    if (norm > 1) for (let at = k * size; at < (k + 1) * size; at++) s[at] /= norm;
  });
}

/** Fades the upper half into its own real mean, which is what passes at once. A mean of passive matrices is passive. */
function fadeToConstant(ports: number, s: Float64Array): void {
  const size = 2 * ports * ports;
  const count = s.length / size;
  const mean = new Float64Array(size);
  const weights = new Float64Array(count).map((_, k) => (k + 1) * (count - k));
  const total = weights.reduce((a, b) => a + b);
  for (let k = 0; k < count; k++)
    for (let at = 0; at < size; at += 2) mean[at] += (weights[k] / total) * s[k * size + at];
  for (let k = count >> 1; k < count; k++) {
    const kept = planckTaper((2 * (k + 1)) / count - 1);
    for (let at = 0; at < size; at++) s[k * size + at] = kept * s[k * size + at] + (1 - kept) * mean[at];
  }
}

/** The samples of `network`, and more at the same spacing up to `count` in all. The last is real. */
export function extendBand(
  network: Network,
  count: number,
  { distinct, places }: Twins = twinsOf(network),
): Float64Array {
  const { ports, frequencies, s: given } = network;
  const stride = 2 * ports * ports;
  const s = new Float64Array(count * stride);
  s.set(given);
  for (const entry of distinct) predict(s, 2 * entry, stride, frequencies.length);
  for (let row = given.length; row < s.length; row += stride) {
    for (let entry = 0; entry < places.length; entry++) {
      const from = row + 2 * distinct[places[entry]];
      s[row + 2 * entry] = s[from];
      s[row + 2 * entry + 1] = s[from + 1];
    }
  }
  const added = s.subarray(given.length);
  makePassive(ports, added);
  fadeToConstant(ports, added);
  return s;
}

/** The lowest sample is predicted from so many of the next ones. */
const DOWNWARD_TRAINING = 64;

/** The network with its lowest sample replaced by what the next ones, evenly spaced, lead to. */
export function predictLowest(network: Network): Network {
  const { ports, frequencies } = network;
  const stride = 2 * ports * ports;
  const count = Math.min(DOWNWARD_TRAINING, frequencies.length - 1);
  const s = network.s.slice();
  for (let offset = 0; offset < stride; offset += 2) {
    const falling = new Float64Array(2 * count).map(
      (_, at) => s[(count - (at >> 1)) * stride + offset + (at & 1)],
    );
    const terms = burg(falling, 1);
    s.fill(0, offset, offset + 2);
    for (let i = 0, from = stride + offset; i < terms.length; i += 2, from += stride) {
      s[offset] -= terms[i] * s[from] - terms[i + 1] * s[from + 1];
      s[offset + 1] -= terms[i] * s[from + 1] + terms[i + 1] * s[from];
    }
  }
  return { ...network, s };
}
