/**
 * The series impedance that the metal adds to the external inductance, from DC through the skin effect, with
 * proximity and return-path loss. The cells' eddy currents are projected on a few solutions at real values of s, as
 * in PRIMA (Odabasioglu, Celik and Pileggi, IEEE Trans. CAD 17(8), 1998). That leaves a sum of RL branches, causal
 * and passive by construction:
 *
 *   Z(s) = R_dc + Σ a aᵀ s / (1 + sτ)
 */
import { solve } from "../../numeric/factor.js";
import { range, sum } from "../../numeric/grid.js";
import { factorHierarchy } from "../../numeric/hierarchical.js";
import {
  addTo,
  column,
  identity,
  type Matrix,
  multiply,
  symmetrise,
  tabulate,
  zeros,
} from "../../numeric/matrix.js";
import { scaleRows } from "../../numeric/scaling.js";
import { MU0 } from "../constants.js";
import { type Cavity, signalsOf } from "../geometry/cross-section.js";
import { distance } from "../geometry/shapes.js";
import { type Branches, branchesOf, type Expansion } from "./branches.js";
import { EddySystem } from "./eddy-system.js";
import { metalBodies, TOP_FREQUENCY } from "./metal-cells.js";

export interface SkinModel extends Branches {
  /** In ohm/m. */
  readonly dcResistance: Matrix;
  /** For each rough metal, by name: ∮ J Jᵀ over its surface for unit currents at high frequency, in 1/m. */
  readonly surfaces: ReadonlyMap<string, Matrix>;
}

/** Three vectors at every second decade of s follow √s to 0.2 %. */
const SHIFT_RATIO = 100;
const VECTORS = 3;

/** Above s = this / μσA, the current of a trace is well into its skin. */
const SKIN_ONSET = 1000;

/**
 * Values of s from near the top of the mesh's range down to where the thickest trace carries an even current. Traces
 * on a chip have no skin in that range, and moments taken there alone would lose their inductance in rounding.
 */
function shiftsFor({ bodies }: EddySystem): number[] {
  const slowest = Math.max(
    ...bodies.map(({ areas, metal, signal }) => (signal < 0 ? 0 : MU0 * metal.conductivity * sum(areas))),
  );
  const top = Math.max((2 * Math.PI * TOP_FREQUENCY) / 10, SKIN_ONSET / slowest);
  const count = 1 + Math.ceil(Math.log(top * slowest) / Math.log(SHIFT_RATIO) - 0.25);
  return range(Math.min(7, Math.max(4, count))).map((k) => top / SHIFT_RATIO ** k);
}

/** A terminal is a signal, or last the whole return path. It has one applied field, and its rows one net current. */
class Terminals {
  /** @param owners - The terminal of each row. */
  constructor(
    private readonly owners: readonly number[],
    readonly count: number,
  ) {}

  /** Gives each row the values of its terminal. */
  spread({ cols, data }: Matrix): Matrix {
    const result = zeros(this.owners.length, cols);
    this.owners.forEach((t, i) => {
      for (let j = 0; j < cols; j++) result.data[i * cols + j] = data[t * cols + j];
    });
    return result;
  }

  /** A unit field on each terminal in turn. */
  units(): Matrix {
    return this.spread(identity(this.count));
  }

  /** The sum over the rows of each terminal. */
  totals({ cols, data }: Matrix): Matrix {
    const result = zeros(this.count, cols);
    this.owners.forEach((t, i) => {
      for (let j = 0; j < cols; j++) result.data[t * cols + j] += data[i * cols + j];
    });
    return result;
  }

  /** Loop i goes out on signal i and comes back on the return path. */
  loops(): Matrix {
    return tabulate(this.count, this.count - 1, (t, i) => (t === i ? 1 : t === this.count - 1 ? -1 : 0));
  }
}

/** The moments at one s of the eddy currents, which have no net current in any terminal, under the flux `linked`. */
function expansionAt(s: number, system: EddySystem, terminals: Terminals, linked: Matrix): Expansion {
  const respond = system.solverAt(s);
  const driven = respond(terminals.units());
  const admittance = terminals.totals(driven);
  const resistances = system.conductances.map((g) => 1 / g);
  const moments: Matrix[] = [];
  let fields = linked;
  for (let k = 0; k < VECTORS; k++) {
    const eddies = respond(fields);
    addTo(eddies, multiply(driven, solve(admittance, terminals.totals(eddies))), -1);
    moments.push(symmetrise(multiply(eddies, fields, "AtB")));
    fields = scaleRows(eddies, resistances);
    moments.push(symmetrise(multiply(eddies, fields, "AtB")));
  }
  return { s, moments };
}

/** ∮ J Jᵀ for each rough metal, from the currents of perfect conductors. */
function roughSurfaces({ faces, bodies, coupling }: EddySystem, signals: number): Map<string, Matrix> {
  const names = new Set(bodies.filter(({ metal }) => metal.roughness).map(({ metal }) => metal.name));
  if (names.size === 0) return new Map();
  const owners = faces.map(({ body }) => (bodies[body].signal < 0 ? signals : bodies[body].signal));
  const terminals = new Terminals(owners, signals + 1);
  const driven = factorHierarchy(coupling)(terminals.units());
  const currents = multiply(driven, solve(terminals.totals(driven), terminals.loops()));
  const surfaceOf = (name: string): Matrix => {
    const weights = faces.map(({ body, from, to }) =>
      bodies[body].metal.name === name ? distance(from, to) ** -0.5 : 0,
    );
    const density = scaleRows(currents, weights);
    return multiply(density, density, "AtB");
  };
  return new Map([...names].map((name) => [name, surfaceOf(name)]));
}

export function solveSkinEffect(cavity: Cavity): SkinModel {
  const n = signalsOf(cavity).length;
  const system = new EddySystem(metalBodies(cavity));
  const owners = system.bodies.flatMap(({ signal, areas }) =>
    Array<number>(areas.length).fill(signal < 0 ? n : signal),
  );
  const terminals = new Terminals(owners, n + 1);
  const ohms = terminals.totals(column(system.conductances)).data.map((g) => 1 / g);
  const fields = scaleRows(terminals.loops(), ohms);
  // The eddy currents are driven by the flux of the even currents that flow at DC.
  const linked = system.flux(scaleRows(terminals.spread(fields), system.conductances));
  return {
    dcResistance: multiply(terminals.loops(), fields, "AtB"),
    ...branchesOf(shiftsFor(system).map((s) => expansionAt(s, system, terminals, linked))),
    surfaces: roughSurfaces(system, n),
  };
}

/** The resistance and internal inductance of smooth metal at a frequency in Hz. */
export function skinImpedance(
  { dcResistance, timeConstants, branches }: SkinModel,
  frequency: number,
): { R: Matrix; L: Matrix } {
  const omega = 2 * Math.PI * frequency;
  const inductive = timeConstants.map((tau) => 1 / Math.sqrt(1 + (omega * tau) ** 2));
  const resistive = inductive.map((root, k) => omega * Math.sqrt(timeConstants[k]) * root);
  const sumOf = (roots: Float64Array): Matrix => {
    const weighted = scaleRows(branches, roots);
    return multiply(weighted, weighted, "AtB");
  };
  return { R: addTo(sumOf(resistive), dcResistance), L: sumOf(inductive) };
}
