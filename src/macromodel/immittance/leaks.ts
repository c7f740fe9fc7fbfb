/** Finds the resistors across capacitors that the lowest samples alone do not show. */
import { abs } from "../../numeric/complex.js";
import { row } from "../../numeric/matrix.js";
import { DRIFT } from "./asymptote.js";
import type { Layout } from "./branches.js";
import { AS_GOOD, CLEARLY, FINAL_SAMPLES, restrained } from "./finish.js";
import { diagonalEntry } from "./form.js";
import { refine, spreadSamples, type Trial } from "./order.js";
import type { Problem } from "./problem.js";
import { restraintsOf } from "./restraint.js";

/** Poles below this part of the band's foot act within it only as a constant would. */
const BELOW_BAND = 0.2;
/** The samples themselves show a resistor across a capacitor if it lowers their misfit at the foot this many times, and has this share of their loss. */
const SHOWN = 10;
const LEAK_SHARE = 0.01;

/**
 * The layout with a leak for each branch that was taken to block, but whose samples are fitted far better with a
 * conductance at DC than with poles below the band. Undefined if there is none.
 */
export function withShownLeaks(
  problem: Problem,
  best: Trial,
  problemOf: (layout: Layout) => Problem,
): Layout | undefined {
  const { layout, omegas, responses } = problem;
  const within = best.poles.filter((pole) => abs(pole) > BELOW_BAND * omegas[0]);
  const blocking = layout.active.filter((m) => layout.asymptotes[m] === "blocks");
  if (within.length === best.poles.length || blocking.length === 0) return undefined;
  const leaking = (branches: readonly number[]): Layout => ({
    ...layout,
    asymptotes: layout.asymptotes.map((own, m) => (branches.includes(m) ? "leaks" : own)),
  });
  const free = problemOf(leaking(blocking));
  const trial = refine(free, spreadSamples(omegas, FINAL_SAMPLES), within, best);
  if (!(trial.misfit < AS_GOOD * best.misfit)) return undefined;
  const isPlain = SHOWN * trial.footMisfit < best.footMisfit;
  // Noise hides any gain. But poles that stand in for a resistor are at odds with a capacitor's asymptote.
  const [leaky, blocked] = [
    restrained(free, trial, restraintsOf(trial)[0]),
    restrained(problem, best, restraintsOf(best)[0]),
  ];
  if (!isPlain && !(CLEARLY * Math.max(1, leaky.shortfall) < blocked.shortfall)) return undefined;
  const { coefficients } = leaky.form;
  const shown = blocking.filter((m) => {
    const entry = diagonalEntry(layout.branches.length, m);
    const least = Math.max(
      LEAK_SHARE * Math.abs(row(responses, entry)[0]),
      isPlain ? 0 : DRIFT * row(free.noise, entry)[0],
    );
    return row(coefficients, coefficients.rows - 1)[entry] > least;
  });
  return shown.length > 0 ? leaking(shown) : undefined;
}
