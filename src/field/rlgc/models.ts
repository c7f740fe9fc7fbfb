/** Frequency dependence that is given rather than solved for. */
import { intervalOf } from "../../numeric/grid.js";
import { addTo, type Matrix, scaled, zeros } from "../../numeric/matrix.js";
import type { RlgcModel } from "./rlgc.js";

export interface RlgcCoefficients {
  readonly L?: Matrix;
  readonly C?: Matrix;
  readonly R?: Matrix;
  readonly G?: Matrix;
  /** In ohm/(m √Hz). */
  readonly Rs?: Matrix;
  /** In S/(m Hz). */
  readonly Gd?: Matrix;
  /** The frequency in Hz at which Gd levels off; 0 for never. */
  readonly gdCorner?: number;
  /** Leaves out the reactance of the skin effect. */
  readonly realSkin?: boolean;
}

/**
 *   Z = R + (1 + j) Rs √f + jωL        Y = G + Gd f / √(1 + (f / gdCorner)²) + jωC
 *
 * The skin inductance has no limit at 0 Hz, where it does not matter; it is left out there.
 */
export function coefficientModel(
  n: number,
  { L, C, R, G, Rs, Gd, gdCorner = 0, realSkin }: RlgcCoefficients,
): RlgcModel {
  const plus = (base: Matrix | undefined, extra: Matrix | undefined, factor: number): Matrix => {
    const start = base ?? zeros(n);
    return extra ? addTo(scaled(extra, factor), start) : start;
  };
  return (f) => ({
    R: plus(R, Rs, Math.sqrt(f)),
    L: plus(L, Rs, f === 0 || realSkin ? 0 : 1 / (2 * Math.PI * Math.sqrt(f))),
    G: plus(G, Gd, gdCorner > 0 ? f / Math.hypot(1, f / gdCorner) : f),
    C: C ?? zeros(n),
  });
}

export interface MatrixTable {
  /** In Hz, rising. */
  readonly frequencies: readonly number[];
  readonly values: readonly Matrix[];
  readonly interpolation: "step" | "linear" | "spline";
}

/** The table's value at a frequency, holding its ends. The spline is Fritsch and Butland's monotone cubic (1984). */
export function lookUp({ frequencies: fs, values, interpolation }: MatrixTable, f: number): Matrix {
  if (f <= fs[0] || f >= fs[fs.length - 1]) return values[f <= fs[0] ? 0 : fs.length - 1];
  const k = intervalOf(fs, f);
  const [width, t] = [fs[k + 1] - fs[k], (f - fs[k]) / (fs[k + 1] - fs[k])];
  if (interpolation === "step") return values[k];
  const data = values[k].data.map((start, e) => {
    const secant = (i: number): number => (values[i + 1].data[e] - values[i].data[e]) / (fs[i + 1] - fs[i]);
    const middle = secant(k);
    const slope = (other: number): number => {
      if (interpolation === "linear" || other < 0 || other > fs.length - 2) return middle;
      const [a, b] = [2 * (fs[other + 1] - fs[other]) + width, fs[other + 1] - fs[other] + 2 * width];
      return middle * secant(other) > 0 ? (a + b) / (a / middle + b / secant(other)) : 0;
    };
    return (
      start +
      width * t * (middle + (1 - t) * ((1 - t) * (slope(k - 1) - middle) - t * (slope(k + 1) - middle)))
    );
  });
  return { ...values[k], data };
}
