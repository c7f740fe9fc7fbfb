import { kernels } from "../kernels.js";
import { blank, cleared, type Resident, uploadColumn } from "./resident.js";

/** A resident matrix S with one entry in each row, as joins cells to their conductor, or faces to their cell. */
export class Selection {
  private readonly places: Resident;
  private readonly values: Resident;

  /** Row i has values[i] in the column places[i]. */
  constructor(
    places: ArrayLike<number>,
    values: ArrayLike<number>,
    readonly cols: number,
  ) {
    this.places = uploadColumn(places);
    this.values = uploadColumn(values);
  }

  private addTo(target: Resident, factor: number, x: Resident, transposed: boolean): Resident {
    const { places, values } = this;
    kernels.call.addSparse(
      target.address,
      factor,
      places.address,
      values.address,
      places.rows,
      transposed,
      x.address,
      x.cols,
    );
    return target;
  }

  /** target += factor · S X */
  spread(x: Resident, factor = 1, target = cleared(blank(this.places.rows, x.cols))): Resident {
    return this.addTo(target, factor, x, false);
  }

  /** Sᵀ X */
  collect(x: Resident): Resident {
    return this.addTo(cleared(blank(this.cols, x.cols)), 1, x, true);
  }
}
