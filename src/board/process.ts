/** How a board as it is made differs from its drawing. */
import { InputError } from "../common/errors.js";
import { formatQuantity } from "../common/text.js";
import type { Laminate, Stackup } from "./board.js";
import type { Section } from "./section.js";

export interface Process {
  /** Factors on every laminate's dk, df and thickness. */
  readonly dkScale: number;
  readonly dfScale: number;
  readonly heightScale: number;
  /** How much narrower all copper is than drawn, and the rms roughness of its surface, in metres. */
  readonly etch: number;
  readonly roughness: number;
}

export function asBuilt(stackup: Stackup, { dkScale, dfScale, heightScale }: Process): Stackup {
  const built = (ply: Laminate): Laminate => ({
    ...ply,
    dk: ply.dk * dkScale,
    df: ply.df * dfScale,
    thickness: ply.thickness * heightScale,
  });
  return { ...stackup, laminates: stackup.laminates.map((plies) => plies.map(built)) };
}

export function builtSection(section: Section, { etch }: Process): Section {
  const own = section.frame.layer - section.frame.above - 1;
  const widths = section.widths.map((width) => width - etch);
  const gaps = section.gaps.map((gap) => gap + etch);
  const pours = section.pours.map(([left, right], k) =>
    k === own ? ([left + etch, right + etch] as const) : ([left, right] as const),
  );
  if (Math.min(...widths, ...gaps, ...pours[own]) <= 0)
    throw new InputError(
      "bad-parameter",
      `an etch of ${formatQuantity(etch, "m")} leaves a track or a gap with no width. Give less.`,
    );
  return { ...section, widths, gaps, pours };
}
