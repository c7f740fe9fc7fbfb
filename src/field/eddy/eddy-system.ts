/**
 * The resistance and inductance operators on the currents of all metal cells:
 *
 *   R = diag(1 / σA)      L = μ₀ (K⁻¹ + Pᵀ M P),  P = Bᵀ K⁻¹
 *
 * K⁻¹ is the field inside each conductor with its surface at zero, P moves a cell's current to the surface without
 * changing the field outside, and M couples the surface faces. Each conductor so acts through a surface admittance,
 * as in De Zutter and Knockaert (IEEE Trans. MTT 53(8), 2005). Sets of currents or fields are resident, with a row
 * for each cell, and a column for each set.
 *
 * The unknowns are the fields φ on the faces, and those inside follow as F⁻¹ B φ. Deep in the skin effect φ is far
 * smaller than the applied field, so it is solved for: as a difference it would be lost in rounding.
 */
import { interactionsAmong } from "../capacitance/panel-integrals.js";
import { MU0 } from "../constants.js";
import { kernels } from "../kernels.js";
import {
  factorHierarchy,
  type Hierarchy,
  multiplyHierarchy,
  type Weighting,
} from "../linear/hierarchical.js";
import {
  addProduct,
  addScaled,
  blank,
  cleared,
  copyOf,
  download,
  type Resident,
  rowsOf,
  scaledRows,
  type Solver,
  uploadColumn,
} from "../linear/resident.js";
import { Selection } from "../linear/selection.js";
import { Interior, isSheet } from "./interior.js";
import type { Face, MetalBody } from "./metal-cells.js";

interface PlacedBody extends MetalBody {
  readonly firstCell: number;
  /** Its place among the distinct interiors. */
  readonly kind: number;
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

/** The fields in the metal, R times the currents, that (R + sL)⁻¹ gives for each form of applied field. */
export interface Responses {
  /** One with no source inside the metal, by its values on the faces. */
  readonly toSurface: (values: Resident) => Resident;
  /** L X, by the currents X. */
  readonly toFlux: (currents: Resident) => Resident;
  /** Any, by its values in the cells. */
  readonly toField: (applied: Resident) => Resident;
}

/** It is resident, so it lasts until the scope that it was made in ends. */
export class EddySystem {
  readonly bodies: readonly PlacedBody[];
  /** From left to right, each with its cell counted among all cells. */
  readonly faces: readonly PlacedFace[];
  /** σA of each cell. */
  readonly conductances: Float64Array;
  /** M */
  readonly coupling: Hierarchy;
  /** Bᵀ */
  private readonly toFaces: Selection;
  private readonly interiors: Interior[] = [];
  /** For each interior, K⁻¹ and Bᵀ K⁻¹ B. */
  private readonly laplace: readonly Solver[];
  private readonly staticResponses: readonly Resident[];

  constructor(bodies: readonly MetalBody[]) {
    let cells = 0;
    const kinds = new Map<string, number>();
    this.bodies = bodies.map((body) => {
      const key = `${body.metal.conductivity} ${body.design}`;
      const kind = kinds.get(key) ?? this.interiors.push(new Interior(body)) - 1;
      kinds.set(key, kind);
      return { ...body, kind, firstCell: (cells += body.areas.length) - body.areas.length };
    });
    this.conductances = new Float64Array(cells);
    for (const { areas, metal, firstCell } of this.bodies)
      for (let i = 0; i < areas.length; i++) this.conductances[firstCell + i] = areas[i] * metal.conductivity;
    const faces = (this.faces = placeFaces(this.bodies));
    this.toFaces = new Selection(
      faces.map(({ cell }) => cell),
      faces.map(({ link }) => link),
      cells,
    );
    this.coupling = interactionsAmong(
      faces,
      faces.map(({ position }) => position),
    );
    this.laplace = this.interiors.map((interior) => interior.solverAt(0));
    this.staticResponses = this.interiors.map((interior, k) => interior.faceResponse(this.laplace[k]));
  }

  /** Turns X into F⁻¹ X, with a solver for each interior. */
  private inside(solvers: readonly Solver[], sets: Resident): Resident {
    for (const { firstCell, areas, kind } of this.bodies)
      solvers[kind](rowsOf(sets, firstCell, areas.length));
    return sets;
  }

  /** Adds to some fields `factor` times F⁻¹ B φ, where φ is what `solve` makes of M X, for currents X on the faces. */
  private addInduced(
    fields: Resident,
    factor: number,
    currents: Resident,
    solvers: readonly Solver[],
    solve?: Solver,
  ): Resident {
    return kernels.scope(() => {
      const potentials = multiplyHierarchy(this.coupling, currents);
      return addScaled(
        fields,
        factor,
        this.inside(solvers, this.toFaces.collect(solve?.(potentials) ?? potentials)),
      );
    });
  }

  /** L X; or, with the solvers of some s, the response to it. */
  flux(currents: Resident, solvers = this.laplace, solve?: Solver): Resident {
    const own = this.inside(solvers, addScaled(cleared(blank(currents.rows, currents.cols)), MU0, currents));
    return this.addInduced(own, 1, this.toFaces.spread(own), solvers, solve);
  }

  /** K X */
  private laplacianOf(sets: Resident): Resident {
    const result = cleared(blank(sets.rows, sets.cols));
    for (const { firstCell, areas, kind } of this.bodies)
      this.interiors[kind].addLaplacian(
        rowsOf(result, firstCell, areas.length),
        rowsOf(sets, firstCell, areas.length),
      );
    return result;
  }

  /** Makes I + M Y of M, where Y = Bᵀ (K⁻¹ − F⁻¹) B is the surface admittance. */
  private surfaceWeighting(solvers: readonly Solver[]): Weighting {
    const { faces, bodies } = this;
    const admittances = this.interiors.map((interior, k) =>
      addScaled(copyOf(this.staticResponses[k]), -1, interior.faceResponse(solvers[k])),
    );
    const strips = admittances.map((y) => (y.cols === 1 ? download(y).data : undefined));
    const factors = uploadColumn(faces.map(({ body, index }) => strips[bodies[body].kind]?.[index] ?? 0));
    const apply = (rows: Resident, first: number): Resident => {
      const result = scaledRows(rowsOf(factors, first, rows.rows), rows);
      for (let i = 0; i < rows.rows;) {
        const y = admittances[bodies[faces[first + i].body].kind];
        if (y.cols > 1) addProduct(rowsOf(result, i, y.cols), 1, y, rowsOf(rows, i, y.cols));
        i += y.cols;
      }
      return result;
    };
    return { apply, diagonal: uploadColumn(Array<number>(faces.length).fill(1)), after: true };
  }

  /** Factorises R + sL for a real s. */
  responsesAt(s: number): Responses {
    const solvers = this.interiors.map((interior) => interior.solverAt(s));
    const solve = factorHierarchy(this.coupling, this.surfaceWeighting(solvers));
    return {
      toSurface: (values) => this.inside(solvers, this.toFaces.collect(solve(copyOf(values)))),
      toFlux: (currents) => this.flux(currents, solvers, solve),
      toField: (applied) => {
        // F⁻¹ K X is the field that each conductor would have alone, with its surface at zero.
        const alone = this.inside(solvers, this.laplacianOf(applied));
        const currents = this.toFaces.spread(alone, -1, this.toFaces.spread(applied));
        return this.addInduced(alone, -1, currents, solvers, solve);
      },
    };
  }
}
