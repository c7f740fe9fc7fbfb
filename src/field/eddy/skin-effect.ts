/**
 * The series impedance that the metal adds to the external inductance, from DC through the skin effect, with
 * proximity and return-path loss. The cells' eddy currents are projected on a few solutions at real values of s,
 * which leaves a sum of RL branches, causal and passive by construction:
 *
 *   Z(s) = R_dc + Σ a aᵀ s / (1 + sτ)
 */
import { inverse, solve } from "../../numeric/factor.js";
import { range, sum } from "../../numeric/grid.js";
import {
  addTo,
  dot,
  fromRows,
  type Matrix,
  maxAbs,
  multiply,
  row,
  rowRange,
  symmetrise,
  tabulate,
  zeros,
} from "../../numeric/matrix.js";
import { symmetricEigen } from "../../numeric/symmetric-eigen.js";
import { MU0 } from "../constants.js";
import { type Cavity, signalsOf } from "../geometry/cross-section.js";
import { EddySystem } from "./eddy-system.js";
import { metalBodies, TOP_FREQUENCY } from "./metal-cells.js";
import { distance } from "../geometry/shapes.js";

export interface SkinModel {
  /** In ohm/m. */
  readonly dcResistance: Matrix;
  /** τ of each branch, in seconds. */
  readonly timeConstants: Float64Array;
  /** Row k is a for branch k, in √(H/m). */
  readonly branches: Matrix;
  /** For each rough metal, by name: ∮ J Jᵀ over its surface for unit currents at high frequency, in 1/m. */
  readonly surfaces: ReadonlyMap<string, Matrix>;
}

/** Three vectors at every second decade of s follow √s to 0.2 %. */
const SHIFT_RATIO = 100;
const MOMENTS = 3;
/** Directions with less than this part of the largest's energy are rounding error. */
const DEPENDENT = 1e-10;
/** s₀ in rad/s, and the part of it, either way, to which a branch's rate can be told. */
const MIDDLE = 1e8;
const RESOLVED = 1e-9;

/** Values of s from near the top of the mesh's range down to where the thickest trace carries an even current. */
function shiftsFor({ bodies }: EddySystem): number[] {
  const slowest = Math.max(
    ...bodies.map(({ areas, metal, signal }) => (signal < 0 ? 0 : MU0 * metal.conductivity * sum(areas))),
  );
  const top = (2 * Math.PI * TOP_FREQUENCY) / 10;
  const count = 1 + Math.ceil(Math.log(top * slowest) / Math.log(SHIFT_RATIO) - 0.25);
  return range(Math.min(7, Math.max(4, count))).map((k) => top / SHIFT_RATIO ** k);
}

function scaleColumns(a: Matrix, factors: Float64Array): Matrix {
  const result = zeros(a.rows, a.cols);
  for (let i = 0; i < a.rows; i++)
    for (let j = 0; j < a.cols; j++) result.data[i * a.cols + j] = a.data[i * a.cols + j] * factors[j];
  return result;
}

/** Sets of eddy currents, each with no net current in any terminal, that span the response to the signals. */
function eddyBasis(system: EddySystem, terminals: Matrix, loops: Matrix, direct: Matrix): Float64Array[] {
  const resistances = system.conductances.map((g) => 1 / g);
  const sets: Float64Array[] = [];
  for (const s of shiftsFor(system)) {
    const respond = system.solverAt(s);
    const driven = respond(terminals);
    const unit = solve(multiply(driven, terminals, "ABt"), driven);
    let currents = addTo(multiply(loops, unit), direct, -1);
    for (let moment = 0; moment < MOMENTS; moment++) {
      if (moment > 0) currents = respond(scaleColumns(currents, resistances));
      addTo(currents, multiply(multiply(currents, terminals, "ABt"), unit), -1);
      for (let i = 0; i < currents.rows; i++) {
        const size = maxAbs(row(currents, i));
        sets.push(row(currents, i).map((value) => value / (size || 1)));
      }
    }
  }
  return sets;
}

/**
 * The RL branches of the eddy currents. Time constants span more decades than a double holds, so the sets are made
 * orthonormal in R + s₀L, for an s₀ in the middle. The eigenvalues θ of L then give τ = θ / (1 − s₀θ).
 */
