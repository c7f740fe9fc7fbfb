/** The response to one symbol, and what follows from it when the ends are linear. */
import { InputError } from "../common/errors.js";
import { fourier, nextPowerOfTwo } from "../numeric/fourier.js";
import { argMax, range } from "../numeric/grid.js";

/** Samples in a unit interval. */
export const SAMPLES = 64;

/** The change at a receiver for one symbol of 1 V that starts at time 0, whoever computed it. */
export interface PulseResponse {
  /** The time of a symbol, in seconds. */
  readonly interval: number;
  /** In volts, `SAMPLES` to an interval, for a whole number of intervals. It is zero before and after them. */
  readonly values: Float64Array;
}

/** The most intervals that a pulse may last. */
const MOST_CURSORS = 20_000;

/** Refuses a pulse of more intervals than can be superposed. */
export function requireCursors(intervals: number): number {
  if (intervals <= MOST_CURSORS) return intervals;
  throw new InputError(
    "too-large",
    `the response lasts ${intervals} symbols, and the limit is ${MOST_CURSORS}. Check the bit rate.`,
  );
}

/** @param step - The response to an edge, `SAMPLES` to an interval, which has settled an interval before its end. */
export function pulseFromStep(step: Float64Array, interval: number): PulseResponse {
  return { interval, values: step.map((value, i) => value - step[Math.max(0, i - SAMPLES)]) };
}

/** How many intervals a pulse lasts. */
export const lengthOf = ({ values }: PulseResponse): number => values.length / SAMPLES;

export function scalePulse({ interval, values }: PulseResponse, factor: number): PulseResponse {
  return { interval, values: values.map((value) => factor * value) };
}

/** The sample midway between those at which the pulse passes half its peak, and the sign of that peak. */
export function centreOf({ values }: PulseResponse): { centre: number; sign: number } {
  const peak = argMax(values.map(Math.abs));
  const edge = (step: number): number => {
    let at = peak;
    while (values[at + step] / values[peak] > 0.5 && Math.abs(at - peak) < SAMPLES) at += step;
    return at;
  };
  return { centre: (edge(-1) + edge(1)) >> 1, sign: values[peak] < 0 ? -1 : 1 };
}

/** A table holds the sums for every run of so many bits. Beyond so many tables, transforms are quicker. */
const TABLES = { bits: 8, most: 16 };
const MOST_LEVELS = 4;
/** Each transform is at least so many pulses long. */
const LEAST_LENGTHS = 4;

/** The plain sum, for the intervals from `from` up to `to`. */
function superposePlainly(
  out: Float64Array,
  { values }: PulseResponse,
  amplitudes: Float64Array,
  from: number,
  to: number,
): void {
  for (let k = from; k < to; k++) {
    for (let i = Math.max(0, k - amplitudes.length + 1); i <= k && i * SAMPLES < values.length; i++) {
      const amplitude = amplitudes[k - i];
      for (let p = 0; p < SAMPLES; p++) out[k * SAMPLES + p] += amplitude * values[i * SAMPLES + p];
    }
  }
}

/** What each run of `length` symbols gives through as many cursors from `first`. A run's latest symbol is its lowest digit. */
function tableOf(
  { values }: PulseResponse,
  levels: readonly number[],
  first: number,
  length: number,
): Float64Array {
  const table = new Float64Array(levels.length ** length * SAMPLES);
  for (let i = 0, filled = SAMPLES; i < length; i++, filled *= levels.length) {
    const cursor = new Float64Array(SAMPLES);
    cursor.set(values.subarray((first + i) * SAMPLES, (first + i + 1) * SAMPLES));
    for (let digit = levels.length - 1; digit >= 0; digit--)
      for (let at = 0; at < filled; at++)
        table[digit * filled + at] = table[at] + levels[digit] * cursor[at % SAMPLES];
  }
  return table;
}

/** For each symbol, where the row of the run that ends with it starts in a table. */
function rowsOf(amplitudes: Float64Array, levels: readonly number[], length: number): Int32Array {
  const starts = new Int32Array(amplitudes.length);
  const base = levels.length;
  const rows = (base ** length) | 0;
  for (let k = 0, run = 0; k < starts.length; k++) {
    let digit = 0;
    while (levels[digit] !== amplitudes[k]) digit++;
    run = ((run * base + digit) | 0) % rows;
    starts[k] = run * SAMPLES;
  }
  return starts;
}

