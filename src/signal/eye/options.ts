/** What can be asked of an eye. */
import { InputError, requireChoice, requireInteger, requirePositive } from "../../common/errors.js";
import { type BenchOptions, fastestEdge, hasLinearEnds } from "../bench.js";
import { checkReceiverOptions, type ReceiverOptions, statisticalOption } from "../receiver/options.js";
import type { Mask } from "./measure.js";
import { PRBS_ORDERS } from "./pattern.js";

export const METHODS = ["superposition", "transient", "statistical"] as const;
export type Method = (typeof METHODS)[number];

export interface EyeOptions<Circuit = string> extends BenchOptions<Circuit>, ReceiverOptions {
  /** In bits per second; 10e9 by default. PAM4 sends half as many symbols. The edge takes a quarter of one by default, or longer if the band is too narrow for that. */
  readonly rate?: number;
  readonly modulation?: "nrz" | "pam4";
  /** The order of the sequence: 7, 9, 11, 13, 15, 20, 23 or 31. 15 by default. */
  readonly prbs?: number;
  /** How many bits are measured, after the start-up: by default 32,768 when superposed, and else 1,000. */
  readonly bits?: number;
  /**
   * `superposition` is exact for linear ends, and the default for them. `transient` runs every bit. `statistical` gives
   * the eye at an error ratio, and is the default with any option that only it has.
   */
  readonly method?: Method;
  /** Other ports, or one port of each other pair, that carry data of their own at the same rate. */
  readonly aggressors?: readonly number[];
  readonly mask?: Mask;
}

export const DEFAULT_RATE = 10e9;
/** A million bits take 500 MB of samples. */
const MOST_BITS = 1_000_000;

const isMask = ({ width, height, top = 0 }: Mask): boolean =>
  width > 0 && width <= 1 && height > 0 && top >= 0 && top <= width;

export function methodOf(options: EyeOptions<unknown>): Method {
  return (
    options.method ??
    (statisticalOption(options) ? "statistical" : hasLinearEnds(options) ? "superposition" : "transient")
  );
}

export function checkEyeOptions(options: EyeOptions<unknown>): void {
  const { mask } = options;
  requireChoice("modulation", options.modulation, ["nrz", "pam4"]);
  requireChoice("prbs", options.prbs, PRBS_ORDERS);
  requireChoice("method", options.method, METHODS);
  requireInteger("bits", options.bits, 64, MOST_BITS);
  checkReceiverOptions(options);
  const fail = (message: string): never => {
    throw new InputError("bad-option", message);
  };
  const [method, statistical] = [methodOf(options), statisticalOption(options)];
  if (method !== "transient" && !hasLinearEnds(options))
    fail(
      `the ${method} method needs linear ends. With a driver or receiver of your own, use the transient method.`,
    );
  if (method !== "statistical" && statistical)
    fail(`${statistical} belongs to the statistical method. Use that, or leave it out.`);
  if (method === "statistical" && (options.bits ?? options.prbs))
    fail(
      "a statistical eye covers every pattern, so it takes no number of bits and no PRBS. Leave them out.",
    );
  if (mask && !isMask(mask))
    fail("a mask has a width of up to 1 UI, a height above 0 V, and a top no wider than its width.");
}

/** The time of a symbol and of its edge, in seconds. The default edge is slowed to what a band up to `top` Hz carries. */
export function edgeOfEye(
  { rate = DEFAULT_RATE, modulation, rise }: EyeOptions<unknown>,
  top?: number,
): {
  interval: number;
  rise: number;
} {
  requirePositive("rate", rate);
  const interval = (modulation === "pam4" ? 2 : 1) / rate;
  return { interval, rise: rise ?? Math.min(interval, Math.max(interval / 4, top ? fastestEdge(top) : 0)) };
}
