/** A channel's differential two-port, on the even grid from 0 Hz that its pulse response is taken from. */
import { InputError, type Warning } from "../../common/errors.js";
import { formatQuantity } from "../../common/text.js";
import { interpolateNetwork } from "../../network/interpolate.js";
import { modeWeights, type Pair } from "../../network/mixed-mode.js";
import {
  emptyNetwork,
  highestFrequency,
  type Network,
  renormalise,
  sampleAt,
  selectSamples,
  weightedResponse,
} from "../../network/network.js";
import { abs, complex, div, log, mul, polar } from "../../numeric/complex.js";
import { entry } from "../../numeric/complex-matrix.js";
import { range } from "../../numeric/grid.js";
import type { ComSettings } from "./settings.js";

/** Above this many times the symbol rate, the filters and the symbol's own spectrum leave under 0.1 % of a pulse. */
const BAND = 1.6;
/** Files round their frequencies. */
const ROUNDING = 1 + 1e-6;

/** 0, Δf, 2Δf and so on, as far as they matter or up to `top` Hz. */
export function comGrid({ symbolRate, frequencyStep }: ComSettings, top = Infinity): Float64Array {
  const count = Math.floor((Math.min(BAND * symbolRate, top) * ROUNDING) / frequencyStep) + 1;
  return new Float64Array(count).map((_, k) => k * frequencyStep);
}

/** Every other port, and the common mode, is left in `reference` ohms a wire. */
function differential(network: Network, pairs: readonly [Pair, Pair], reference: number): Network {
  const even = renormalise(network, reference);
  const result = emptyNetwork(network.frequencies, [2 * reference, 2 * reference]);
  const weights = pairs.map((pair) => modeWeights(pair, "differential"));
  weights
    .flatMap((to) => weights.map((from) => weightedResponse(even, to, from)))
    .forEach((values, e) => values.forEach(({ re, im }, k) => result.s.set([re, im], 8 * k + 2 * e)));
  return result;
}

/** Below its first sample, each entry keeps its delay. What is left of it goes on in a straight line, and is real at 0 Hz. */
function continueDown(known: Network, grid: Float64Array): Network {
  const result = emptyNetwork(grid, known.references);
  const [first, second] = known.frequencies;
  const missing = grid.length - known.frequencies.length;
  result.s.set(known.s, 8 * missing);
  for (const e of range(4)) {
    const [a, b] = [0, 1].map((k) => entry(sampleAt(known, k), e >> 1, e & 1));
    const slope = log(div(b, a)).im / (second - first) || 0;
    const [{ re, im }, next] = [mul(a, polar(1, -slope * first)), mul(b, polar(1, -slope * second))];
    const atDc = Math.min(1, Math.max(-1, re - ((next.re - re) * first) / (second - first)));
    for (const k of range(missing)) {
      const part = grid[k] / first;
      const value = mul(complex(atDc + part * (re - atDc), part * im), polar(1, slope * grid[k]));
      result.s.set([value.re, value.im], 8 * k + 2 * e);
    }
  }
  return result;
}

/** Doubts about data that the annex would not take. */
export function bandWarnings(label: string, { frequencies }: Network, settings: ComSettings): Warning[] {
  const { symbolRate, lowestFrequency, frequencyStep } = settings;
  const hertz = (f: number): string => formatQuantity(f, "Hz");
  const top = highestFrequency({ frequencies });
  if (top < symbolRate / 2 || frequencies[0] > symbolRate / 8 || frequencies.length < 8) {
    throw new InputError(
      "bad-band",
      `${label}: it has ${frequencies.length} samples from ${hertz(frequencies[0])} to ${hertz(top)}. COM needs them from ${hertz(lowestFrequency)} to ${hertz(symbolRate)}.`,
    );
  }
  const widest = frequencies.reduce(
    (most, f, k) => (k > 1 && f <= symbolRate ? Math.max(most, f - frequencies[k - 1]) : most),
    0,
  );
  const doubts = [
    top * ROUNDING < symbolRate &&
      `ends at ${hertz(top)}, below the symbol rate, and is taken as nothing above`,
    frequencies[0] > lowestFrequency * ROUNDING &&
      `starts at ${hertz(frequencies[0])}, above f_min, and is continued down`,
    widest > frequencyStep * 1.01 &&
      `has steps of up to ${hertz(widest)}, wider than Delta_f, so echoes later than ${formatQuantity(0.5 / widest, "s", 2)} are a guess`,
  ];
  return doubts.filter(Boolean).map((doubt) => ({ code: "com-band", message: `${label} ${doubt}.` }));
}

/** @param pairs - The transmitter's, then the receiver's. */
export function comChannel(network: Network, pairs: readonly [Pair, Pair], settings: ComSettings): Network {
  const pair = differential(network, pairs, settings.reference);
  // A DC block's notch is far narrower than Δf. As a whole sample it would shift every cursor, which the block does not.
  const [atDc, next] = [0, 1].map((k) => abs(entry(sampleAt(pair, k), 1, 0)));
  const isBlocked = pair.frequencies[0] === 0 && atDc < next / 2;
  const kept = range(pair.frequencies.length).filter(
    (k) => !isBlocked || pair.frequencies[k] * ROUNDING >= settings.frequencyStep,
  );
  const data = selectSamples(pair, kept);
  const grid = comGrid(settings, highestFrequency(data));
  return continueDown(
    interpolateNetwork(
      data,
      grid.filter((f) => f * ROUNDING >= data.frequencies[0]),
    ),
    grid,
  );
}
