/** Makes a change outside the samples cost something, so that enforcement moves a form no further there than it must. */
import { abs } from "../../numeric/complex.js";
import { extent, logspace } from "../../numeric/grid.js";
import { multiply, row, zeros } from "../../numeric/matrix.js";
import { diagonalEntry, highPassAt, LEAST, upperEntries } from "./form.js";
import type { Problem } from "./problem.js";
import { triangularise } from "./qr.js";
import type { Solved } from "./solve.js";

/** The points are so many a decade, to this factor beyond the poles, and one at each resonance. */
const PER_DECADE = 3;
const BEYOND = 30;

/**
 * Without this, coefficients that the samples hardly see are free, and each cut is met by a wild move of theirs that
 * needs many more cuts.
 * @param stiffness - The weighted error that a change of 100 % counts as, at each point.
 */
export function stiffen(
  { targets, omegas }: Problem,
  { form, solutions }: Solved,
  stiffness: number,
): Solved {
  const { branches, poles, coefficients } = form;
  const [slowest, fastest] = extent([omegas[0], ...poles.map(abs)]);
  const [from, to] = [slowest / BEYOND, fastest * BEYOND];
  const spread = logspace(from, to, Math.ceil(PER_DECADE * Math.log10(to / from)));
  const basis = highPassAt(poles, [...spread, ...poles.filter(({ im }) => im > 0).map(({ im }) => im)]);
  const responses = multiply(coefficients, basis, "AtB");
  const sizeAt = (entry: number, at: number): number =>
    Math.hypot(responses.data[entry * basis.cols + (at & ~1)], responses.data[entry * basis.cols + (at | 1)]);
  const ownAt = (i: number, at: number): number =>
    sizeAt(diagonalEntry(branches.length, i), at) + LEAST[branches[i].kind];
  const entries = upperEntries(branches.length);
  const stiffer = solutions.map((solution, t) => {
    const { functions, factor } = solution;
    const { entry } = targets[t];
    const [i, j] = entries[entry];
    const weights = row(basis, 0).map(
      (_, at) => stiffness / Math.max(sizeAt(entry, at), Math.sqrt(ownAt(i, at) * ownAt(j, at))),
    );
    const columns = zeros(functions.length, functions.length + basis.cols);
    functions.forEach((f, c) => {
      row(columns, c).set(row(factor, c));
      row(columns, c).set(
        row(basis, f).map((value, at) => value * weights[at]),
        functions.length,
      );
    });
    return { ...solution, factor: triangularise(columns) };
  });
  return { form, solutions: stiffer };
}
