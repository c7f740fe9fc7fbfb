/** Peak distortion analysis: Casper, Haycock and Mooney, Symposium on VLSI Circuits, 2002. */
import { argMax, range, sum } from "../../numeric/grid.js";
import { cursorsOf, type PulseResponse, SAMPLES } from "../pulse.js";
import { type Opening, openingOf } from "./measure.js";

/**
 * The eye that the worst pattern of all leaves: every other cursor takes its most harmful value.
 *
 * @param victim - With a positive peak, about the sample `centre`.
 */
export function worstCase(
  victim: PulseResponse,
  aggressors: readonly PulseResponse[],
  { centre, levels }: { centre: number; levels: number },
): Opening {
  const phases = range(2 * SAMPLES + 1).map((p) => {
    const at = centre - SAMPLES + p;
    const main = victim.values[at] ?? 0;
    const all = sum([victim, ...aggressors].map((pulse) => sum(cursorsOf(pulse, at).map(Math.abs))));
    return { main, spread: (all - Math.abs(main)) / 2 };
  });
  const best = phases[argMax(phases.map(({ main, spread }) => main / (levels - 1) - 2 * spread))];
  const level = (index: number): number => index / (levels - 1) - 0.5;
  const openings = range(levels - 1).map((eye) =>
    openingOf(
      phases.map(({ main, spread }) => level(eye) * main + spread),
      phases.map(({ main, spread }) => level(eye + 1) * main - spread),
      level(eye + 0.5) * best.main,
      victim.interval,
    ),
  );
  return {
    height: Math.min(...openings.map(({ height }) => height)),
    width: Math.min(...openings.map(({ width }) => width)),
  };
}
