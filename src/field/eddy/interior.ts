/** The field inside one conductor at a real s. Sets of values are matrices with a row for each cell or face. */
import { type Banded, factorBanded } from "../../numeric/banded.js";
import { axpy, type Matrix, row, zeros } from "../../numeric/matrix.js";
import { MU0 } from "../constants.js";
import { kernels } from "../kernels.js";
import type { MetalBody } from "./metal-cells.js";

export interface Interior {
  /** The Cholesky factor of F = K + sμσA. */
  readonly factor: Banded;
  /** Bᵀ F⁻¹ B. For a sheet, whose strips are not joined, it is the diagonal alone, as a column. */
  readonly response: Matrix;
}

/** F⁻¹ X, or F⁻¹ K X if the stiffness K is given. */
export function solveInside({ size, width, data }: Banded, x: Matrix, stiffness?: Banded): Matrix {
  return kernels.scope(() => {
    const given = kernels.put(x.data);
    const result = stiffness ? kernels.zeros(x.data.length) : given;
    if (stiffness)
      kernels.call.multiplyBanded(kernels.put(stiffness.data), size, width, given, result, x.cols);
    kernels.call.solveBanded(kernels.put(data), size, width, result, x.cols);
    return { ...x, data: kernels.take(result, x.data.length) };
  });
}

export const isSheet = (body: MetalBody): boolean => body.stiffness.width === 1;

function faceResponse(body: MetalBody, factor: Banded): Matrix {
  const { faces, areas } = body;
  // One solve serves all the strips of a sheet.
  const sources = zeros(areas.length, isSheet(body) ? 1 : faces.length);
  faces.forEach(({ cell, link }, i) => (sources.data[cell * sources.cols + (i % sources.cols)] = link));
  const fields = solveInside(factor, sources);
  const response = zeros(faces.length, sources.cols);
  faces.forEach(({ cell, link }, i) => axpy(row(response, i), link, row(fields, cell)));
  return response;
}

/** Solves the inside of each body, once for each shape and metal. */
export function interiorsAt(bodies: readonly MetalBody[], s: number): Interior[] {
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
