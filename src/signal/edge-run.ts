/** The run of one edge through a channel: its time step, and how long it lasts. */
import { requirePositive } from "../common/errors.js";
import { formatQuantity } from "../common/text.js";
import { extent, intervalOf, range } from "../numeric/grid.js";
import { rampFromSpectrum, type Spectrum } from "../transient/inverse-fft.js";
import {
  areLinear,
  type End,
  type LinearEnd,
  type Simulated,
  type Waveforms,
} from "../transient/simulator.js";
import type { Channel } from "./bench.js";

/** @param parts - How many steps an edge takes at least, unless the band is too narrow to pass it. */
export function timeStepOf({ spectrum, top = Infinity }: Channel, rise: number, parts: number): number {
  return spectrum ? Math.min(Math.max(rise / parts, 0.004 / top), spectrum.longestStep(rise)) : rise / parts;
}

/**
 * A response has settled when nothing moves by this many volts in the last quarter of the run, and no echo is still
 * on its way: between echoes, a long line is flat at a level that is not its last.
 */
const SETTLED = 1e-3;
const MOST_DOUBLINGS = 6;
/** A run is not lengthened beyond this many steps unless the user asks. */
const MOST_STEPS = 3e5;
/** From this many steps on, an inverse FFT tells far sooner than the simulator that a run would be too short. */
const LONG_RUN = 5000;

/** Whether no port moves within any `window` seconds, from a time to the end. */
function isQuiet({ time, voltages }: Waveforms, from: number, window: number): boolean {
  for (let first = intervalOf(time, from); first < time.length - 1;) {
    const last = intervalOf(time, time[first] + window) + 1;
    const spans = voltages.map((values) => extent(values.subarray(first, last + 1)));
    if (!spans.every(([low, high]) => high - low < SETTLED)) return false;
    first = last;
  }
  return true;
}

function isMatched({ model }: Spectrum, ends: readonly LinearEnd[]): boolean {
  const { references } = model(Float64Array.of(0));
  return ends.every(({ resistance, capacitance }, i) => resistance === references[i] && capacitance === 0);
}

/** Runs to `stop`, or without one until every port has settled. */
export async function runEdge(
  channel: Channel,
  ends: readonly End[],
  timing: { rise: number; stop?: number; parts: number },
): Promise<Simulated> {
  const { rise, parts } = timing;
  const { memory, roundTrip } = channel;
  requirePositive("stop", timing.stop);
  const step = Math.min(timeStepOf(channel, rise, parts), (timing.stop ?? Infinity) / 50);
  const probes = range(channel.ports).map((i) => i + 1);
  // With a model and linear ends, an inverse FFT looks a round trip ahead. Otherwise the run must be quiet for one.
  const linear = areLinear(ends) ? channel.spectrum : undefined;
  const wait = linear ? 0 : roundTrip;
  const willMove = (stop: number): boolean => {
    if (!linear || !areLinear(ends) || (stop < LONG_RUN * step && stop > memory && isMatched(linear, ends)))
      return false;
    const ahead = rampFromSpectrum({ ...linear, data: undefined }, ends, rise, stop + roundTrip);
    return !isQuiet(ahead, 0.75 * stop, 0.25 * stop);
  };
  const guess = Math.min(MOST_STEPS * step, Math.max(12 * rise, 1.5 * Math.max(memory, wait) + 4 * rise));
  for (let stop = timing.stop ?? rise * Math.max(2, Math.round(guess / rise)), doublings = 0; ; stop *= 2) {
    const isLast =
      timing.stop !== undefined || doublings++ === MOST_DOUBLINGS || 2 * stop > MOST_STEPS * step;
    const isEarly = stop <= 0.3 * memory || willMove(stop);
    if (isEarly && !isLast) continue;
    const waveforms = await channel.simulator.run({ ends, step, stop, probes });
    if (!isEarly && isQuiet(waveforms, Math.min(0.75 * stop, stop - wait), stop)) return waveforms;
    if (isLast) {
      const message = `The response may not have settled by ${formatQuantity(stop, "s")}, so figures that rest on its final value are doubtful. Raise --stop.`;
      return { ...waveforms, warnings: [...waveforms.warnings, { code: "not-settled", message }] };
    }
  }
}
