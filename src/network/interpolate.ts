/** S-parameters between their samples, by local polynomials with each entry's delay taken out. */
import { emptyNetwork, type Network, selectSamples } from "./network.js";
import { intervalOf, range } from "../numeric/grid.js";

/** Samples on each side of a point. With four, a phase that turns by 90° a sample is followed to 2 %, and 45° to 1.5e-4. */
const SIDE = 4;
/** A frequency within this part of an interval of a sample is that sample, unless a caller allows more. */
const SAME = 1e-6;

/**
 * Each entry's group delay in seconds: the least-squares fit, weighed by power, to its steps in phase. On a logarithmic
 * sweep the wide steps then decide it, and they are where a wrong delay would do harm.
 */
export function delaysOf({ ports, frequencies, s }: Network): Float64Array {
  const stride = 2 * ports * ports;
  return new Float64Array(ports * ports).map((_, e) => {
    let [phase, band] = [0, 0];
    for (let k = 1, at = 2 * e; k < frequencies.length; k++, at += stride) {
      const re = s[at] * s[at + stride] + s[at + 1] * s[at + stride + 1];
      const im = s[at + 1] * s[at + stride] - s[at] * s[at + stride + 1];
      const width = frequencies[k] - frequencies[k - 1];
      const weight = Math.sqrt(re * re + im * im) * width;
      const lag = Math.atan2(im, re);
      // The data is causal, so a lead of over a quarter of a turn is a lag of over half of one.
      phase += weight * (lag < -Math.PI / 2 ? lag + 2 * Math.PI : lag);
      band += weight * width;
    }
    return band > 0 ? phase / (2 * Math.PI * band) : 0;
  });
}

/** Advances each entry by `sign` times its delay. */
function advance({ ports, frequencies, s }: Network, delays: Float64Array, sign: number): Float64Array {
  const turned = new Float64Array(s.length);
  for (let k = 0, at = 0; k < frequencies.length; k++) {
    for (let e = 0; e < ports * ports; e++, at += 2) {
      const angle = sign * 2 * Math.PI * frequencies[k] * delays[e];
      const cos = Math.cos(angle);
      const sin = Math.sin(angle);
      turned[at] = s[at] * cos - s[at + 1] * sin;
      turned[at + 1] = s[at] * sin + s[at + 1] * cos;
    }
  }
  return turned;
}

/** The samples round interval k, passing over any that crowd together, which would magnify their noise. */
function stencilOf(frequencies: Float64Array, k: number): number[] {
  const least = 0.4 * (frequencies[k + 1] - frequencies[k]);
  const [left, right] = [-1, 1].map((way) => {
    const side = [way < 0 ? k : k + 1];
    for (let at = side[0] + way; side.length < SIDE && at >= 0 && at < frequencies.length; at += way)
      if (Math.abs(frequencies[at] - frequencies[side[side.length - 1]]) > least) side.push(at);
    return side;
  });
  const reach = Math.min(left.length, right.length) + 2;
  return [...left.slice(0, reach), ...right.slice(0, reach)];
}

/** The sample at a frequency, if there is one. */
export function sampleIndex(frequencies: Float64Array, f: number, same = SAME): number | undefined {
  const k = intervalOf(frequencies, f);
  const nearest = f - frequencies[k] < frequencies[k + 1] - f ? k : k + 1;
  return Math.abs(frequencies[nearest] - f) <= same * (frequencies[k + 1] - frequencies[k])
    ? nearest
    : undefined;
}

/**
 * The network at other frequencies within its band.
 * @param chooseDelays - Gives the delay to take out of each entry.
 */
export function interpolateNetwork(
  network: Network,
  targets: Float64Array,
  same = SAME,
  chooseDelays = delaysOf,
): Network {
  const { frequencies, references } = network;
  const indices = Array.from(targets, (f) => sampleIndex(frequencies, f, same));
  if (indices.every((k) => k !== undefined))
    return { ...selectSamples(network, indices), frequencies: targets };
  const size = 2 * network.ports ** 2;
  const delays = chooseDelays(network);
  const slow = advance(network, delays, 1);
  const result = emptyNetwork(targets, references);
  targets.forEach((f, m) => {
    const stencil = stencilOf(frequencies, intervalOf(frequencies, f));
    for (const k of stencil) {
      let weight = 1;
      for (const j of stencil)
        if (j !== k) weight *= (f - frequencies[j]) / (frequencies[k] - frequencies[j]);
      for (let at = 0; at < size; at++) result.s[m * size + at] += weight * slow[k * size + at];
    }
  });
  return { ...result, s: advance(result, delays, -1) };
}

/**
 * A bound on the error in any entry's unit step, if the samples of `truth` above `from` Hz are taken from `source`
 * instead: (1/π) ∫ |ΔS| df / f.
 */
export function stepErrorOf(source: Network, truth: Network, from: number): number {
  const { frequencies } = source;
  const inside = range(truth.frequencies.length).filter(
    (k) => truth.frequencies[k] > from && truth.frequencies[k] < frequencies[frequencies.length - 1],
  );
  const wanted = selectSamples(truth, inside);
  const found = interpolateNetwork(source, wanted.frequencies).s;
  const totals = new Float64Array(source.ports ** 2);
  wanted.frequencies.forEach((f, m) => {
    const weight = Math.log(f / (wanted.frequencies[m - 1] ?? from)) / Math.PI;
    for (let e = 0, at = 2 * m * totals.length; e < totals.length; e++, at += 2)
      totals[e] +=
        weight * Math.sqrt((found[at] - wanted.s[at]) ** 2 + (found[at + 1] - wanted.s[at + 1]) ** 2);
  });
  return totals.reduce((most, total) => Math.max(most, total), 0);
}

/** The same bound when every other sample is taken from its neighbours. */
export function halvingErrorOf(network: Network, from: number): number {
  const [even, odd] = [0, 1].map((parity) =>
    selectSamples(
      network,
      range(network.frequencies.length).filter((k) => k % 2 === parity),
    ),
  );
  return stepErrorOf(even, odd, from);
}
