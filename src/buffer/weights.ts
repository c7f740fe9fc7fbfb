/**
 * From a maker's tables to a buffer. At each time, every waveform gives one equation in the weights of the pull-up and
 * the pull-down, once the clamps and C_comp are taken out (Wang and Tan, ECTC 1999). Two waveforms fix both weights,
 * and with one they add up to 1.
 */
import { extent, linspace, sortedDistinct } from "../numeric/grid.js";
import { maxAbs } from "../numeric/matrix.js";
import type { Drive, Edge, IoBuffer } from "./buffer.js";
import { type Curve, thinned, valueAt } from "./curve.js";
import type { BufferTables, DriveTables, Waveform } from "./tables.js";
import { crossingsOf, dieStates, waveformsOf } from "./waveforms.js";

/** The weights are solved at this many times between two points of the tables. */
const REFINEMENT = 6;
/** Points that the others give to within this are dropped. */
const WEIGHT_TOLERANCE = 5e-4;
/**
 * Pulls, against an equation's 1, towards weights that add up to 1, and far more weakly towards those that follow the
 * voltage. They decide only what the waveforms leave open.
 */
const PULL = { sum: 1e-5, voltage: 1e-9 };
/** An edge has begun once a weight has moved by this much. */
const BEGUN = 2e-3;

function timesOf(waveforms: readonly Waveform[]): Float64Array {
  const all = waveforms.flatMap(({ curve }) => [...curve.x]);
  const [first, last] = extent(all);
  const points = sortedDistinct(all, 1e-7 * (last - first));
  return Float64Array.from([
    points[0],
    ...points.slice(1).flatMap((to, i) => [...linspace(points[i], to, REFINEMENT + 1).subarray(1)]),
  ]);
}

function solveEdge(
  tables: BufferTables,
  drive: DriveTables,
  waveforms: readonly Waveform[],
  rising: boolean,
): Edge {
  const times = timesOf(waveforms);
  const equations = waveforms.map((waveform) => {
    const { voltages, currents } = dieStates(tables, waveform, times);
    const [up, down] = [drive.pullup, drive.pulldown].map((curve) => voltages.map((v) => valueAt(curve, v)));
    const scale = Math.max(maxAbs(up), maxAbs(down)) || 1;
    return { voltages, rows: [up, down, currents].map((values) => values.map((value) => value / scale)) };
  });
  const { voltages } = equations[0];
  const [up, down] = [new Float64Array(times.length), new Float64Array(times.length)];
  times.forEach((_, k) => {
    const gone = (voltages[k] - voltages[0]) / (voltages[voltages.length - 1] - voltages[0]) || 0;
    const guess = rising ? gone : 1 - gone;
    let [aa, ab, bb] = [PULL.sum + PULL.voltage, PULL.sum, PULL.sum + PULL.voltage];
    let [ac, bc] = [PULL.sum + PULL.voltage * guess, PULL.sum + PULL.voltage * (1 - guess)];
    for (const { rows } of equations) {
      const [a, b, c] = rows.map((values) => values[k]);
      [aa, ab, bb, ac, bc] = [aa + a * a, ab + a * b, bb + b * b, ac + a * c, bc + b * c];
    }
    up[k] = (ac * bb - bc * ab) / (aa * bb - ab * ab);
    down[k] = (bc * aa - ac * ab) / (aa * bb - ab * ab);
  });
  return { up: { x: times, y: up }, down: { x: times, y: down } };
}

/** The last time before it moves. */
function startOf({ x, y }: Curve): number {
  const moved = y.findIndex((weight) => Math.abs(weight - y[0]) > BEGUN);
  return x[(moved < 0 ? x.length : moved) - 1];
}

/**
 * Counts time from `delay`, and leads on to `rest`, where the next edge begins: a table starts from a true DC state, and
 * may end before it has settled. That takes as long again as the table.
 */
function finished({ x, y }: Curve, delay: number, rest: number): Curve {
  const later = x.findIndex((time) => time > delay);
  const times = [0, ...x.subarray(later).map((time) => time - delay)];
  const end = times[times.length - 1];
  const curve = {
    x: Float64Array.of(...times, 2 * end),
    y: Float64Array.of(y[0], ...y.subarray(later), rest),
  };
  return thinned(curve, WEIGHT_TOLERANCE);
}

/** At its steepest, since an edge may jump and then creep. */
function fastestOf({ x, y }: Curve): number {
  return (
    (0.6 * Math.abs(y[y.length - 1] - y[0])) /
    maxAbs(y.subarray(1).map((v, i) => (v - y[i]) / (x[i + 1] - x[i])))
  );
}

function driveOf(tables: BufferTables, drive: DriveTables): Drive {
  const waveforms = (["rising", "falling"] as const).map((way) => waveformsOf(tables, drive, way));
  const edges = waveforms.map((own, i) => solveEdge(tables, drive, own, i === 0));
  const curves = edges.flatMap(({ up, down }) => [up, down]);
  const shortest = Math.min(...curves.map(({ x }) => x[x.length - 2]));
  const delay = Math.max(0, Math.min(shortest, ...curves.map(startOf)));
  const [rising, falling] = edges.map(({ up, down }, i) => ({
    up: finished(up, delay, edges[1 - i].up.y[0]),
    down: finished(down, delay, edges[1 - i].down.y[0]),
  }));
  const volts = waveforms.flat().map(({ curve }) => curve);
  const { pullup, pulldown, inverting, timing } = drive;
  return {
    pullup,
    pulldown,
    rising,
    falling,
    delay,
    inverting,
    timing,
    fastest: Math.min(...volts.map(fastestOf)),
    slowest: Math.max(
      ...volts.map((curve) => crossingsOf(curve, 0.95).last - crossingsOf(curve, 0.05).first),
    ),
  };
}

export function bufferOf(tables: BufferTables): IoBuffer {
  return { ...tables, drive: tables.drive && driveOf(tables, tables.drive) };
}
