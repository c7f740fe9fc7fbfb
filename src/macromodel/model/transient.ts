/** What a transient run needs to know of a model: how finely to step, and for how long. */
import { linspace } from "../../numeric/grid.js";
import { largestDistance } from "../../numeric/complex-matrix.js";
import { maxAbs, rowRange } from "../../numeric/matrix.js";
import { sampleAt } from "../../network/network.js";
import { orderOf } from "../../numeric/fractions.js";
import { termOffsets } from "./basis.js";
import { evaluateModel, type Macromodel } from "./model.js";

/** The bound, in volts for a 1 V edge, that the step keeps the integration error to. The true error is a fraction of it. */
const STEP_ERROR = 2e-3;
const POINTS = 240;

/**
 * The longest time step that is accurate for a ramp of `rise` seconds. The trapezoidal rule shows the poles a
 * frequency too high by the part (ωh)² / 12; the waveform errs by at most the integral of what that does to S.
 */
export function longestStep(model: Macromodel, rise: number): number {
  const nudge = 1e-6;
  const top = Math.min(1.5 * model.band[1], 8 / rise);
  const frequencies = linspace(top / POINTS, top, POINTS);
  const warped = {
    ...model,
    poles: model.poles.map(({ re, im }) => ({ re: re * (1 - nudge), im: im * (1 - nudge) })),
  };
  const [exact, moved] = [model, warped].map((own) => evaluateModel(own, frequencies));
  let integral = 0;
  frequencies.forEach((f, k) => {
    const omega = 2 * Math.PI * f;
    const ramp = Math.abs(Math.sin((omega * rise) / 2)) / ((omega * omega * rise) / 2);
    integral +=
      (largestDistance(sampleAt(exact, k).pairs, sampleAt(moved, k).pairs) / nudge) *
      (omega ** 2 / 12) *
      ramp *
      (top / POINTS);
  });
  return Math.min(
    Math.sqrt(STEP_ERROR / integral),
    ...model.delays.filter((delay) => delay > 0).map((delay) => delay / 4),
  );
}

/** A pole whose part of a step is below this may be left to a run's own test of settling. */
const SLOW_TAIL = 0.1;

/**
 * About when a response is over, in seconds: after the last delay, and then the longer of half a turn of phase over
 * the band for each pole, and the decay of any pole that carries much of a step.
 */
export function memoryOf(model: Macromodel): number {
  const { poles, delays, band, coefficients } = model;
  const decays = termOffsets(model).flatMap((offset) => {
    let at = offset;
    return poles.map(({ re, im }) => {
      const gain = maxAbs(rowRange(coefficients, at, (at += im > 0 ? 2 : 1)).data);
      return Math.log((gain * -re) / Math.hypot(re, im) / SLOW_TAIL) / -re;
    });
  });
  return delays[delays.length - 1] + Math.max(orderOf(poles) / (2 * (band[1] - band[0])), ...decays);
}
