/** The vertical opening at one sampling time, three ways, each quick enough to search with. All are in volts. */
import { fourier, nextPowerOfTwo } from "../../numeric/fourier.js";
import { range } from "../../numeric/grid.js";
import { normalTail } from "../../numeric/normal-tail.js";
import { bisect } from "../../numeric/search.js";
import { amplitudesOf, symbolsOf } from "../eye/pattern.js";
import { lengthOf } from "../pulse.js";
import { symbolVariance } from "../statistical/distribution.js";
import { type Impairments, Slicer } from "../statistical/slicer.js";
import { cursorsAt, feedbackAt, NO_TAPS, type Received, type Taps } from "./sampler.js";

/** What an eye is judged by. */
export type Criterion = {
  readonly levels: number;
  /** The limit of each DFE tap, as a part of the main cursor. */
  readonly dfe: readonly number[];
} & (
  | ({ readonly kind: "statistical"; readonly ber: number } & Impairments)
  | { readonly kind: "counted"; readonly prbs: number; readonly symbols: number }
);

/** The opening of the worst eye for any taps; negative if it is closed. */
export type OpeningOf = (taps: Taps) => number;

/** The estimate adds up at most this many cursors at their worst, of those above this part of the main one. */
const LARGE = { count: 48, share: 2e-3 };

/**
 * A bound that is tight both for a few large cursors and for many small ones (Montgomery-Smith, Proc. AMS 109, 1990): the
 * largest few add at their worst, and the rest as Gaussian noise. It leaves out jitter.
 */
export function estimatedOpening(
  criterion: Criterion,
): (received: Received, taps: Taps, time: number) => number {
  const { levels, dfe } = criterion;
  const [ratio, noise] =
    criterion.kind === "counted" ? [1 / criterion.symbols, 0] : [criterion.ber, criterion.noise];
  const deviations = bisect((x) => normalTail(x) > levels * ratio, 0, 12, 1e-3);
  return (received, taps, time) => {
    const { victim, main, crosstalk } = cursorsAt(
      received,
      taps,
      time,
      feedbackAt(received, taps, time, dfe),
    );
    const signal = victim[main] ?? 0;
    victim[main] = 0;
    const large: number[] = [];
    let energy = 0;
    for (const cursors of [victim, ...crosstalk]) {
      for (let n = 0; n < cursors.length; n++) {
        energy += cursors[n] * cursors[n];
        if (Math.abs(cursors[n]) > LARGE.share * signal) large.push(Math.abs(cursors[n]));
      }
    }
    const spread = (rest: number): number =>
      deviations * Math.sqrt(symbolVariance(levels) * Math.max(0, rest) + 4 * noise ** 2);
    let [worst, closure] = [0, spread(energy)];
    for (const cursor of Float64Array.from(large).sort().reverse().subarray(0, LARGE.count))
      closure = Math.min(closure, (worst += cursor) + spread((energy -= cursor * cursor)));
    return signal / (levels - 1) - closure;
  };
}

/** Jitter is taken at this many points in a deviation. */
const JITTER_DENSITY = 2;

function statisticalOpening(
  criterion: Criterion & { kind: "statistical" },
  received: Received,
  sample: number,
  rough: boolean,
): OpeningOf {
  return (taps) => {
    const feedback = feedbackAt(received, taps, sample, criterion.dfe);
    const slicer = new Slicer({ ...criterion, received, taps, feedback, sample, rough });
    const bounds = slicer.bounds(slicer.columns(JITTER_DENSITY, criterion.ber)(sample), criterion.ber);
    return Math.min(...bounds.map(({ floor, ceiling }) => ceiling - floor));
  };
}

/** A longer pattern is judged by its start. */
const MOST_SYMBOLS = 32_768;
/** Room for the taps of both equalisers, at each end of the pattern. */
const MARGIN = 128;

/** Each lane's pattern, and the sum over the lanes of its convolution with their cursors. */
function patternOf(
  { prbs, levels }: Criterion & { kind: "counted" },
  count: number,
): { symbols: Uint8Array; receive: (lanes: readonly Float64Array[]) => Float64Array } {
  const size = nextPowerOfTwo(count);
  const transform = (values: ArrayLike<number>): Float64Array => {
    const pairs = new Float64Array(2 * size);
    for (let n = 0; n < values.length; n++) pairs[2 * n] = values[n];
    return fourier(pairs, "forward");
  };
  const spectra: Float64Array[] = [];
  const receive = (lanes: readonly Float64Array[]): Float64Array => {
    const total = new Float64Array(2 * size);
    lanes.map(transform).forEach((h, lane) => {
      const x = (spectra[lane] ??= transform(amplitudesOf(symbolsOf(prbs, levels, count, lane), levels)));
      for (let k = 0; k < total.length; k += 2) {
        total[k] += h[k] * x[k] - h[k + 1] * x[k + 1];
        total[k + 1] += h[k] * x[k + 1] + h[k + 1] * x[k];
      }
    });
    const series = fourier(total, "inverse");
    return new Float64Array(count).map((_, n) => series[2 * n]);
  };
  return { symbols: symbolsOf(prbs, levels, count, 0), receive };
}

/** The samples of the pattern are found once for a time. Taps then only shift and add them. */
function countedOpening(
  criterion: Criterion & { kind: "counted" },
  longest: number,
): (received: Received, sample: number) => OpeningOf {
  const { levels, dfe } = criterion;
  const [first, count] = [longest + MARGIN, Math.min(criterion.symbols, MOST_SYMBOLS)];
  const { symbols, receive } = patternOf(criterion, 2 * first + count);
  const amplitudes = amplitudesOf(symbols, levels);
  return (received, sample) => {
    const { victim, main, crosstalk } = cursorsAt(received, NO_TAPS, sample);
    const plain = receive([victim, ...crosstalk]);
    return (taps) => {
      const feedback = feedbackAt(received, taps, sample, dfe);
      const [lows, highs] = [Infinity, -Infinity].map((start) => new Float64Array(levels).fill(start));
      for (let n = first; n < first + count; n++) {
        let value = 0;
        for (let j = 0; j < taps.values.length; j++)
          value += taps.values[j] * plain[n + main + taps.main - j];
        for (let k = 0; k < feedback.length; k++) value -= feedback[k] * amplitudes[n - k - 1];
        if (value < lows[symbols[n]]) lows[symbols[n]] = value;
        if (value > highs[symbols[n]]) highs[symbols[n]] = value;
      }
      return Math.min(...range(levels - 1).map((eye) => lows[eye + 1] - highs[eye]));
    };
  };
}

/**
 * The opening as the eye itself will measure it.
 * @param like - Pulses as long as any that will be judged.
 */
export function trueOpening(
  criterion: Criterion,
  like: Received,
  rough: boolean,
): (received: Received, sample: number) => OpeningOf {
  if (criterion.kind === "counted")
    return countedOpening(criterion, Math.max(...[like.victim, ...like.lanes].map(lengthOf)));
  return (received, sample) => statisticalOpening(criterion, received, sample, rough);
}
