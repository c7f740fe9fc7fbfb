/** The coefficients that fit best for given poles and delays. */
import { addOuterProduct, solveLower } from "../../numeric/factor.js";
import { sortedDistinct } from "../../numeric/grid.js";
import { addTo, column, dot, type Matrix, maxAbs, multiply, row, zeros } from "../../numeric/matrix.js";
import { type Distance, distanceOf, orderOf } from "../../numeric/fractions.js";
import { type Basis, basisAt, basisSize, sumBasis, sumsOf, termOffsets } from "../model/basis.js";
import type { Rational } from "../model/model.js";
import { factorsOf, projectionsOf } from "./normal-equations.js";
import type { Problem, Shape } from "./problem.js";

/** A kept DC sample counts this many times all the others together, in amplitude. */
const DC_WEIGHT = 1000;

export interface Solution {
  readonly shape: Shape;
  /** For each group: the factor L of its normal equations, and its coefficients with a column for each entry. */
  readonly groups: readonly { readonly l: Matrix; readonly coefficients: Matrix }[];
}

function fitRows(problem: Problem, basis: Basis, l: Matrix, rows: Matrix): Matrix {
  return solveLower(l, projectionsOf(basis, rows, problem), "LLt");
}

/** Gives the DC sample its great weight, in place. It would swamp the other samples in the normal equations. */
function holdDc(
  { weights }: Problem,
  { poles, delays }: Basis,
  l: Matrix,
  coefficients: Matrix,
  data: Matrix,
): void {
  const weight = DC_WEIGHT * Math.sqrt(dot(weights, weights));
  const atDc = basisAt(poles, delays, Float64Array.of(0)).data.filter((_, at) => at % 2 === 0);
  const pull = solveLower(l, column(atDc), "LLt");
  const scale = 1 / (weight ** -2 + dot(atDc, pull.data));
  const gaps = multiply(column(atDc), coefficients, "AtB");
  gaps.data.forEach((value, e) => (gaps.data[e] = scale * (data.data[e * data.cols] - value)));
  addTo(coefficients, multiply(pull, gaps));
  addOuterProduct(
    l,
    atDc.map((value) => weight * value),
  );
}

export function solveCoefficients(problem: Problem, shape: Shape): Solution {
  const groups = factorsOf(problem, shape).map((l, g) => {
    const [basis, { data }] = [{ poles: shape.poles, delays: shape.delays[g] }, problem.groups[g]];
    const coefficients = fitRows(problem, basis, l, data);
    if (problem.keepDc) holdDc(problem, basis, l, coefficients, data);
    return { l, coefficients };
  });
  return { shape, groups };
}

export interface Misfit extends Omit<Distance, "square"> {
  readonly rms: number;
  readonly max: number;
}

export function misfitOf(problem: Problem, { shape, groups }: Solution): Misfit {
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

/** Model minus data, with a row for each entry of a group. */
export function residualOf(
  { omegas, groups }: Problem,
  { shape, groups: solved }: Solution,
  g: number,
): Matrix {
  const values = sumBasis(
    { poles: shape.poles, delays: shape.delays[g] },
    solved[g].coefficients,
    omegas,
    "entry",
  );
  return addTo({ ...groups[g].data, data: values }, groups[g].data, -1);
}

/** What the best fit of the components leaves, as one vector: the quantity that poles and delays are polished on. */
export function projectionResidual(problem: Problem, shape: Shape): Float64Array {
  const { omegas, weights } = problem;
  const parts = factorsOf(problem, shape).map((l, g) => {
    const [basis, { components }] = [{ poles: shape.poles, delays: shape.delays[g] }, problem.groups[g]];
    const values = sumBasis(basis, fitRows(problem, basis, l, components), omegas, "entry");
    for (let at = 0; at < values.length; at++)
      values[at] = (values[at] - components.data[at]) * weights[(at >> 1) % weights.length];
    return values;
  });
  const all = new Float64Array(parts.reduce((total, part) => total + part.length, 0));
  parts.reduce((at, part) => (all.set(part, at), at + part.length), 0);
  return all;
}

/** The groups' coefficients as one model, over all their delays. */
export function assemble(problem: Problem, { shape, groups }: Solution): Rational {
  const { poles } = shape;
  const delays = sortedDistinct(shape.delays.flat());
  const offsets = termOffsets({ poles, delays });
  const coefficients = zeros(basisSize(poles, delays), problem.ports ** 2);
  shape.delays.forEach((own, g) => {
    termOffsets({ poles, delays: own }).forEach((offset, t) => {
      for (let i = 0; i < orderOf(poles) + (own[t] === 0 ? 1 : 0); i++) {
        const [from, to] = [
          row(groups[g].coefficients, offset + i),
          row(coefficients, offsets[delays.indexOf(own[t])] + i),
        ];
        problem.groups[g].entries.forEach(({ places }, e) =>
          places.forEach((place) => (to[place] = from[e])),
        );
      }
    });
  });
  return { ports: problem.ports, poles, delays, coefficients };
}
