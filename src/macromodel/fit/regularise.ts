/** Keeps a trial's regularisation in step with its error: no stronger than is needed to bound its gain outside the band. */
import { gainsAt, poleGrid } from "../passivity/sweep.js";
import { assemble } from "./least-squares.js";
import type { Problem } from "./problem.js";
import { relocateOnce } from "./relocate.js";
import { ROUGH, shortfall } from "./residual.js";
import { relocatePoles, thinFor, type Trial, trialOf } from "./trial.js";

// These came by trial. `npm run validate -- fitting` shows their effect.
/**
 * The regularisation is divided by `factor` while the rms error is within `dominant` times it, each step brings that
 * down to `gain` of itself, and the errors are above `enough` of the aim.
 */
const RELAX = { factor: 8, dominant: 2, gain: 0.5, enough: 0.3 };
/** It is multiplied by `factor`, so many times at most. */
const TIGHTEN = { factor: 3, steps: 3 };

/** Refits with less regularisation while that is most of the error, as it is once exact data has all the poles it needs. */
export function relaxRegularisation(problem: Problem, start: Trial, aim: number): Trial {
  let trial = start;
  while (trial.rms < RELAX.dominant * trial.shape.regularisation && shortfall(trial, aim) > RELAX.enough) {
    const shape = { ...trial.shape, regularisation: trial.shape.regularisation / RELAX.factor };
    const next = relocatePoles(problem, shape, 1, trial.profile);
    if (!(next.rms < RELAX.gain * trial.rms)) break;
    trial = next;
  }
  return trial;
}

function exceedsGainLimit(problem: Problem, trial: Trial): boolean {
  const { gainLimit, omegas } = problem;
  if (gainLimit === undefined || trial.rms >= ROUGH) return false;
  const outside = poleGrid(trial.shape.poles).filter(
    (omega, k) => k % 2 === 0 && (omega > 1 || omega < omegas[0]),
  );
  return !gainsAt(assemble(problem, trial), outside).every((gain) => gain < gainLimit);
}

/** Refits with more regularisation while the model owes its accuracy to a large gain outside the band. */
export function limitGain(problem: Problem, start: Trial): Trial {
  let trial = start;
  for (let step = 0; step < TIGHTEN.steps && exceedsGainLimit(problem, trial); step++) {
    const shape = { ...trial.shape, regularisation: TIGHTEN.factor * trial.shape.regularisation };
    const moved = relocateOnce(thinFor(problem, shape, trial.profile), shape, problem.omegas);
    trial = trialOf(problem, moved, trial.profile);
  }
  return trial;
}
