/**
 * How fast each pattern of currents on some traces disperses.
 *
 * That depends on how far its field reaches, and the return current in the plane measures this. By Wheeler's
 * incremental-inductance rule (Proc. IRE 30(9), 1942), K = ∫ J Jᵀ dx over the plane is ∂L/∂h / μ₀. Each eigenvector of K
 * and L has its own ∂ ln L / ∂ ln h, and is taken to disperse as the single strip that has the same. So a bus in step
 * disperses as one wide strip, and coplanar grounds that take the return current take the dispersion with it.
 *
 * For two neighbours, that rule is compared with Kirschning and Jansen's pair. A pattern is then corrected by the ratio
 * for their even mode, and for their odd, to the power of the part of its squared current that is in that mode.
 */
import { add, type Complex, complex, times } from "../../numeric/complex.js";
import { range, sum } from "../../numeric/grid.js";
import { dot, type Matrix, multiply, row, scaled } from "../../numeric/matrix.js";
import { generalisedEigen } from "../../numeric/symmetric-eigen.js";
import { MU0 } from "../constants.js";
import { type Cavity, signalsOf } from "../geometry/cross-section.js";
import { gapBetween, widest } from "../geometry/shapes.js";
import { pairDispersion, stripDispersion, widthRatioWith } from "./microstrip.js";
import { permittivityUnder, type Substrate, substrateUnder } from "./substrate.js";

/** Two signals side by side at one height, with nothing between them. */
interface Neighbours {
  readonly signals: readonly [number, number];
  /** The gap over the height. */
  readonly g: number;
  /** Of the strips that stand for either alone, and for their two modes. */
  readonly u: { readonly single: number; readonly even: number; readonly odd: number };
}

export interface Patterns {
  /** Row k is the currents of pattern k, and then its voltages. Each is the inverse of the other's transpose. */
  readonly currents: Matrix;
  readonly voltages: Matrix;
  /** For each pattern: its currents at unit length, and the strip that stands for it. */
  readonly each: readonly { readonly unit: Float64Array; readonly u: number; readonly height: number }[];
  /** For each signal. */
  readonly substrates: readonly Substrate[];
  readonly neighbours: readonly Neighbours[];
}

/** Beyond about this many heights, a neighbour that carries no current leaves a trace as it is. */
const CLOSE = 2;

function neighboursOf(
  cavity: Cavity,
  substrates: readonly Substrate[],
  inductance: Matrix,
  overlap: Matrix,
): Neighbours[] {
  const signals = signalsOf(cavity);
  const across = cavity.conductors.toSorted((a, b) => a.shape.x - b.shape.x);
  return across.flatMap((left, place) => {
    const right = across.find(
      (other, k) => k > place && Math.abs(other.shape.y - left.shape.y) < left.shape.height,
    );
    if (!right || left.ground || right.ground) return [];
    const [i, j] = [signals.indexOf(left), signals.indexOf(right)];
    const { height } = substrates[i];
    const inMode = ({ data, cols }: Matrix, sign: number): number =>
      data[i * cols + i] + data[j * cols + j] + 2 * sign * data[i * cols + j];
    const [single, even, odd] = [0, 1, -1].map((sign) =>
      widthRatioWith((height * inMode(overlap, sign)) / inMode(inductance, sign)),
    );
    const g = gapBetween(left.shape, right.shape) / height;
    // A close neighbour makes a trace seem narrower, which the formulas allow for already. They know nothing of
    // coplanar grounds, which do the same.
    const drawn = Math.sqrt(widest(left.shape) * widest(right.shape)) / height;
    const closeness = signals.length < across.length ? 0 : Math.exp(-((g / CLOSE) ** 2));
    const u = { single: single * (drawn / single) ** closeness, even, odd };
    return [{ signals: [i, j] as const, g, u }];
  });
}

export function patternsOf(cavity: Cavity, externalInductance: Matrix, overlap: Matrix): Patterns {
  const substrates = signalsOf(cavity).map((signal) => substrateUnder(signal, cavity));
  const inductance = scaled(externalInductance, 1 / MU0);
  const { values, vectors } = generalisedEigen(overlap, inductance);
  const each = range(vectors.rows).map((k) => {
    const size = Math.sqrt(dot(row(vectors, k), row(vectors, k)));
    const unit = row(vectors, k).map((current) => current / size);
    const height = sum(substrates.map((own, i) => unit[i] ** 2 * own.height));
    return { unit, u: widthRatioWith(values[k] * height), height };
  });
  const neighbours = neighboursOf(cavity, substrates, inductance, overlap);
  return { currents: vectors, voltages: multiply(vectors, inductance), each, substrates, neighbours };
}

/** Each pattern's P, and the permittivity that it draws into, at a frequency above zero. */
export function dispersionsAt(
  { each, substrates, neighbours }: Patterns,
  frequency: number,
): { p: number; eps: Complex }[] {
  const permittivities = substrates.map((substrate) => permittivityUnder(substrate, frequency));
  const corrections = neighbours.map(({ signals: [i], g, u }) => {
    const board = { height: substrates[i].height, dk: permittivities[i].re };
    const pair = pairDispersion({ ...board, u: u.single }, g, frequency);
    const ratioOf = (mode: "even" | "odd"): number =>
      Math.log(pair[mode] / stripDispersion({ ...board, u: u[mode] }, frequency) || 1);
    return { even: ratioOf("even"), odd: ratioOf("odd") };
  });
  return each.map(({ unit, u, height }) => {
    const eps = permittivities.reduce((total, own, i) => add(total, times(own, unit[i] ** 2)), complex(0));
    const logarithms = neighbours.map(
      ({ signals: [i, j] }, m) =>
        ((unit[i] + unit[j]) ** 2 * corrections[m].even + (unit[i] - unit[j]) ** 2 * corrections[m].odd) / 2,
    );
    return { p: stripDispersion({ u, height, dk: eps.re }, frequency) * Math.exp(sum(logarithms)), eps };
  });
}
