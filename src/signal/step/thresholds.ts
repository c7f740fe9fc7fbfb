/** An edge against a receiver's own thresholds. */
import type { Thresholds } from "../../buffer/buffer.js";
import { extent } from "../../numeric/grid.js";
import { firstCrossing } from "../waveform.js";

/** A figure is null where the receiver lacks its threshold, or the edge never gets there. */
export interface ThresholdMeasurements {
  /** From the driver's own edge into its timing load, to the last crossing of the far threshold, in seconds. */
  readonly flightTime: number | null;
  /** The same, to the first crossing of the near threshold. */
  readonly minFlightTime: number | null;
  /** How far the voltage stays within the receiver's limits, in volts; negative if it leaves them. */
  readonly overshootMargin: number | null;
  /** How far it stays beyond the threshold that it must hold, from its first peak on; negative if it rings back or falls short. */
  readonly ringbackMargin: number | null;
  /** The largest turn back between the two thresholds, in volts; 0 for a monotonic edge. */
  readonly nonMonotonic: number | null;
}

export const NO_THRESHOLDS: ThresholdMeasurements = {
  flightTime: null,
  minFlightTime: null,
  overshootMargin: null,
  ringbackMargin: null,
  nonMonotonic: null,
};

export interface ReceivedEdge {
  readonly time: Float64Array;
  /** What the receiver decides on: its pin, or the difference of its pair. */
  readonly values: Float64Array;
  /** Each of its pins. */
  readonly wires: readonly Float64Array[];
  /** The time that flights are counted from, if it is known. */
  readonly start: number | undefined;
}

/** A turn back of less than this many volts is the engines' own error. */
const LEAST_TURN = 1e-3;

/** The levels that a rising edge leaves, must pass, and must then hold. A falling edge is turned over. */
function levelsOf(thresholds: Thresholds, isPair: boolean, sign: number): (number | undefined)[] {
  const {
    low,
    high,
    holdLow = low,
    holdHigh = high,
    differential,
    holdDifferential = differential,
  } = thresholds;
  if (isPair)
    return differential === undefined ? [] : [-(holdDifferential as number), differential, holdDifferential];
  return sign > 0
    ? [holdLow, high, holdHigh]
    : [holdHigh, low, holdLow].map((level) => (level === undefined ? level : -level));
}

function overshootMarginOf(
  { least = -Infinity, most = Infinity }: Thresholds,
  wires: readonly Float64Array[],
): number | null {
  const margin = Math.min(...wires.map(extent).flatMap(([low, high]) => [low - least, most - high]));
  return margin === Infinity ? null : margin;
}

/** The largest fall from an earlier value that lies between two levels, before the upper is first passed. */
function turnBack(values: Float64Array, near: number, far: number): number {
  let [peak, most] = [-Infinity, 0];
  for (let k = 0; k < values.length && values[k] < far; k++) {
    peak = Math.max(peak, values[k]);
    if (peak > near) most = Math.max(most, peak - values[k]);
  }
  return most < LEAST_TURN ? 0 : most;
}

/** The lowest value after the first peak beyond a level; or, less than that level, how high the edge got. */
function ringback(values: Float64Array, far: number, hold: number): number {
  let k = values.findIndex((value) => value >= far);
  if (k < 0) return extent(values)[1] - far;
  while (k + 1 < values.length && values[k + 1] > values[k] - LEAST_TURN * 1e-3) k++;
  return extent(values.subarray(k))[0] - hold;
}

export function measureThresholds(
  { time, values: given, wires, start }: ReceivedEdge,
  thresholds: Thresholds,
): ThresholdMeasurements {
  const sign = given[given.length - 1] < given[0] ? -1 : 1;
  const values = given.map((value) => sign * value);
  const overshootMargin = overshootMarginOf(thresholds, wires);
  const [near, far, hold] = levelsOf(thresholds, wires.length > 1, sign);
  if (near === undefined || far === undefined || hold === undefined)
    return { ...NO_THRESHOLDS, overshootMargin };
  // With a lower level to hold, the edge has arrived when it first passes the far threshold after last being below that.
  const lastBelow = Math.max(
    0,
    values.findLastIndex((value) => value < hold),
  );
  const switches = values[0] < near && lastBelow < values.length - 1;
  const arrives = switches
    ? firstCrossing(time.subarray(lastBelow), values.subarray(lastBelow), far, 1)
    : undefined;
  const leaves = switches ? firstCrossing(time, values, near, 1) : undefined;
  const since = (when: number | undefined): number | null =>
    when === undefined || start === undefined ? null : when - start;
  return {
    flightTime: since(arrives),
    minFlightTime: since(leaves),
    overshootMargin,
    ringbackMargin: ringback(values, far, hold),
    nonMonotonic: turnBack(values, near, far),
  };
}

/** The worse of the rising and the falling edge in each figure; null if either has none. */
export function worseOf(a: ThresholdMeasurements, b: ThresholdMeasurements): ThresholdMeasurements {
  const worse = (key: keyof ThresholdMeasurements, pick: (x: number, y: number) => number): number | null =>
    a[key] === null || b[key] === null ? null : pick(a[key], b[key]);
  return {
    flightTime: worse("flightTime", Math.max),
    minFlightTime: worse("minFlightTime", Math.min),
    overshootMargin: worse("overshootMargin", Math.min),
    ringbackMargin: worse("ringbackMargin", Math.min),
    nonMonotonic: worse("nonMonotonic", Math.max),
  };
}
