/**
 * Levenberg-Marquardt on the nonlinear parameters, with the coefficients solved out at every step: the variable
 * projection of Golub and Pereyra, SIAM J. Numerical Analysis 10(2), 1973.
 */
import { complex } from "../../numeric/complex.js";
import { rowRange } from "../../numeric/matrix.js";
import { minimise } from "../../numeric/nonlinear.js";
import { projectionResidual } from "./least-squares.js";
import type { Problem, Shape } from "./problem.js";
import { constrainPole } from "./relocate.js";
import { trialOf, thinFor, type Trial } from "./trial.js";

/** A step takes a fit for each pole, so above this order it costs more than the whole search. */
export const HIGHEST_POLISHED_ORDER = 24;
/** The optimiser's own matrices are slow, so it is shown only the strongest components. */
const COMPONENTS = 3;

async function polish(
  problem: Problem,
  trial: Trial,
  start: number[],
  shapeOf: (parameters: readonly number[]) => Shape,
  iterations: number,
): Promise<Trial> {
  const thin = thinFor(problem, trial.shape, trial.profile);
  const groups = thin.groups.map((group) => ({
    ...group,
    components: rowRange(group.components, 0, Math.min(COMPONENTS, group.components.rows)),
  }));
  const found = await minimise({
    start,
    iterations,
    residuals: (parameters) => projectionResidual({ ...thin, groups }, shapeOf(parameters)),
  });
  const polished = trialOf(problem, shapeOf(found), trial.profile);
  return polished.rms < trial.rms ? polished : trial;
}

/** Vector fitting stops short of the least-squares poles when the error is large. This goes the rest of the way. */
export function polishPoles(problem: Problem, trial: Trial): Promise<Trial> {
  const { poles } = trial.shape;
  const shapeOf = (parameters: readonly number[]): Shape => {
    let at = 0;
    const moved = poles.map(({ re, im }) =>
      complex(
        re * Math.exp(Math.min(5, parameters[at++])),
        im > 0 ? Math.abs(im + re * parameters[at++]) || im : 0,
      ),
    );
    return { ...trial.shape, poles: moved.map((pole) => constrainPole(pole, problem.omegas)) };
  };
  return polish(
    problem,
    trial,
    poles.flatMap(({ im }) => (im > 0 ? [0, 0] : [0])),
    shapeOf,
    12,
  );
}

/** A delay shorter than this, in radians at the band's top, would only force short time steps. */
export const SHORTEST_DELAY = 3;

export function polishDelays(problem: Problem, trial: Trial): Promise<Trial> {
  const { delays } = trial.shape;
  const shapeOf = (parameters: readonly number[]): Shape => {
    let at = 0;
    const move = (delay: number): number =>
      delay === 0 ? 0 : Math.max(SHORTEST_DELAY, delay + 5 * Math.tanh(parameters[at++]));
    return {
      ...trial.shape,
      delays: delays.map((own) =>
        own
          .map(move)
          .sort((a, b) => a - b)
          .map((delay, t, all) => delay + (delay === all[t - 1] ? 1e-3 * t : 0)),
      ),
    };
  };
  return polish(
    problem,
    trial,
    delays
      .flat()
      .filter((delay) => delay > 0)
      .map(() => 0),
    shapeOf,
    3,
  );
}
