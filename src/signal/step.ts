import type { Subcircuit } from "../transient/simulator.js";
import type { Channel } from "./bench.js";
import { simulateStep as run, type StepOptions, type StepResult } from "./step/step.js";

export type { StepOptions, StepResult };
export const simulateStep: (
  channel: Channel,
  options: StepOptions<Subcircuit>,
  _: unknown,
) => Promise<StepResult> = run;
