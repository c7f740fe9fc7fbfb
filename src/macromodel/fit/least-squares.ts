/** The coefficients that fit best for given poles and delays. */
import { addOuterProduct, solveLower } from "../../numeric/factor.js";
import { sortedDistinct } from "../../numeric/grid.js";
import { addTo, column, dot, type Matrix, multiply, row, zeros } from "../../numeric/matrix.js";
import { orderOf } from "../../numeric/fractions.js";
import { type Basis, basisAt, basisSize, sumBasis, termOffsets } from "../model/basis.js";
import type { Rational } from "../model/model.js";
import { factorsOf, projectionsOf } from "./normal-equations.js";
import { type Problem, type Samples, samplesOf, type Shape } from "./problem.js";

/** A kept DC sample counts this many times all the others together, in amplitude. */
const DC_WEIGHT = 1000;

export interface Solution {
  readonly shape: Shape;
  /** For each group: the factor L of its normal equations, and its coefficients with a column for each entry. */
  readonly groups: readonly { readonly l: Matrix; readonly coefficients: Matrix }[];
}

function fitRows(samples: Samples, basis: Basis, l: Matrix, rows: Matrix): Matrix {
  return solveLower(l, projectionsOf(basis, rows, samples), "LLt");
}

/** Gives the DC sample its great weight, in place. It would swamp the other samples in the normal equations. */
function holdDc(
  { weights }: Samples,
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
    const samples = samplesOf(problem, g);
    const coefficients = fitRows(samples, basis, l, data);
    if (problem.keepDc) holdDc(samples, basis, l, coefficients, data);
    return { l, coefficients };
  });
  return { shape, groups };
}

/** What the best fit of the components leaves, as one vector: the quantity that poles and delays are polished on. */
export function projectionResidual(problem: Problem, shape: Shape): Float64Array {
  const parts = factorsOf(problem, shape).map((l, g) => {
    const { omegas, weights } = samplesOf(problem, g);
    const [basis, { components }] = [{ poles: shape.poles, delays: shape.delays[g] }, problem.groups[g]];
    const values = sumBasis(basis, fitRows({ omegas, weights }, basis, l, components), omegas, "entry");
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
