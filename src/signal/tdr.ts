import type { Channel } from "./bench.js";
import { simulateStep } from "./step/step.js";
import { profileOf, type TdrOptions, type TdrResult, tdrStep } from "./step/tdr.js";

export { profileOf, type TdrOptions, type TdrResult };
export const simulateTdr = async (
  channel: Channel,
  options: TdrOptions,
  control: object,
): Promise<TdrResult> => profileOf(await simulateStep(channel, tdrStep(options), control));
