/** The exact form of a part, as a saved model holds it. */
import type { Immittance } from "../macromodel/immittance/form.js";
import { toRows } from "../numeric/matrix.js";

export function storedImmittance({ branches, poles, coefficients, accuracy }: Immittance): object {
  return {
    branches: branches.map(({ to, kind }) => ({ to, kind })),
    poles: poles.map(({ re, im }) => [re, im]),
    coefficients: toRows(coefficients),
    accuracy,
  };
}
