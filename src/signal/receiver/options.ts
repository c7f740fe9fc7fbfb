/** What can be asked of an eye's equalisers and statistics. */
import { InputError, requireInteger } from "../../common/errors.js";
import { range } from "../../numeric/grid.js";
import type { Ctle } from "../eye/equalise.js";

export interface ReceiverOptions {
  /** Transmit taps, one symbol apart, earliest first; or `auto` for those that open the eye the most. */
  readonly ffe?: readonly number[] | "auto";
  /** How many taps `auto` sets before and after the main one; one of each by default. */
  readonly ffeSpan?: readonly [number, number];
  readonly ctle?: Ctle | "auto";
  /** The number of taps of a decision-feedback equaliser. */
  readonly dfe?: number;
  /** The largest size of each, as a part of the main cursor. The last stands for all later ones; 1 by default. */
  readonly dfeLimit?: readonly number[];
  /** The error ratio of a statistical eye; 1e-12 by default. */
  readonly ber?: number;
  /** Gaussian noise at the slicer: rms, in volts. */
  readonly noise?: number;
  /** Jitter in unit intervals: random, rms; and deterministic, peak to peak. */
  readonly rj?: number;
  readonly dj?: number;
  /** Files that each hold the path from one aggressor to the victim's receiver, with the victim's own ports. */
  readonly fext?: readonly string[];
  readonly next?: readonly string[];
}

export const DEFAULT_BER = 1e-12;
const MOST_DFE_TAPS = 100;
const MOST_SIDE_TAPS = 4;
const MOST_TAPS = 32;

const STATISTICAL = ["ber", "noise", "rj", "dj", "fext", "next"] as const;

/** The first option that only a statistical eye has, if any is given. */
export const statisticalOption = (options: ReceiverOptions): string | undefined =>
  STATISTICAL.find((name) => options[name] !== undefined);

/** These options alone, to hand on. */
export function receiverOptionsOf({
  ffe,
  ffeSpan,
  ctle,
  dfe,
  dfeLimit,
  ber,
  noise,
  rj,
  dj,
  fext,
  next,
}: ReceiverOptions): ReceiverOptions {
  return { ffe, ffeSpan, ctle, dfe, dfeLimit, ber, noise, rj, dj, fext, next };
}

export const dfeLimitsOf = ({ dfe = 0, dfeLimit = [1] }: ReceiverOptions): number[] =>
  range(dfe).map((k) => dfeLimit[Math.min(k, dfeLimit.length - 1)]);

const areTaps = (ffe: readonly number[]): boolean =>
  Array.isArray(ffe) && ffe.length <= MOST_TAPS && ffe.every(Number.isFinite) && ffe.some((tap) => tap !== 0);

const isCtle = ({ gain, zero, poles }: Ctle): boolean =>
  Number.isFinite(gain) && [1, 2].includes(poles.length) && [zero, ...poles].every((f) => f > 0);

function fail(message: string): never {
  throw new InputError("bad-option", message);
}

export function checkReceiverOptions(options: ReceiverOptions): void {
  const { ffe, ffeSpan, ctle, dfe, dfeLimit } = options;
  if (ffe && ffe !== "auto" && !areTaps(ffe))
    fail(`give 1 to ${MOST_TAPS} FFE taps, such as -0.1,0.75,-0.15, or auto.`);
  if (ctle && ctle !== "auto" && !isCtle(ctle))
    fail("a CTLE has a gain in dB, a zero and one or two poles, all above 0 Hz.");
  if (ffeSpan && ffe !== "auto")
    fail("the FFE's span says which taps a search sets. Give the FFE as auto, or leave the span out.");
  for (const side of ffeSpan ? [0, 1] : [])
    requireInteger("each side of the FFE's span", ffeSpan?.[side] ?? NaN, 0, MOST_SIDE_TAPS);
  requireInteger("dfe", dfe, 0, MOST_DFE_TAPS);
  if (
    dfeLimit &&
    !(dfeLimit.length > 0 && dfeLimit.length <= (dfe ?? 0) && dfeLimit.every((limit) => limit >= 0))
  )
    fail("give the DFE's number of taps, and at most that many limits of 0 or more, such as 0.5,0.2.");
  const ranges = {
    ber: [1e-18, 1e-2, ""],
    noise: [0, 1, " V"],
    rj: [0, 0.15, " UI"],
    dj: [0, 1, " UI"],
  } as const;
  for (const [name, [least, most, unit]] of Object.entries(ranges)) {
    const value = options[name as keyof typeof ranges];
    if (value !== undefined && !(value >= least && value <= most))
      fail(`${name} is ${value}. Give ${least} to ${most}${unit}.`);
  }
}
