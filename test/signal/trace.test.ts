import { expect, test } from "vitest";
import { extent, range, sum } from "../../src/numeric/grid.js";
import { seededRandom } from "../../src/numeric/random.js";
import { measureEyes } from "../../src/signal/eye/measure.js";
import { type Signal, withTrace } from "../../src/signal/eye/trace.js";
import { SAMPLES } from "../../src/signal/pulse.js";

const MEASURED = 300;

/** A bump two intervals in, and random echoes that add up to about `echoes`. */
function signalOf(cursors: number, levels: number, lanes: number, echoes: number, isRun: boolean): Signal {
  const random = seededRandom(cursors);
  const intervals = cursors + MEASURED + 5;
  return {
    base: isRun ? new Float64Array(intervals * SAMPLES).map(() => 0.3 + 0.01 * random()) : 0.3,
    lanes: range(lanes).map((lane) => ({
      pulse: {
        interval: 1,
        values: new Float64Array(cursors * SAMPLES).map(
          (_, i) =>
            (lane === 0 ? Math.exp(-((2 * (i / SAMPLES - 2.3)) ** 4)) : 0) +
            (echoes * (random() - 0.5)) / Math.sqrt(cursors),
        ),
      },
      symbols: new Uint8Array(intervals).map(() => Math.floor(levels * random())),
    })),
    levels,
    intervals,
  };
}

function plainSum({ base, lanes, levels, intervals }: Signal): Float64Array {
  const values = typeof base === "number" ? new Float64Array(intervals * SAMPLES).fill(base) : base.slice();
  for (const { pulse, symbols } of lanes) {
    symbols.forEach((symbol, k) => {
      for (let i = 0; i < pulse.values.length && k * SAMPLES + i < values.length; i++)
        values[k * SAMPLES + i] += (symbol / (levels - 1) - 0.5) * pulse.values[i];
    });
  }
  return values;
}

test.each([
  { cursors: 5, levels: 2, lanes: 1, echoes: 0.1, centre: 147, isRun: false },
  { cursors: 8, levels: 2, lanes: 2, echoes: 0.1, centre: 128, isRun: false },
  { cursors: 37, levels: 4, lanes: 3, echoes: 0.02, centre: 147, isRun: false },
  { cursors: 40, levels: 2, lanes: 1, echoes: 3, centre: 191, isRun: false },
  { cursors: 12, levels: 2, lanes: 1, echoes: 0.1, centre: 147, isRun: true },
  { cursors: 520, levels: 4, lanes: 1, echoes: 0.03, centre: 147, isRun: false },
])(
  "an eye of $lanes pulses of $cursors intervals at $levels levels is that of their plain sum",
  ({ cursors: first, levels, lanes, echoes, centre, isRun }) => {
    const signal = signalOf(first, levels, lanes, echoes, isRun);
    const values = plainSum(signal);
    const symbols = signal.lanes[0].symbols.subarray(0, first + MEASURED);
    const { eyes, middle, rows } = withTrace(signal, centre, (trace) => ({
      ...measureEyes({ trace, symbols, levels, first, interval: SAMPLES }),
      rows: trace.rows(first - 1, MEASURED + 2),
    }));
    const gaps = rows.map((value, i) => Math.abs(value - values[centre + (first - 1) * SAMPLES + i]));
    expect(extent(gaps)[1]).toBeLessThan(1e-13);

    const eye = eyes.length >> 1;
    const measured = range(MEASURED).map((k) => first + k);
    const at = (phase: number, isWanted: (symbol: number) => boolean): number[] =>
      measured.filter((k) => isWanted(symbols[k])).map((k) => values[centre + (k - 1) * SAMPLES + phase]);
    const openings = range(2 * SAMPLES + 1).map(
      (p) => Math.min(...at(p, (s) => s > eye)) - Math.max(...at(p, (s) => s <= eye)),
    );
    const best = openings.indexOf(Math.max(...openings));
    const meanOf = (list: number[]): number => sum(list) / list.length;
    const threshold = meanOf([eye, eye + 1].map((level) => meanOf(at(best, (s) => s === level))));
    const times = measured.slice(1).flatMap((k) => {
      if (symbols[k] > eye === symbols[k - 1] > eye) return [];
      const own = values.subarray(centre + (k - 2) * SAMPLES + middle).subarray(0, SAMPLES + 1);
      const n = own.findIndex((value) => value > threshold !== own[0] > threshold);
      return n < 0 ? [] : [n - 1 + (threshold - own[n - 1]) / (own[n] - own[n - 1])];
    });
    expect(eyes[eye].opening > 0).toBe(echoes < 1);
    expect(eyes[eye].opening).toBeCloseTo(openings[best], 12);
    expect(eyes[eye].threshold).toBeCloseTo(threshold, 12);
    expect(eyes[eye].rmsJitter).toBeCloseTo(Math.sqrt(meanOf(times.map((t) => (t - meanOf(times)) ** 2))), 9);
  },
);
