/** The coefficients that fit best for given poles and delays. */
import { addOuterProduct, solveLower } from "../../numeric/factor.js";
import { sortedDistinct } from "../../numeric/grid.js";
import { addTo, column, dot, type Matrix, multiply, row, zeros } from "../../numeric/matrix.js";
import { orderOf } from "../../numeric/fractions.js";
import { type Basis, basisAt, basisSize, sumBasis, termOffsets } from "../model/basis.js";
import type { Rational } from "../model/model.js";
import { allRows, type Factor, factorsOf, keptRows, projectionsOf } from "./normal-equations.js";
import { type Problem, type Samples, samplesOf, type Shape } from "./problem.js";

/** A kept DC sample counts this many times all the others together, in amplitude. */
const DC_WEIGHT = 1000;

export interface Solution {
  readonly shape: Shape;
  /** For each group: its factor, and its coefficients with a row for each function and a column for each entry. */
  readonly groups: readonly (Factor & { readonly coefficients: Matrix })[];
}

/** The coefficients of the functions that are kept. */
function fitRows(samples: Samples, basis: Basis, factor: Factor, rows: Matrix): Matrix {
  return solveLower(factor.l, keptRows(factor, projectionsOf(basis, rows, samples)), "LLt");
}

/** Gives the DC sample its great weight, in place. It would swamp the other samples in the normal equations. */
function holdDc(
  { weights }: Samples,
  { poles, delays }: Basis,
  factor: Factor,
  coefficients: Matrix,
  data: Matrix,
): void {
  const weight = DC_WEIGHT * Math.sqrt(dot(weights, weights));
  const atDc = keptRows(factor, basisAt(poles, delays, Float64Array.of(0))).data.filter(
    (_, at) => at % 2 === 0,
  );
  const pull = solveLower(factor.l, column(atDc), "LLt");
  const scale = 1 / (weight ** -2 + dot(atDc, pull.data));
  const gaps = multiply(column(atDc), coefficients, "AtB");
  gaps.data.forEach((value, e) => (gaps.data[e] = scale * (data.data[e * data.cols] - value)));
  addTo(coefficients, multiply(pull, gaps));
  addOuterProduct(
    factor.l,
    atDc.map((value) => weight * value),
  );
}

export function solveCoefficients(problem: Problem, shape: Shape): Solution {
  const groups = factorsOf(problem, shape).map((factor, g) => {
    const [basis, { data }] = [{ poles: shape.poles, delays: shape.delays[g] }, problem.groups[g]];
    const samples = samplesOf(problem, g);
    const coefficients = fitRows(samples, basis, factor, data);
    if (problem.keepDc) holdDc(samples, basis, factor, coefficients, data);
    return { ...factor, coefficients: allRows(factor, coefficients, basisSize(basis.poles, basis.delays)) };
  });
  return { shape, groups };
}

/** What the best fit of the components leaves, as one vector: the quantity that poles and delays are polished on. */
export function projectionResidual(problem: Problem, shape: Shape): Float64Array {
  const parts = factorsOf(problem, shape).map((factor, g) => {
    const { omegas, weights } = samplesOf(problem, g);
    const [basis, { components }] = [{ poles: shape.poles, delays: shape.delays[g] }, problem.groups[g]];
    const values = sumBasis(basis, fitRows({ omegas, weights }, basis, factor, components), omegas, "entry");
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

/** Each group's functions at these frequencies. Groups that share their list of delays share the matrix. */
export function basesAt({ poles, delays }: Shape, omegas: Float64Array): Matrix[] {
  const bases = new Map([...new Set(delays)].map((own) => [own, basisAt(poles, own, omegas)]));
  return delays.map((own) => bases.get(own) as Matrix);
}
