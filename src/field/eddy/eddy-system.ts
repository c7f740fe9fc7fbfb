/**
 * The resistance and inductance operators on the currents of all metal cells:
 *
 *   R = diag(1 / σA)      L = μ₀ (K⁻¹ + Pᵀ M P),  P = Bᵀ K⁻¹
 *
 * K⁻¹ is the field inside each conductor with its surface at zero, P moves a cell's current to the surface
 * without changing the field outside, and M couples the surface faces. Only M is dense.
 */
import { type Banded, factorBanded, multiplyBanded, solveBanded } from "../../numeric/banded.js";
import { factorLu, solveLu } from "../../numeric/factor.js";
import { addTo, type Matrix, multiply, row, rowRange, scaled, zeros } from "../../numeric/matrix.js";
import { MU0 } from "../constants.js";
import type { MetalBody } from "./metal-cells.js";
import { interactionMatrix } from "../capacitance/panel-integrals.js";
import { distance } from "../geometry/shapes.js";

interface PlacedBody extends MetalBody {
  readonly firstCell: number;
  readonly firstFace: number;
  readonly laplace: Interior;
}

/** The factor F of K + sμσA, and Bᵀ F⁻¹ B. */
interface Interior {
  readonly factor: Banded;
  readonly response: Matrix;
}

/** Bᵀ F⁻¹ B for the matrix whose factor is F. */
function faceResponse({ faces, areas }: MetalBody, factor: Banded): Matrix {
  const response = zeros(faces.length);
  const x = new Float64Array(areas.length);
  if (factor.width === 1) {
    // A plane's strips are not joined, so one solve serves them all.
    for (const { cell, link } of faces) x[cell] = link;
    solveBanded(factor, x);
    faces.forEach(({ cell, link }, i) => (response.data[i * (faces.length + 1)] = link * x[cell]));
    return response;
  }
  faces.forEach((source, i) => {
    x.fill(0)[source.cell] = source.link;
    solveBanded(factor, x);
    for (let j = 0; j < faces.length; j++)
      response.data[i * faces.length + j] = faces[j].link * x[faces[j].cell];
  });
  return response;
}

/** Solves the inside of each body at a real s, once for each shape and metal. */
function interiorsAt(bodies: readonly MetalBody[], s: number): Interior[] {
  const solved = new Map<string, Interior>();
  return bodies.map((body) => {
    const key = `${body.metal.conductivity} ${body.design}`;
    let interior = solved.get(key);
    if (!interior) {
      const factor = factorBanded(body.stiffness, s * MU0 * body.metal.conductivity, body.areas);
      solved.set(key, (interior = { factor, response: faceResponse(body, factor) }));
    }
    return interior;
  });
}

/** Sets of cell currents or fields are matrices with one set in each row. */
export class EddySystem {
  readonly bodies: readonly PlacedBody[];
  /** σA of each cell. */
  readonly conductances: Float64Array;
  /** M */
  readonly coupling: Matrix;

  constructor(bodies: readonly MetalBody[]) {
    let [cells, faces] = [0, 0];
    const interiors = interiorsAt(bodies, 0);
    this.bodies = bodies.map((body, index) => {
      const placed = { ...body, laplace: interiors[index], firstCell: cells, firstFace: faces };
      cells += body.areas.length;
      faces += body.faces.length;
      return placed;
    });
    this.conductances = new Float64Array(cells);
    for (const { areas, metal, firstCell } of this.bodies)
      this.conductances.set(
        areas.map((area) => area * metal.conductivity),
        firstCell,
      );
    const all = bodies.flatMap((body) => body.faces);
    this.coupling = interactionMatrix(all, faces);
    // Measuring the logarithm from beyond the structure makes M positive definite. No loop current sees it.
    const span = all.reduce((most, face) => Math.max(most, distance(face.to, all[0].from)), 0);
    this.coupling.data.forEach((value, k, data) => (data[k] = value + Math.log(4 * span) / (2 * Math.PI)));
  }

  private eachPart(
    sets: Matrix,
    action: (part: Float64Array, body: PlacedBody, set: number, index: number) => void,
  ): void {
    for (let set = 0; set < sets.rows; set++) {
      this.bodies.forEach((body, index) =>
        action(row(sets, set).subarray(body.firstCell, body.firstCell + body.areas.length), body, set, index),
      );
    }
  }

  /** Bᵀ x, with one set in each column. */
  private toFaces(sets: Matrix): Matrix {
    const result = zeros(this.coupling.rows, sets.rows);
    this.eachPart(sets, (part, { faces, firstFace }, set) =>
      faces.forEach(
        ({ cell, link }, k) => (result.data[(firstFace + k) * sets.rows + set] = link * part[cell]),
      ),
    );
    return result;
  }

  /** X L Xᵀ */
  inductance(currents: Matrix): Matrix {
    const inside = { ...currents, data: currents.data.slice() };
    this.eachPart(inside, (part, body) => solveBanded(body.laplace.factor, part));
    const surface = this.toFaces(inside);
    const total = addTo(
      multiply(currents, inside, "ABt"),
      multiply(surface, multiply(this.coupling, surface), "AtB"),
    );
    return scaled(total, MU0);
  }

  /** Factorises R + sL for a real s, and returns the map from applied fields to currents. */
  solverAt(s: number): (fields: Matrix) => Matrix {
    const n = this.coupling.rows;
    const interiors = interiorsAt(this.bodies, s);
    const system = zeros(n);
    this.bodies.forEach((body, index) => {
      const admittance = addTo(scaled(interiors[index].response, -1), body.laplace.response);
      system.data.set(
        multiply(admittance, rowRange(this.coupling, body.firstFace, body.firstFace + body.faces.length))
          .data,
        body.firstFace * n,
      );
    });
    for (let i = 0; i < n; i++) system.data[i * n + i] += 1;
    const lu = factorLu(system);
    return (fields) => {
      // The field that each conductor would have alone, then the part that the surface currents induce.
      const result = { ...fields, data: fields.data.slice() };
      this.eachPart(result, (part, body, _set, index) =>
        part.set(solveBanded(interiors[index].factor, multiplyBanded(body.stiffness, part))),
      );
      const induced = multiply(
        this.coupling,
        solveLu(lu, addTo(this.toFaces(fields), this.toFaces(result), -1)),
      );
      this.eachPart(result, (part, { faces, firstFace, firstCell }, set, index) => {
        const x = new Float64Array(part.length);
        faces.forEach(
          ({ cell, link }, k) => (x[cell] += link * induced.data[(firstFace + k) * fields.rows + set]),
        );
        solveBanded(interiors[index].factor, x);
        for (let i = 0; i < part.length; i++) part[i] = (part[i] - x[i]) * this.conductances[firstCell + i];
      });
      return result;
    };
  }
}
