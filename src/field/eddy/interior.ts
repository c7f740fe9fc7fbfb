/** The field inside one conductor at a real s. Sets of values are resident, with a row for each cell or face. */
import { identity, tabulate } from "../../numeric/matrix.js";
import { MU0 } from "../constants.js";
import { kernels } from "../kernels.js";
import { blank, cleared, type Resident, type Solver, upload } from "../linear/resident.js";
import { Selection } from "../linear/selection.js";
import type { MetalBody } from "./metal-cells.js";

export const isSheet = (body: MetalBody): boolean => body.stiffness.width === 1;

/** One shape of one metal, which any number of bodies may share. */
export class Interior {
  private readonly stiffness: number;
  private readonly areas: number;
  /** Bᵀ */
  private readonly toFaces: Selection;
  /** A unit value on each face in turn. One set serves all the strips of a sheet, which are not joined. */
  private readonly units: Resident;

  constructor(private readonly body: MetalBody) {
    const { stiffness, areas, faces } = body;
    this.stiffness = kernels.put(stiffness.data);
    this.areas = kernels.put(areas);
    this.toFaces = new Selection(
      faces.map(({ cell }) => cell),
      faces.map(({ link }) => link),
      areas.length,
    );
    this.units = upload(isSheet(body) ? tabulate(faces.length, 1, () => 1) : identity(faces.length));
  }

  /** target += K X */
  addLaplacian(target: Resident, x: Resident): void {
    const { size, width } = this.body.stiffness;
    kernels.call.multiplyBanded(this.stiffness, size, width, x.address, target.address, x.cols);
  }

  /** Factorises F = K + sμσA. */
  solverAt(s: number): Solver {
    const { stiffness, metal } = this.body;
    const { size, width } = stiffness;
    const factor = kernels.call.factorBanded(
      this.stiffness,
      size,
      width,
      s * MU0 * metal.conductivity,
      this.areas,
    );
    return (b) => {
      kernels.call.solveBanded(factor, size, width, b.address, b.cols);
      return b;
    };
  }

  /** Bᵀ F⁻¹ B. For a sheet it is the diagonal alone, as a column. */
  faceResponse(solve: Solver): Resident {
    const response = cleared(blank(this.units.rows, this.units.cols));
    return kernels.scope(() => this.toFaces.spread(solve(this.toFaces.collect(this.units)), 1, response));
  }
}
