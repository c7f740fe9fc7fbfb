/**
 * The normal equations of a fit. The products of all pairs of functions follow from one sum for each function, so they
 * cost n² where an orthogonalised basis costs n² for each sample. They square the condition number, which the
 * regularisation's ridge keeps within what a double holds.
 */
import type { Complex } from "../../numeric/complex.js";
import { ridgedCholesky } from "../../numeric/factor.js";
import { fractionsAt } from "../../numeric/fractions.js";
import { linspace, logspace } from "../../numeric/grid.js";
import { dot, type Matrix, multiply, zeros } from "../../numeric/matrix.js";
import { type Block, type Moments, momentsOf, productsOf } from "../../numeric/moments.js";
import { type Basis, basisSize, termOffsets } from "../model/basis.js";
import { type Problem, type Samples, samplesOf, type Shape } from "./problem.js";

/** A coefficient of 1 costs this part of the shape's regularisation, which keeps terms from cancelling at great size. */
const RIDGE_WEIGHT = 0.1;
/** About the rounding in a sum of products, against the sum of the samples' squared weights. */
export const ROUNDING = 1e-15;

const ABOVE_THE_BAND = [...logspace(1.05, 4, 24), 6, 10, 30];

/** The values of one delay's functions outside the band. */
function valuesOutside({ omegas }: Problem, poles: readonly Complex[]): Matrix {
  const outside = poles
    .map((pole) => pole.im)
    .filter((omega) => omega > 1 || (omega > 0 && omega < omegas[0]));
  const below = omegas[0] > 0.05 ? linspace(0, 0.9 * omegas[0], 12) : [];
  return fractionsAt(poles, [...below, ...ABOVE_THE_BAND, ...outside]);
}

/** For each list of delays, the Cholesky factor of its functions' weighted products, penalties included. */
export function factorsOf(problem: Problem, { poles, delays: lists, regularisation }: Shape): Matrix[] {
  const { omegas, weights } = problem;
  const values = valuesOutside(problem, poles);
  const outside = multiply(values, values, "ABt");
  const total = dot(weights, weights);
  const penalty = (total * regularisation * regularisation * 2) / values.cols;
  const ones = zeros(1, 2 * omegas.length);
  for (let k = 0; k < omegas.length; k++) ones.data[2 * k] = 1;
  return lists.map((delays, g) => {
    const samples = samplesOf(problem, g);
    const offsets = termOffsets({ poles, delays });
    const gaps = delays.flatMap((delay, t) => delays.slice(0, t).map((earlier) => delay - earlier));
    const [[own], ...between] = momentsOf(poles, [0, ...gaps], ones, samples);
    let next = 0;
    // Only the lower triangle is read.
    const blocks = delays.flatMap((delay, t) =>
      delays.slice(0, t + 1).map((earlier, u) => ({
        moments: u < t ? between[next++][0] : own,
        row: offsets[t],
        col: offsets[u],
        lastRow: delay === 0,
        lastCol: earlier === 0,
      })),
    );
    const gram = productsOf(poles, basisSize(poles, delays), blocks);
    for (let t = 0; t < delays.length; t++) {
      // Each delay's term is penalised alone, since above the band their phases are as good as random.
      for (let i = 0; i < outside.rows - (delays[t] === 0 ? 0 : 1); i++) {
        const [from, to] = [i * outside.cols, (offsets[t] + i) * gram.cols + offsets[t]];
        for (let j = 0; j <= i; j++) gram.data[to + j] += penalty * outside.data[from + j];
      }
    }
    const rounding = ROUNDING * dot(samples.weights, samples.weights);
    const l = ridgedCholesky(gram, Math.max(rounding, total * (RIDGE_WEIGHT * regularisation) ** 2));
    if (!l) throw new RangeError("the fit's poles are not finite");
    return l;
  });
}

/** The weighted ⟨f, h⟩, with a row for each function f of the basis, and a column for each row h of `signals`. */
export function projectionsOf({ poles, delays }: Basis, signals: Matrix, samples: Samples): Matrix {
  const offsets = termOffsets({ poles, delays });
  const out = zeros(basisSize(poles, delays), signals.rows);
  momentsOf(poles, delays, signals, samples).forEach((moments, t) =>
    moments.forEach(({ direct }, e) => {
      for (let i = 0; i < direct.length - (delays[t] === 0 ? 0 : 1); i++)
        out.data[(offsets[t] + i) * out.cols + e] = direct[i];
    }),
  );
  return out;
}

/** The blocks of ⟨f, h φ⟩, with a row for each function f of the basis and a column for each undelayed φ, from h's moments at each delay. */
export function blocksOf(basis: Basis, moments: readonly Moments[]): Block[] {
  return termOffsets(basis).map((row, t) => ({
    moments: moments[t],
    row,
    col: 0,
    lastRow: basis.delays[t] === 0,
    lastCol: true,
  }));
}
