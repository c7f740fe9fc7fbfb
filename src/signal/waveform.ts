/** Sampled voltages, taken as straight between samples. */
import type { PortWeights } from "../network/network.js";
import { interpolate, linspace } from "../numeric/grid.js";
import { axpy } from "../numeric/matrix.js";
import type { Waveforms } from "../transient/simulator.js";

export type { Waveforms };

/** Ports, counted from 1, each with the weight of its voltage. */
export type Probe = PortWeights;

export function read({ time, voltages }: Waveforms, probe: Probe): Float64Array {
  const values = new Float64Array(time.length);
  for (const [port, weight] of probe) axpy(values, weight, voltages[port - 1]);
  return values;
}

export function resample({ time, voltages }: Waveforms, times: Float64Array): Waveforms {
  return { time: times, voltages: voltages.map((values) => times.map((t) => interpolate(time, values, t))) };
}

/** The waveforms at even steps of about `step`, or longer ones if there would be more than `most`. */
export function evenly(waveforms: Waveforms, step: number, most: number): Waveforms {
  const stop = waveforms.time[waveforms.time.length - 1];
  const steps = Math.max(1, Math.min(most, Math.round(stop / step)));
  // Twelve digits keep times such as 3e-12 from printing with a tail of nines.
  return resample(
    waveforms,
    linspace(0, stop, steps + 1).map((t) => Number(t.toPrecision(12))),
  );
}

/** When the values first pass `level`, going the way of `direction`; undefined if they never do. */
export function firstCrossing(
  time: Float64Array,
  values: Float64Array,
  level: number,
  direction: number,
): number | undefined {
  const k = values.findIndex((value) => direction * (value - level) >= 0);
  if (k <= 0) return k === 0 ? time[0] : undefined;
  return time[k - 1] + ((time[k] - time[k - 1]) * (level - values[k - 1])) / (values[k] - values[k - 1]);
}

/** The value furthest from the first one, less the first one. */
export function peakChange(values: Float64Array): number {
  return values.reduce(
    (peak, value) => (Math.abs(value - values[0]) > Math.abs(peak) ? value - values[0] : peak),
    0,
  );
}