/** Adds a row of each of four tables to one interval, which keeps the additions well ahead of the loads and stores of `out`. */
function addRows(
  out: Float64Array,
  interval: number,
  tables: Float64Array,
  a: number,
  b: number,
  c: number,
  d: number,
): void {
  for (let p = 0, at = interval * SAMPLES; p < SAMPLES; p++, at++)
    out[at] += tables[a + p] + tables[b + p] + (tables[c + p] + tables[d + p]);
}

/** Symbols take few levels, so what a run of them gives is looked up, a whole interval at a time. */
function superposeByTables(
  out: Float64Array,
  pulse: PulseResponse,
  amplitudes: Float64Array,
  levels: readonly number[],
  length: number,
): void {
  const count = 4 * Math.ceil(lengthOf(pulse) / (4 * length));
  const size = (levels.length ** length * SAMPLES) | 0;
  const tables = new Float64Array(count * size);
  for (const t of range(count))
    if (t * length < lengthOf(pulse)) tables.set(tableOf(pulse, levels, t * length, length), t * size);
  const to = Math.min(amplitudes.length, out.length / SAMPLES);
  const from = Math.min(to, count * length);
  const rows = rowsOf(amplitudes, levels, length);
  for (let k = from; k < to; k++) {
    for (let t = 0, at = 0, last = k; t < count; t += 4, at += 4 * size, last -= 4 * length) {
      const a = at + rows[last];
      const b = at + size + rows[last - length];
      addRows(
        out,
        k,
        tables,
        a,
        b,
        at + 2 * size + rows[last - 2 * length],
        at + 3 * size + rows[last - 3 * length],
      );
    }
  }
  superposePlainly(out, pulse, amplitudes, 0, from);
  superposePlainly(out, pulse, amplitudes, to, out.length / SAMPLES);
}

/** Convolution by overlap-add. Two phases of the interval go through each transform, as its real and imaginary parts. */
function superposeByTransform(out: Float64Array, pulse: PulseResponse, amplitudes: Float64Array): void {
  const [cursors, intervals] = [lengthOf(pulse), out.length / SAMPLES];
  const size = nextPowerOfTwo(Math.min(LEAST_LENGTHS * cursors, intervals + cursors));
  const hop = size - cursors + 1;
  const kernels = range(SAMPLES / 2).map((pair) => {
    const both = new Float64Array(2 * size);
    for (let k = 0; k < cursors; k++)
      both.set(pulse.values.subarray(k * SAMPLES + 2 * pair, k * SAMPLES + 2 * pair + 2), 2 * k);
    return fourier(both, "forward");
  });
  const work = new Float64Array(2 * size);
  for (let first = 0; first < Math.min(intervals, amplitudes.length); first += hop) {
    work.fill(0);
    amplitudes.subarray(first, first + hop).forEach((amplitude, k) => (work[2 * k] = amplitude));
    const block = fourier(work, "forward");
    const count = Math.min(size, intervals - first);
    kernels.forEach((kernel, pair) => {
      for (let at = 0; at < work.length; at += 2) {
        work[at] = block[at] * kernel[at] - block[at + 1] * kernel[at + 1];
        work[at + 1] = block[at] * kernel[at + 1] + block[at + 1] * kernel[at];
      }
      const sums = fourier(work, "inverse");
      for (let k = 0, at = first * SAMPLES + 2 * pair; k < count; k++, at += SAMPLES) {
        out[at] += sums[2 * k];
        out[at + 1] += sums[2 * k + 1];
      }
    });
  }
}

/** The distinct amplitudes, as far as one more than a table can take. */
function levelsOf(amplitudes: Float64Array): number[] {
  const levels: number[] = [];
  for (let k = 0; k < amplitudes.length && levels.length <= MOST_LEVELS; k++)
    if (!levels.includes(amplitudes[k])) levels.push(amplitudes[k]);
  return levels;
}

/** Adds Σ amplitudes[k] · pulse(t − k intervals) to `out`, which is whole intervals long. */
export function superpose(out: Float64Array, pulse: PulseResponse, amplitudes: Float64Array): void {
  const levels = levelsOf(amplitudes);
  const length = Math.floor(TABLES.bits / Math.log2(Math.max(2, levels.length)));
  if (levels.length <= MOST_LEVELS && lengthOf(pulse) <= TABLES.most * length)
    superposeByTables(out, pulse, amplitudes, levels, length);
  else superposeByTransform(out, pulse, amplitudes);
}
