/** A cross-section in; its RLGC matrices at any frequency out. */
import { type Matrix, zeros } from "../numeric/matrix.js";
import { FieldCache } from "./cache.js";
import { cavitiesOf, type CrossSection, signalsOf } from "./geometry/cross-section.js";
import { validateSection } from "./geometry/validate.js";
import { mapRlgc } from "./rlgc/rlgc.js";
import { type CavityOptions, type SectionSolution, solveCavity } from "./solve-cavity.js";

export { FieldCache, type SectionSolution };

/** The default bound on the estimated relative error of L and C. */
export const FIELD_TOLERANCE = 2e-3;

/** With none, the solution is quasi-TEM. */
export type FieldOptions = Partial<CavityOptions>;

export function solveSection(given: CrossSection, options: FieldOptions = {}): SectionSolution {
  const { tolerance = FIELD_TOLERANCE, cache = new FieldCache(), dispersion = false } = options;
  validateSection(given);
  // Sections that differ only by rounding become one, so they share a solution, whichever of them comes first.
  const section: CrossSection = JSON.parse(
    JSON.stringify(given, (_, value) => (typeof value === "number" ? Number(value.toPrecision(12)) : value)),
  );
  const cavities = cavitiesOf(section);
  const solutions = cavities.map((cavity) => solveCavity(cavity, { tolerance, cache, dispersion }));
  if (solutions.length === 1) return solutions[0];
  const signals = signalsOf(section);
  const places = cavities.map((cavity) => signalsOf(cavity).map((signal) => signals.indexOf(signal)));
  const assemble = (blocks: readonly Matrix[]): Matrix => {
    const whole = zeros(signals.length);
    places.forEach((place, c) =>
      place.forEach((i, a) =>
        place.forEach((j, b) => (whole.data[i * signals.length + j] = blocks[c].data[a * place.length + b])),
      ),
    );
    return whole;
  };
  return {
    model: (frequency) => {
      const parts = solutions.map(({ model }) => model(frequency));
      return mapRlgc((key) => assemble(parts.map((part) => part[key])));
    },
    externalInductance: assemble(solutions.map((solution) => solution.externalInductance)),
    error: Math.max(...solutions.map((solution) => solution.error)),
    panels: solutions.reduce((total, solution) => total + solution.panels, 0),
  };
}
