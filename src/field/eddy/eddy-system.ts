/**
 * The resistance and inductance operators on the currents of all metal cells:
 *
 *   R = diag(1 / σA)      L = μ₀ (K⁻¹ + Pᵀ M P),  P = Bᵀ K⁻¹
 *
 * K⁻¹ is the field inside each conductor with its surface at zero, P moves a cell's current to the surface without
 * changing the field outside, and M couples the surface faces. Each conductor so acts through a surface admittance,
 * as in De Zutter and Knockaert (IEEE Trans. MTT 53(8), 2005). Sets of currents or fields are matrices with a row
 * for each cell, and a column for each set.
 */
import {
  factorHierarchy,
  type Hierarchy,
  multiplyHierarchy,
  premultiplied,
} from "../../numeric/hierarchical.js";
import { addTo, type Matrix, multiply, rowRange, scaled, zeros } from "../../numeric/matrix.js";
import { scaleRows } from "../../numeric/scaling.js";
import { interactionsAmong } from "../capacitance/panel-integrals.js";
import { MU0 } from "../constants.js";
import { type Interior, interiorsAt, isSheet, solveInside } from "./interior.js";
import type { Face, MetalBody } from "./metal-cells.js";

interface PlacedBody extends MetalBody {
  readonly firstCell: number;
}

interface PlacedFace extends Face {
  readonly body: number;
  /** Its place among the faces of its body. */
  readonly index: number;
  /** Across the board. The faces of a trace share one position, so that M keeps them together. */
  readonly position: number;
}

function placeFaces(bodies: readonly PlacedBody[]): PlacedFace[] {
  const faces = bodies.flatMap((own, body) => {
    const middle = own.faces.reduce((total, { to }) => total + to.x, 0) / own.faces.length;
    return own.faces.map(({ from, to, cell, link }, index) => {
      const position = isSheet(own) ? (from.x + to.x) / 2 : middle;
      return { from, to, link, cell: own.firstCell + cell, body, index, position };
    });
  });
  return faces.sort((a, b) => a.position - b.position);
}

export class EddySystem {
  readonly bodies: readonly PlacedBody[];
  /** From left to right, each with its cell counted among all cells. */
  readonly faces: readonly PlacedFace[];
  /** σA of each cell. */
  readonly conductances: Float64Array;
  /** M */
  readonly coupling: Hierarchy;
  /** The interiors at s = 0, where F is K. */
  private readonly laplace: readonly Interior[];

  constructor(bodies: readonly MetalBody[]) {
    let cells = 0;
    this.bodies = bodies.map((body) => ({
      ...body,
      firstCell: (cells += body.areas.length) - body.areas.length,
    }));
    this.conductances = new Float64Array(cells);
    for (const { areas, metal, firstCell } of this.bodies)
      areas.forEach((area, i) => (this.conductances[firstCell + i] = area * metal.conductivity));
    this.faces = placeFaces(this.bodies);
    const positions = this.faces.map((face) => face.position);
    this.coupling = interactionsAmong(this.faces, positions);
    this.laplace = interiorsAt(bodies, 0);
  }

  /** F⁻¹ X, or F⁻¹ K X for the field that each conductor would have alone under the applied field X. */
  private inside(interiors: readonly Interior[], sets: Matrix, applied = false): Matrix {
    const result = zeros(sets.rows, sets.cols);
    this.bodies.forEach(({ firstCell, areas, stiffness }, b) => {
      const own = rowRange(sets, firstCell, firstCell + areas.length);
      result.data.set(
        solveInside(interiors[b].factor, own, applied ? stiffness : undefined).data,
        firstCell * sets.cols,
      );
    });
    return result;
  }

  /** Bᵀ X */
  private toFaces({ cols, data }: Matrix): Matrix {
    const result = zeros(this.faces.length, cols);
    this.faces.forEach(({ cell, link }, i) => {
      for (let j = 0; j < cols; j++) result.data[i * cols + j] = link * data[cell * cols + j];
    });
    return result;
  }

  /** F⁻¹ B M X: the field inside that currents X on the faces induce. */
  private induced(interiors: readonly Interior[], currents: Matrix): Matrix {
    const { cols, data } = multiplyHierarchy(this.coupling, currents);
    const sources = zeros(this.conductances.length, cols);
    this.faces.forEach(({ cell, link }, i) => {
      for (let j = 0; j < cols; j++) sources.data[cell * cols + j] += link * data[i * cols + j];
    });
    return this.inside(interiors, sources);
  }

  /** L X */
  flux(currents: Matrix): Matrix {
    const own = this.inside(this.laplace, currents);
    return scaled(addTo(own, this.induced(this.laplace, this.toFaces(own))), MU0);
  }

  /** I + Y M, where Y = Bᵀ (K⁻¹ − F⁻¹) B is the surface admittance. */
  private surfaceSystem(interiors: readonly Interior[]): Hierarchy {
    const admittances = interiors.map(({ response }, b) =>
      addTo(scaled(response, -1), this.laplace[b].response),
    );
    const apply = (rows: Matrix, first: number): Matrix => {
      const result = zeros(rows.rows, rows.cols);
      for (let i = 0; i < rows.rows;) {
        const { body, index } = this.faces[first + i];
        const y = admittances[body];
        const own = rowRange(rows, i, i + y.cols);
        result.data.set((y.cols === 1 ? scaled(own, y.data[index]) : multiply(y, own)).data, i * rows.cols);
        i += y.cols;
      }
      return result;
    };
    return premultiplied(this.coupling, apply, () => 1);
  }

  /** Factorises R + sL for a real s, and returns the map from applied fields to currents. */
  solverAt(s: number): (fields: Matrix) => Matrix {
    const interiors = interiorsAt(this.bodies, s);
    const solve = factorHierarchy(this.surfaceSystem(interiors));
    return (fields) => {
      const alone = this.inside(interiors, fields, true);
      const surface = solve(addTo(this.toFaces(fields), this.toFaces(alone), -1));
      return scaleRows(addTo(alone, this.induced(interiors, surface), -1), this.conductances);
    };
  }
}
