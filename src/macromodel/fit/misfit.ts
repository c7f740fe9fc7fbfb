/** How far a fit is from its data, in the measure that the problem holds. */
import { complex } from "../../numeric/complex.js";
import { type Distance, distanceOf } from "../../numeric/fractions.js";
import { addTo, fromRows, type Matrix, maxAbs, row } from "../../numeric/matrix.js";
import { sumBasis, sumsOf } from "../model/basis.js";
import type { Rational } from "../model/model.js";
import type { Solution } from "./least-squares.js";
import { hasEmphasis, type Problem } from "./problem.js";

export interface Misfit extends Omit<Distance, "square"> {
  readonly rms: number;
  readonly max: number;
}

/** Model minus data, with a row for each entry of a group. */
export function residualOf({ omegas, groups }: Problem, solution: Solution, g: number): Matrix {
  const { poles, delays } = solution.shape;
  const values = sumBasis({ poles, delays: delays[g] }, solution.groups[g].coefficients, omegas, "entry");
  return addTo({ ...groups[g].data, data: values }, groups[g].data, -1);
}

/** Each sample's residual times its emphasis, in place. */
export function emphasise(residual: Matrix, emphasis: Float64Array | undefined): Matrix {
  const { data } = residual;
  for (let at = 0; emphasis && at < data.length; at++) data[at] *= emphasis[(at >> 1) % emphasis.length];
  return residual;
}

/** What `distanceOf` gives, from each group's residual and with its emphasis. The residuals are used up. */
function emphasisedMisfit(problem: Problem, residuals: readonly Matrix[]): Misfit {
  const max = problem.largestError?.(problem, residuals);
  const squares = new Float64Array(problem.omegas.length);
  let [total, paired, re, im] = [0, 0, 0, 0];
  problem.groups.forEach(({ entries, emphasis }, g) => {
    emphasise(residuals[g], emphasis);
    entries.forEach(({ places: { length: count }, emphasis: scale }, e) => {
      const x = row(residuals[g], e);
      const factor = count * scale * scale;
      for (let k = 0, at = 0; k < squares.length; k++, at += 2) {
        const square = x[at] * x[at] + x[at + 1] * x[at + 1];
        total += factor * square;
        squares[k] = Math.max(squares[k], scale * scale * square);
        if (k === 0) continue;
        paired += factor * square;
        re += factor * (x[at] * x[at - 2] + x[at + 1] * x[at - 1]);
        im += factor * (x[at + 1] * x[at - 2] - x[at] * x[at - 1]);
      }
    });
  });
  const profile = squares.map(Math.sqrt);
  return {
    rms: Math.sqrt(total / profile.length) / problem.ports,
    max: max ?? maxAbs(profile),
    profile,
    correlation: complex(re / paired, im / paired),
  };
}

export function misfitOf(problem: Problem, solution: Solution): Misfit {
  if (hasEmphasis(problem))
    return emphasisedMisfit(
      problem,
      problem.groups.map((_, g) => residualOf(problem, solution, g)),
    );
  const { shape, groups } = solution;
  const parts = problem.groups.map(({ data, entries }, g) => ({
    sums: sumsOf({ poles: shape.poles, delays: shape.delays[g] }, groups[g].coefficients),
    data,
    scales: entries.map(({ emphasis }) => emphasis),
    counts: entries.map(({ places }) => places.length),
  }));
  const { square, profile, correlation } = distanceOf(shape.poles, parts, problem.omegas);
  return {
    rms: Math.sqrt(square / profile.length) / problem.ports,
    max: maxAbs(profile),
    profile,
    correlation,
  };
}

/** The same for an assembled model. */
export function misfitOfModel(problem: Problem, model: Rational): Misfit {
  const values = sumBasis(model, model.coefficients, problem.omegas, "entry");
  const all = { rows: model.ports ** 2, cols: 2 * problem.omegas.length, data: values };
  const residuals = problem.groups.map(({ entries, data }) =>
    addTo(fromRows(entries.map(({ places }) => row(all, places[0]))), data, -1),
  );
  return emphasisedMisfit(problem, residuals);
}
