/** What the maker's waveforms say of the die: its voltage and current, and where the I-V tables would have them end. */
import { intervalOf, linspace, range } from "../numeric/grid.js";
import { bisect } from "../numeric/search.js";
import { type Curve, valueAt } from "./curve.js";
import type { BufferTables, DriveTables, Fixture, Waveform } from "./tables.js";

/** In volts. No buffer rests further than this from its fixture's voltage. */
const REACH = 100;
const FIRST_MOVE = 0.01;

/** The voltage at which a buffer that is fully high or low rests on a resistor: the load line's crossing nearest to the resistor's end. */
export function restingVoltage(
  { clamps }: BufferTables,
  drive: DriveTables,
  high: boolean,
  { resistance, voltage }: Pick<Fixture, "resistance" | "voltage">,
): number {
  const excess = (v: number): number =>
    valueAt(clamps, v) + valueAt(high ? drive.pullup : drive.pulldown, v) + (v - voltage) / resistance;
  const way = -Math.sign(excess(voltage));
  let [near, far] = [0, FIRST_MOVE];
  while (far < REACH && way * excess(voltage + way * far) < 0) [near, far] = [far, 1.2 * far];
  return voltage + way * bisect((move) => way * excess(voltage + way * move) < 0, near, far, 1e-12);
}

/** Points of a ramp. With this many, the rounding of its corners stays outside 20 to 80 %. */
const RAMP_POINTS = 11;

/** The maker's waveforms of an edge. A ramp stands for a straight line between the load line's two crossings. */
export function waveformsOf(
  tables: BufferTables,
  drive: DriveTables,
  way: "rising" | "falling",
): readonly Waveform[] {
  const edge = drive[way];
  if ("waveforms" in edge) return edge.waveforms;
  const fixture = { resistance: edge.ramp.resistance, voltage: edge.voltage, inductance: 0, capacitance: 0 };
  const [from, to] = [way === "falling", way === "rising"].map((high) =>
    restingVoltage(tables, drive, high, fixture),
  );
  const curve = { x: linspace(0, edge.ramp.time / 0.6, RAMP_POINTS), y: linspace(from, to, RAMP_POINTS) };
  return [{ curve, fixture, package: { resistance: 0, inductance: 0, capacitance: 0 } }];
}

/** The time at which an edge has first gone a part of its way, and that after which it stays beyond it. */
export function crossingsOf({ x, y }: Curve, part: number): { first: number; last: number } {
  const gone = y.map((v) => (v - y[0]) / (y[y.length - 1] - y[0]) - part);
  const at = (i: number): number => x[i] + ((x[i + 1] - x[i]) * gone[i]) / (gone[i] - gone[i + 1]);
  return { first: at(gone.findIndex((own) => own >= 0) - 1), last: at(gone.findLastIndex((own) => own < 0)) };
}

/**
 * The values and slopes of a monotone cubic through the points (Fritsch and Butland, 1984), which starts and ends at
 * rest. Straight lines would make the capacitor's current, and so the weights, jump at every point.
 */
function smoothed({ x, y }: Curve, times: Float64Array): { values: Float64Array; slopes: Float64Array } {
  const tangents = x.map((_, i) => {
    if (i === 0 || i === x.length - 1) return 0;
    const [before, after] = [x[i] - x[i - 1], x[i + 1] - x[i]];
    const [left, right] = [(y[i] - y[i - 1]) / before, (y[i + 1] - y[i]) / after];
    return left * right > 0
      ? (3 * (before + after)) / ((2 * after + before) / left + (after + 2 * before) / right)
      : 0;
  });
  const [values, slopes] = [new Float64Array(times.length), new Float64Array(times.length)];
  times.forEach((time, k) => {
    const i = intervalOf(x, time);
    const width = x[i + 1] - x[i];
    const t = Math.min(1, Math.max(0, (time - x[i]) / width));
    const [rise, start, end] = [y[i + 1] - y[i], width * tangents[i], width * tangents[i + 1]];
    const [square, cube] = [3 * rise - 2 * start - end, start + end - 2 * rise];
    values[k] = y[i] + t * (start + t * (square + t * cube));
    slopes[k] = (start + t * (2 * square + 3 * t * cube)) / width;
  });
  return { values, slopes };
}

function derivativeOf(times: Float64Array, values: Float64Array): Float64Array {
  return values.map((_, k) =>
    k === 0 || k === values.length - 1 ? 0 : (values[k + 1] - values[k - 1]) / (times[k + 1] - times[k - 1]),
  );
}

/** Steps of the trapezoidal rule between two times, for a fixture with an inductor. */
const SUBSTEPS = 8;

function fixtureCurrent(
  { resistance, voltage, inductance, capacitance }: Fixture,
  times: Float64Array,
  values: Float64Array,
  slopes: Float64Array,
): Float64Array {
  if (inductance === 0) return values.map((v, k) => (v - voltage) / resistance + capacitance * slopes[k]);
  let [current, beyond] = [(values[0] - voltage) / resistance, values[0]];
  return values.map((v, k) => {
    for (const part of k > 0 ? range(SUBSTEPS) : []) {
      const step = (times[k] - times[k - 1]) / SUBSTEPS;
      const applied = values[k - 1] + ((v - values[k - 1]) * (part + 0.5)) / SUBSTEPS;
      // The means of both over the step, through the conductances that the rule gives L and C.
      const [coil, plate] = [step / (2 * inductance), (2 * capacitance) / step];
      const mean =
        (current + coil * applied + plate * beyond + voltage / resistance) / (coil + plate + 1 / resistance);
      [current, beyond] = [current + 2 * coil * (applied - mean), 2 * mean - beyond];
    }
    return current;
  });
}

/** The die's voltage at these times, and the current that flows into its pull-up and pull-down together. */
export function dieStates(
  tables: BufferTables,
  { curve, fixture, package: parasitics }: Waveform,
  times: Float64Array,
): { voltages: Float64Array; currents: Float64Array } {
  const { values, slopes } = smoothed(curve, times);
  const outward = fixtureCurrent(fixture, times, values, slopes).map(
    (current, k) => current + parasitics.capacitance * slopes[k],
  );
  const change = derivativeOf(times, outward);
  const drop = outward.map(
    (current, k) => parasitics.resistance * current + parasitics.inductance * change[k],
  );
  const dropSlopes = derivativeOf(times, drop);
  const voltages = values.map((v, k) => v + drop[k]);
  const currents = voltages.map(
    (v, k) => -outward[k] - valueAt(tables.clamps, v) - tables.capacitance * (slopes[k] + dropSlopes[k]),
  );
  return { voltages, currents };
}
