/**
 * The part of a line's DC resistance that couples its modes.
 *
 * K makes L and C diagonal, but not R, so modes that are fitted apart would lose the rest of K R Kᵀ: a few per cent of
 * each conductor's resistance, and more where they are unequal. That rest, O, is not passive alone. With D the diagonal,
 * O + λ D is, for the least λ that cancels the lowest eigenvalue of O v = μ D v. The modes keep (1 − λ) D.
 */
import { inverse } from "../../numeric/factor.js";
import { range } from "../../numeric/grid.js";
import { type Matrix, multiply, scaled, symmetrise, tabulate } from "../../numeric/matrix.js";
import { symmetricEigen } from "../../numeric/symmetric-eigen.js";
import type { ModalLine } from "./decouple.js";

/** λ is raised by this factor, so that the proof of passivity does not rest on rounding. */
const MARGIN = 1.01;
/** Below this, a resistance in units of its mode's impedance, or λ, is the solver's rounding. */
const NEGLIGIBLE = 1e-9;

/**
 * Half of O + λ D between the conductors, in ohms, for each end; undefined if the modes would be left with none.
 * @param line - With its first sample at DC, where it is taken as a series resistance r, so that S21 = (1 + r / 2)⁻¹.
 */
export function couplingResistance({ network, turns, impedances }: ModalLine): Matrix | undefined {
  const n = turns.rows;
  const through = symmetrise(inverse(tabulate(n, n, (i, j) => network.s[2 * ((n + i) * 2 * n + j)]))).data;
  const r = (i: number, j: number): number => 2 * (through[i * n + j] - Number(i === j));
  if (!range(n).every((m) => r(m, m) > NEGLIGIBLE && r(m, m) < Infinity)) return undefined;
  const relative = tabulate(n, n, (i, j) => (i === j ? 0 : r(i, j) / Math.sqrt(r(i, i) * r(j, j))));
  const lambda = -MARGIN * Math.min(...symmetricEigen(relative).values);
  if (!(lambda > NEGLIGIBLE && lambda < 1)) return undefined;
  const inModes = tabulate(
    n,
    n,
    (i, j) => (i === j ? lambda : 1) * r(i, j) * Math.sqrt(impedances[i] * impedances[j]),
  );
  const back = inverse(turns);
  return scaled(symmetrise(multiply(multiply(back, inModes), back, "ABt")), 0.5);
}
