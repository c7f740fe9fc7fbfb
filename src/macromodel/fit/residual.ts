/** What a fit's errors say: how far they are from an aim, and whether more poles could take them up. */
import { abs } from "../../numeric/complex.js";
import type { Misfit } from "./misfit.js";

export type Errors = Pick<Misfit, "rms" | "max">;

/** A model whose errors are this even is wrong everywhere by nearly the tolerance, so the rms has an aim too. */
const RMS_SHARE = 0.25;
/** Above this rms error, the model has not yet caught the response at all. */
export const ROUGH = 0.03;
/** Errors whose neighbours are correlated by less than this are nearly all noise. */
const WHITE = 0.15;

/** How many times the errors exceed the aim. */
export function shortfall({ rms, max }: Errors, aim: number): number {
  return Math.max(max, rms / RMS_SHARE) / aim;
}

/**
 * Whether what is left turns clockwise with frequency, as every causal response does, so that more poles can take
 * it up. Noise does not turn, and what a converged fit leaves of a measurement turns the other way.
 */
export const leavesCausalPart = (misfit: Misfit): boolean => misfit.correlation.im < 0;

/** Whether what is left is nearly all random from one sample to the next, so that no other model does much better. */
export const leavesWhiteNoise = (misfit: Misfit): boolean => abs(misfit.correlation) < WHITE;
