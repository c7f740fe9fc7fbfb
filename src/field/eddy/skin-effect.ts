/**
 * The series impedance that the metal adds to the external inductance, from DC through the skin effect, with
 * proximity and return-path loss. The cells' eddy currents are projected on a few solutions at real values of s, as
 * in PRIMA (Odabasioglu, Celik and Pileggi, IEEE Trans. CAD 17(8), 1998). That leaves a sum of RL branches, causal
 * and passive by construction:
 *
 *   Z(s) = R_dc + Σ a aᵀ s / (1 + sτ)
 */
import { range, sum } from "../../numeric/grid.js";
import { identity, type Matrix, multiply, symmetrise, tabulate } from "../../numeric/matrix.js";
import { scaleRows } from "../../numeric/scaling.js";
import { MU0 } from "../constants.js";
import { type Cavity, signalsOf } from "../geometry/cross-section.js";
import { distance } from "../geometry/shapes.js";
import { kernels } from "../kernels.js";
import { factorHierarchy } from "../linear/hierarchical.js";
import {
  addProduct,
  blank,
  cleared,
  download,
  factorDense,
  innerProducts,
  product,
  type Resident,
  scaledRows,
  upload,
  uploadColumn,
} from "../linear/resident.js";
import { Selection } from "../linear/selection.js";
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

/** A terminal is a signal, or last the whole return path. Loop i goes out on signal i and comes back on that path. */
function loopsOf(signals: number): Matrix {
  return tabulate(signals + 1, signals, (t, i) => (t === i ? 1 : t === signals ? -1 : 0));
}

/** Joins each face to its terminal. */
function faceTerminals({ faces, bodies }: EddySystem, signals: number): Selection {
  const owners = faces.map(({ body }) => (bodies[body].signal < 0 ? signals : bodies[body].signal));
  return new Selection(
    owners,
    owners.map(() => 1),
    signals + 1,
  );
}

/** What is the same at every s. Each terminal has one applied field, and its cells one net current. */
interface Drive {
  /** σA of each cell. */
  readonly conductances: Resident;
  /** Collects the cells' fields into the terminals' currents. */
  readonly terminals: Selection;
  /** A unit field on the faces of each terminal in turn. */
  readonly units: Resident;
  /** The even currents that flow in each loop at DC, and their flux, which drives the eddy currents. */
  readonly even: Resident;
  readonly linked: Resident;
}

/** The moments at one s of the eddy currents, which have no net current in any terminal. */
function expansionAt(
  s: number,
  system: EddySystem,
  { conductances, terminals, units, linked, even }: Drive,
): Expansion {
  const respond = system.responsesAt(s);
  const driven = respond.toSurface(units);
  const balance = factorDense(terminals.collect(driven));
  const moments: Matrix[] = [];
  for (let k = 0, applied = linked; k < VECTORS; k++) {
    const fields = k === 0 ? respond.toFlux(even) : respond.toField(applied);
    kernels.scope(() => {
      addProduct(fields, -1, driven, balance(terminals.collect(fields)));
      const eddies = scaledRows(conductances, fields);
      for (const own of [applied, fields]) moments.push(symmetrise(download(innerProducts(eddies, own))));
    });
    applied = fields;
  }
  return { s, moments };
}

/** ∮ J Jᵀ for each rough metal, from the currents of perfect conductors. */
function roughSurfaces(system: EddySystem, signals: number): Map<string, Matrix> {
  const { faces, bodies, coupling } = system;
  const names = new Set(bodies.filter(({ metal }) => metal.roughness).map(({ metal }) => metal.name));
  if (names.size === 0) return new Map();
  const terminals = faceTerminals(system, signals);
  const driven = factorHierarchy(coupling)(terminals.spread(upload(identity(signals + 1))));
  const currents = product(driven, factorDense(terminals.collect(driven))(upload(loopsOf(signals))));
  const surfaceOf = (name: string): Matrix => {
    const weights = faces.map(({ body, from, to }) =>
      bodies[body].metal.name === name ? distance(from, to) ** -0.5 : 0,
    );
    const density = scaledRows(uploadColumn(weights), currents);
    return download(innerProducts(density, density));
  };
  return new Map([...names].map((name) => [name, surfaceOf(name)]));
}

function modelOf(system: EddySystem, n: number): SkinModel {
  const owners = new Float64Array(system.conductances.length);
  for (const { signal, areas, firstCell } of system.bodies)
    owners.fill(signal < 0 ? n : signal, firstCell, firstCell + areas.length);
  const ones = new Float64Array(owners.length).fill(1);
  const terminals = new Selection(owners, system.conductances, n + 1);
  const ohms = download(terminals.collect(uploadColumn(ones))).data.map((g) => 1 / g);
  const fields = scaleRows(loopsOf(n), ohms);
  const even = terminals.spread(upload(fields));
  const drive = {
    conductances: uploadColumn(system.conductances),
    terminals,
    units: faceTerminals(system, n).spread(upload(identity(n + 1))),
    even,
    linked: system.flux(even),
  };
  return {
    dcResistance: multiply(loopsOf(n), fields, "AtB"),
    ...branchesOf(shiftsFor(system).map((s) => kernels.scope(() => expansionAt(s, system, drive)))),
    surfaces: roughSurfaces(system, n),
  };
}

export function solveSkinEffect(cavity: Cavity): SkinModel {
  return kernels.scope(() => modelOf(new EddySystem(metalBodies(cavity)), signalsOf(cavity).length));
}

/** The resistance and internal inductance of smooth metal at a frequency in Hz. */
export function skinImpedance(
  { dcResistance, timeConstants, branches }: SkinModel,
  frequency: number,
): { R: Matrix; L: Matrix } {
  const { rows, cols: n } = branches;
  return kernels.scope(() => {
    const [R, L] = [upload(dcResistance), cleared(blank(n, n))];
    const [a, taus] = [kernels.put(branches.data), kernels.put(timeConstants)];
    kernels.call.addBranches(R.address, L.address, a, taus, rows, n, 2 * Math.PI * frequency);
    return { R: download(R), L: download(L) };
  });
}
