/** The coefficients that fit a part's samples, once its poles are chosen. */
import type { Complex } from "../../numeric/complex.js";
import { orderOf } from "../../numeric/fractions.js";
import { row, zeros } from "../../numeric/matrix.js";
import { highPassAt, type Immittance } from "./form.js";
import { type Problem, type Samples, withSlope } from "./problem.js";
import { lossParts } from "./proof.js";
import { restrain, type Restraint } from "./restraint.js";
import { type Solution, solveTargets } from "./vector-fit.js";

export interface Solved {
  readonly form: Immittance;
  /** One for each target. */
  readonly solutions: readonly Solution[];
}

/** A resonance whose damping is under this part of its frequency is a lossless one. */
const LOSSLESS = 1e-6;

export const isLossless = ({ re, im }: Complex): boolean => -re < LOSSLESS * im;

/**
 * A lossless resonance has a Hermitian residue. Any other part of it makes the loss negative on one side, by more than
 * its damping can mend. These are the functions that would give that part, counted from the end of the basis.
 * @param part - Whether the entry's loss is its real part (0) or its imaginary part (1).
 */
function lossyFunctions(poles: readonly Complex[], part: number): number[] {
  return poles.flatMap((pole, k) => (isLossless(pole) ? [orderOf(poles.slice(k)) + 1 - part] : []));
}

/** The form with these poles that is nearest to some of a problem's samples. */
export function solveForm(
  problem: Problem,
  samples: Samples,
  free: readonly Complex[],
  restraint: Restraint,
): Solved {
  const poles = withSlope(free, problem);
  const { omegas, targets } = restrain(samples, restraint, problem.hasDc);
  const basis = highPassAt(poles, omegas);
  const coefficients = zeros(orderOf(poles) + 1, problem.fixed.length);
  row(coefficients, orderOf(poles)).set(problem.fixed);
  const parts = lossParts(problem.layout.branches);
  const unused = [0, 1].map((part) => lossyFunctions(poles, part));
  const solutions = targets.map((target) => {
    const without = [...target.without, ...unused[parts[target.entry].part]];
    const [solution] = solveTargets(basis, [{ ...target, without }]);
    solution.functions.forEach((f, c) => (row(coefficients, f)[target.entry] = solution.coefficients[c]));
    return solution;
  });
  return { form: { branches: problem.layout.branches, poles, coefficients }, solutions };
}
