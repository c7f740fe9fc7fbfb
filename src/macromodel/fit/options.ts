/** What may be asked of a fit. */
import type { Control } from "../../common/control.js";
import { InputError, requireChoice, requireInteger, requirePositive } from "../../common/errors.js";
import { USUAL_TOLERANCE } from "../model/model.js";
import type { Weighting } from "./problem.js";

export const FIT_TOLERANCE = USUAL_TOLERANCE;
export const DEFAULT_MAX_ORDER = 800;
export const HIGHEST_FIT_ORDER = 2000;

export interface FitOptions extends Control {
  /** The bound on the largest |S_model − S_data|; 2e-3 by default. Giving it makes the search try harder. */
  readonly tolerance?: number;
  /** Sizes the model for edges of this many seconds and slower, from 0 to 100 %: its step is held to 2 mV, in place of S. */
  readonly edge?: number;
  /** The most poles, counting conjugates. */
  readonly maxOrder?: number;
  /** `auto` uses ideal delays if the model then simulates faster. */
  readonly delay?: "auto" | "off";
  readonly passivity?: "enforce" | "off";
  /** `keep` holds the model to a sound 0 Hz sample, or without one to the limit of the lowest samples. */
  readonly dc?: "keep" | "free";
  /** How much small entries such as crosstalk are favoured: not at all, a little (the default), or in full. */
  readonly weighting?: Weighting;
  /** What the fit holds: a part's impedance and loss, or S. `auto`, the default, tells from the data. */
  readonly measure?: "auto" | "impedance" | "scattering";
}

export function checkFitOptions(options: FitOptions): void {
  requirePositive("tolerance", options.tolerance);
  requirePositive("edge", options.edge);
  if (options.edge !== undefined && (options.tolerance !== undefined || options.measure === "impedance"))
    throw new InputError(
      "bad-option",
      `--edge holds a step to 2 mV, and cannot be given with ${options.tolerance === undefined ? "--measure impedance" : "--tolerance"}. Give one of them.`,
    );
  requireInteger("max-order", options.maxOrder, 1, HIGHEST_FIT_ORDER);
  requireChoice("delay", options.delay, ["auto", "off"]);
  requireChoice("passivity", options.passivity, ["enforce", "off"]);
  requireChoice("measure", options.measure, ["auto", "impedance", "scattering"]);
  requireChoice("dc", options.dc, ["keep", "free"]);
  requireChoice("weighting", options.weighting, ["uniform", "balanced", "relative"]);
}
