/** Steps, TDR profiles and eyes against closed forms. Each gives its error, for either engine. */
import { type ChannelOptions, eye, type EyeOptions, fit, type Source, step, tdr } from "../../src/index.js";
import { complex, div } from "../../src/numeric/complex.js";
import { interpolate, linspace } from "../../src/numeric/grid.js";
import { maxAbs } from "../../src/numeric/matrix.js";
import { idealSegment, lineFile, networkOf, stripline } from "../support/lines.js";

/** A shunt 4 pF between 50 ohm ends. */
export const TAU = 1e-10;
export const RC_TEXT = ".subckt rc a b ref\nR1 a b 1u\nC1 b ref 4p\n.ends\n";
export const rcNetwork = networkOf(linspace(0, 2e11, 401), (f: number) => {
  const through = div(complex(1), complex(1, 2 * Math.PI * f * TAU));
  const reflection = complex(through.re - 1, through.im);
  return [reflection, through, through, reflection];
});
export const RC_EYE = { interval: 2e-10, rise: 2e-12 };
/** What is left of a step after an interval, and of a ramp. */
export const DECAY = Math.exp(-RC_EYE.interval / TAU);
export const LEFT = (DECAY * TAU * Math.expm1(RC_EYE.rise / TAU)) / RC_EYE.rise;

/** Options that make ngspice run, whichever is installed, or the direct engine. */
export const ENGINES: Readonly<Record<"ngspice" | "direct", ChannelOptions>> = {
  ngspice: { timeout: 600 },
  direct: { engine: "direct" },
};

export const lineTo = (to: number, ...segments: object[]): Source => lineFile({ segments, sweep: { to } });
const worstOf = (...pairs: [number | null, number][]): number =>
  maxAbs(pairs.map(([found, expected]) => (found ?? NaN) / expected - 1));

/** Relative, over the rise time, the delay and the settling time. */
export async function rcEdgeError(source: Source, options: ChannelOptions): Promise<number> {
  const { riseTime, delay, settlingTime } = await step(source, { ...options, rise: 2e-12, stop: 15 * TAU });
  return worstOf([riseTime, TAU * Math.log(9)], [delay, TAU * Math.LN2], [settlingTime, TAU * Math.log(25)]);
}

/** Relative, over the height, the jitter, the worst case and the margin to a mask. */
export async function rcEyeError(source: Source, options: ChannelOptions): Promise<number> {
  const { interval, rise } = RC_EYE;
  const found = await eye(source, {
    ...options,
    rate: 1 / interval,
    rise,
    bits: 2000,
    prbs: 9,
    mask: { width: 0.2, height: 0.1 },
  });
  const [height, jitter] = [0.5 * (1 - 2 * LEFT), -TAU * Math.log(1 - DECAY)];
  return worstOf(
    [found.height, height],
    [found.worstCaseHeight, height],
    [found.jitter, jitter],
    [found.worstCaseWidth, interval - jitter],
    // The inner trace rises from the far rail, and is nearest to the diamond half a width after its crossing.
    [found.maskMargin, 0.25 * (1 - Math.exp(-found.width / 2 / TAU)) - 0.05],
  );
}

/** In ohms, on the first two sections of a 50/75/50 ohm line. */
export async function tdrError(options: ChannelOptions): Promise<number> {
  const line = lineTo(6e10, idealSegment(50, 1e-10), idealSegment(75, 2e-10), idealSegment(50, 1e-10));
  const { time, impedance } = await tdr(line, options);
  const readings = { 8e-11: 50, 1.5e-10: 50, 3.2e-10: 75, 5.2e-10: 75 };
  return maxAbs(Object.entries(readings).map(([t, ohms]) => interpolate(time, impedance, Number(t)) - ohms));
}

/** Relative, against the first-order theory of weak coupling. */
export async function crosstalkError(options: ChannelOptions): Promise<number> {
  const [kl, kc, delay, rise] = [0.04, 0.02, 1e-9, 3e-10];
  const rlgc = { L: [[25e-8], [kl * 25e-8, 25e-8]], C: [[1e-10], [-kc * 1e-10, 1e-10]] };
  const found = await step(lineTo(4e10, { length: delay * 2e8, rlgc }), { ...options, rise });
  return worstOf(
    [found.nearEndCrosstalk, (0.5 * (kl + kc)) / 4],
    [found.farEndCrosstalk, (0.5 * (kl - kc) * delay) / (2 * rise)],
  );
}

export const EQUALISED: readonly EyeOptions[] = [
  { drive: "differential", ffe: [-0.1, 0.8, -0.1] },
  {
    aggressors: [2],
    load: 70,
    capacitance: 3e-13,
    modulation: "pam4",
    ctle: { gain: -3, zero: 3e9, poles: [6e9, 2e10] },
  },
];

/** The eyes of a coupled stripline by superposition, and from every bit in ngspice. */
export async function bothMethods(options: EyeOptions & ChannelOptions) {
  const { model } = await fit(stripline({ length: 0.15 }));
  const bits = { ...options, rate: 8e9, bits: 254, prbs: 7 };
  const summed = await eye(model, { ...bits, method: "superposition" });
  return { summed, simulated: await eye(model, { ...bits, engine: "auto", method: "transient" }) };
}
