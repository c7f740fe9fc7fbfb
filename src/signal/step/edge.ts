/** Measurements of one edge. Levels are relative to the waveform's first and last values. */
import { firstCrossing } from "../waveform.js";

/** A figure is null where the waveform has no edge to measure. */
export interface EdgeMeasurements {
  /** In volts. */
  readonly finalValue: number;
  /** From the source's half-way point to the output's, in seconds. */
  readonly delay: number | null;
  /** From 10 to 90 %, in seconds. */
  readonly riseTime: number | null;
  /** Beyond the final value, as a fraction of the swing. */
  readonly overshoot: number | null;
  /** From the output's half-way point until it stays within 2 % of the swing of its final value, in seconds. */
  readonly settlingTime: number | null;
}

const SETTLING_BAND = 0.02;
/** A swing below this, in volts or as a part of the waveform's peak, is crosstalk or a blocked step. */
const LEAST_SWING = { volts: 1e-3, share: 0.2 };

export function measureEdge(time: Float64Array, values: Float64Array, rise: number): EdgeMeasurements {
  const finalValue = values[values.length - 1];
  const swing = finalValue - values[0];
  const shares = values.map((value) => (value - values[0]) / swing);
  if (
    Math.abs(swing) < LEAST_SWING.volts ||
    shares.some((share) => Math.abs(share) > 1 / LEAST_SWING.share)
  ) {
    return { finalValue, delay: null, riseTime: null, overshoot: null, settlingTime: null };
  }
  const [low, middle, high] = [0.1, 0.5, 0.9].map((level) => firstCrossing(time, shares, level, 1) as number);
  const last = shares.findLastIndex((share) => Math.abs(share - 1) > SETTLING_BAND);
  const side = Math.sign(shares[last] - 1);
  const settled = firstCrossing(
    time.subarray(last),
    shares.subarray(last),
    1 + side * SETTLING_BAND,
    -side,
  ) as number;
  return {
    finalValue,
    delay: middle - rise / 2,
    riseTime: high - low,
    overshoot: shares.reduce((most, share) => Math.max(most, share - 1), 0),
    settlingTime: settled - middle,
  };
}