function branchesOf(
  system: EddySystem,
  eddies: readonly Float64Array[],
  direct: Matrix,
): Pick<SkinModel, "timeConstants" | "branches"> {
  const [k, n] = [eddies.length, direct.rows];
  const both = fromRows([...eddies, ...range(n).map((i) => row(direct, i))]);
  const inductance = symmetrise(system.inductance(both));
  const block = (cols: number, first: number): Matrix =>
    tabulate(k, cols, (i, j) => inductance.data[i * (k + n) + first + j]);
  const weighted = scaleColumns(
    rowRange(both, 0, k),
    system.conductances.map((g) => 1 / Math.sqrt(g)),
  );
  const energy = addTo(multiply(weighted, weighted, "ABt"), block(k, 0), MIDDLE);
  const scales = range(k).map((i) => 1 / Math.sqrt(energy.data[i * (k + 1)] || Infinity));
  const spread = symmetricEigen(tabulate(k, k, (i, j) => scales[i] * energy.data[i * k + j] * scales[j]));
  const kept = spread.values.filter((value) => value > DEPENDENT * spread.values[0]).length;
  const basis = tabulate(
    kept,
    k,
    (m, j) => (spread.vectors.data[m * k + j] * scales[j]) / Math.sqrt(spread.values[m]),
  );
  const { values, vectors } = symmetricEigen(multiply(multiply(basis, block(k, 0)), basis, "ABt"));
  const thetas = values.filter((theta) => theta * MIDDLE > RESOLVED);
  const couplings = multiply(rowRange(vectors, 0, thetas.length), multiply(basis, block(n, k)));
  return {
    timeConstants: thetas.map((theta) => theta / Math.max(RESOLVED, 1 - MIDDLE * theta)),
    branches: tabulate(thetas.length, n, (i, j) => couplings.data[i * n + j] / Math.sqrt(thetas[i])),
  };
}

/** ∮ J Jᵀ for each rough metal, from the currents of perfect conductors. */
function roughSurfaces(
  system: EddySystem,
  loops: Matrix,
  terminalOf: (signal: number) => number,
): Map<string, Matrix> {
  const faces = system.bodies.flatMap(({ faces, metal, signal }) =>
    faces.map((face) => ({ face, metal, terminal: terminalOf(signal) })),
  );
  const names = new Set(faces.filter(({ metal }) => metal.roughness).map(({ metal }) => metal.name));
  if (names.size === 0) return new Map();
  const incidence = tabulate(faces.length, loops.cols, (i, t) => (faces[i].terminal === t ? 1 : 0));
  const driven = solve(system.coupling, incidence);
  const currents = multiply(driven, multiply(loops, inverse(multiply(incidence, driven, "AtB"))), "ABt");
  return new Map(
    [...names].map((name) => {
      const density = tabulate(faces.length, loops.rows, (i, j) =>
        faces[i].metal.name === name
          ? currents.data[i * loops.rows + j] / Math.sqrt(distance(faces[i].face.from, faces[i].face.to))
          : 0,
      );
      return [name, multiply(density, density, "AtB")];
    }),
  );
}

export function solveSkinEffect(cavity: Cavity): SkinModel {
  const n = signalsOf(cavity).length;
  const system = new EddySystem(metalBodies(cavity));
  const { conductances } = system;
  const terminalOf = (signal: number): number => (signal < 0 ? n : signal);
  const terminals = zeros(n + 1, conductances.length);
  for (const { signal, firstCell, areas } of system.bodies)
    row(terminals, terminalOf(signal)).fill(1, firstCell, firstCell + areas.length);
  // Loop i goes out on signal i and comes back on the return path.
  const loops = tabulate(n, n + 1, (i, t) => (t === i ? 1 : t === n ? -1 : 0));
  const ohms = Float64Array.from(range(n + 1), (t) => 1 / dot(row(terminals, t), conductances));
  const direct = multiply(scaleColumns(loops, ohms), scaleColumns(terminals, conductances));

  return {
    dcResistance: multiply(scaleColumns(loops, ohms), loops, "ABt"),
    ...branchesOf(system, eddyBasis(system, terminals, loops, direct), direct),
    surfaces: roughSurfaces(system, loops, terminalOf),
  };
}

/** The resistance and internal inductance of smooth metal at a frequency in Hz. */
export function skinImpedance(
  { dcResistance, timeConstants, branches }: SkinModel,
  frequency: number,
): { R: Matrix; L: Matrix } {
  const n = branches.cols;
  const omega = 2 * Math.PI * frequency;
  const [R, L] = [addTo(zeros(n), dcResistance), zeros(n)];
  for (let k = 0; k < timeConstants.length; k++) {
    const inductive = 1 / (1 + (omega * timeConstants[k]) ** 2);
    const resistive = omega * omega * timeConstants[k] * inductive;
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++) {
        const product = branches.data[k * n + i] * branches.data[k * n + j];
        R.data[i * n + j] += resistive * product;
        L.data[i * n + j] += inductive * product;
      }
    }
  }
  return { R, L };
}
