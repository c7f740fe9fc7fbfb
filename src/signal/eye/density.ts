/** The picture of an eye. */
import { SAMPLES } from "../pulse.js";
import type { Capture } from "./measure.js";

/** The density has this many rows, and columns for each sample. It shows no more symbols than the eye can resolve. */
const DENSITY = { rows: 300, columns: 4, symbols: 20_000 };

/** How often the waveform passed through each cell of two unit intervals. Rows run upwards from `low` to `high` volts. */
export interface Density {
  readonly columns: number;
  readonly rows: number;
  readonly low: number;
  readonly high: number;
  readonly counts: Uint32Array;
}

/** The same density, worked out when it is first read. Checks and studies never draw one. */
export function lazily(make: () => Density): Density {
  let made: Density | undefined;
  const field = (key: keyof Density): [string, PropertyDescriptor] => [
    key,
    { enumerable: true, get: () => (made ??= make())[key] },
  ];
  return Object.defineProperties(
    {},
    Object.fromEntries((["columns", "rows", "low", "high", "counts"] as const).map(field)),
  ) as Density;
}

/** The density about phase `middle`. Each step between samples marks every row that it crosses. */
export function densityOf({ trace, symbols, first }: Capture, middle: number): Density {
  const shown = Math.min(DENSITY.symbols, symbols.length - first - 1);
  const values = trace.rows(first - 1 + Math.floor(middle / SAMPLES), shown + 1);
  const start = middle % SAMPLES;
  const end = start + shown * SAMPLES;
  let [least, most] = [Infinity, -Infinity];
  for (let at = start; at <= end; at++) {
    least = Math.min(least, values[at]);
    most = Math.max(most, values[at]);
  }
  const pad = 0.06 * (most - least) || 1e-3;
  const [low, high, half] = [least - pad, most + pad, SAMPLES * DENSITY.columns];
  const [columns, { rows }] = [2 * half, DENSITY];
  const counts = new Uint32Array(columns * rows);
  const scale = rows / (high - low);
  for (let at = start, column = 0; at < end; at++) {
    const slope = ((values[at + 1] - values[at]) * scale) / DENSITY.columns;
    for (let part = 0, y = (values[at] - low) * scale; part < DENSITY.columns; part++, y += slope) {
      const top = Math.max(y, y + slope);
      for (let r = Math.floor(Math.min(y, y + slope)); r <= top; r++) counts[r * columns + column]++;
      column = (column + 1) % half;
    }
  }
  for (let r = 0; r < rows; r++) counts.copyWithin(r * columns + half, r * columns, r * columns + half);
  return { columns, rows, low, high, counts };
}
