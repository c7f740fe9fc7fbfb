import { describe, expect, test } from "vitest";
import { eye, fit, step, tdr } from "../../src/index.js";
import { complex, div } from "../../src/numeric/complex.js";
import { interpolate, linspace } from "../../src/numeric/grid.js";
import { applyCtle } from "../../src/signal/eye/equalise.js";
import { prbs, PRBS_ORDERS } from "../../src/signal/eye/pattern.js";
import { codesOf, failureOf, inRepo, scratch } from "../support/environment.js";
import { idealSegment, lineFile, networkOf, stripline } from "../support/lines.js";
import { expectWithin } from "../support/numbers.js";

/** A shunt 4 pF between 50 ohm ends. */
const TAU = 1e-10;
const rcFile = () => scratch({ "rc.cir": ".subckt rc a b ref\nR1 a b 1u\nC1 b ref 4p\n.ends\n" })("rc.cir");
const rcNetwork = networkOf(linspace(0, 2e11, 401), (f) => {
  const through = div(complex(1), complex(1, 2 * Math.PI * f * TAU));
  const reflection = complex(through.re - 1, through.im);
  return [reflection, through, through, reflection];
});
const line = (...segments) => lineFile({ segments, sweep: { to: 15e10 } });

describe("step", () => {
  test.each([
    ["a subcircuit", rcFile],
    ["S-parameters", () => rcNetwork],
  ])("an RC channel given as %s has its closed-form edge", async (_name, source) => {
    // prettier-ignore
    const result = await step(source(), { rise: 2e-12 });
    expectWithin(result.riseTime, TAU * Math.log(9), 0.01);
    expectWithin(result.delay, TAU * Math.LN2, 0.01);
    expectWithin(result.settlingTime, TAU * Math.log(25), 0.01);
    expect(result.finalValue).toBeCloseTo(0.5, 3);
    expect(result.fftDifference ?? 0).toBeLessThan(2e-4);
  });

  test("a strong source and an open end overshoot as the lattice diagram says", async () => {
    const result = await step(line(idealSegment(50, 3e-10)), { source: 25, load: Infinity });
    expectWithin(result.overshoot, 1 / 3, 0.02);
    expect(result.finalValue).toBeCloseTo(1, 2);
    expect(result.fftDifference).toBeLessThan(5e-3);
  });

  describe("on a long line, which is flat between its echoes", () => {
    const long = lineFile({ segments: [idealSegment(50, 2e-9)], sweep: { to: 15e9 } });
    const files = () =>
      scratch({
        "line.cir": ".subckt line a b ref\nT1 a ref b ref Z0=50 TD=2n\n.ends\n",
        "driver.sub": ".subckt driver in out ref\nR1 in out 40\n.ends\n",
      });
    // An edge well inside the band, whose top would otherwise round the ramp's corners by more than 5 mV.
    const ends = { source: 40, load: Infinity, rise: 150e-12 };

    test("linear ends are simulated once, until the last echo", async () => {
      const decks = [];
      const result = await step(long, { ...ends, rise: 3e-10, onDeck: (deck) => decks.push(deck) });
      expect(decks).toHaveLength(1);
      expect(result.finalValue).toBeCloseTo(1, 3);
      expect(Math.abs(result.overshoot - 1 / 9)).toBeLessThan(5e-3);
      expect(codesOf(result)).toEqual([]);
    });

    test.each([
      ["the user's driver", () => step(long, { load: Infinity, driver: files()("driver.sub") })],
      ["a subcircuit", () => step(files()("line.cir"), ends)],
    ])("%s waits for it too", async (_, run) => expect((await run()).finalValue).toBeCloseTo(1, 3));

    test.each([
      ["a model", () => long],
      ["a subcircuit", () => files()("line.cir")],
    ])("stopping %s between echoes is flagged", async (_, source) => {
      expect(codesOf(await step(source(), { ...ends, stop: 3.5e-9 }))).toEqual(["not-settled"]);
    });

    test("a superposed eye has every echo that a run of every bit has", async () => {
      const options = { ...ends, rate: 2e9, bits: 300, prbs: 7 };
      const [superposed, everyBit] = await Promise.all(
        ["superposition", "transient"].map((method) => eye(long, { ...options, method })),
      );
      expect(superposed.height).toBeLessThan(0.99);
      expect(Math.abs(superposed.height - everyBit.height)).toBeLessThan(5e-3);
    });
  });

  test("a weakly coupled pair has its closed-form crosstalk", async () => {
    const [kl, kc, delay, rise] = [0.04, 0.02, 1e-9, 3e-10];
    const result = await step(
      line({
        length: delay * 2e8,
        rlgc: { L: [[25e-8], [kl * 25e-8, 25e-8]], C: [[1e-10], [-kc * 1e-10, 1e-10]] },
      }),
      { rise, fit: { tolerance: 2e-4 } },
    );
    expectWithin(result.nearEndCrosstalk, (0.5 * (kl + kc)) / 4, 0.03);
    expectWithin(result.farEndCrosstalk, (0.5 * (kl - kc) * delay) / (2 * rise), 0.03);
  });

  test("two wires of unequal speed have that skew, and the conversion that it makes", async () => {
    const result = await step(
      line({ length: 0.12, rlgc: { L: [[25e-8], [0, 26.25e-8]], C: [[1e-10], [0, 1.05e-10]] } }),
      { drive: "differential", rise: 3e-10 },
    );
    expect(result).toMatchObject({ driven: [1, 2], observed: [3, 4], finalValue: expect.closeTo(0.5, 3) });
    expectWithin(result.skew, 3e-11, 0.01);
    expectWithin(result.modeConversion, 0.125 * 0.1, 0.03);
  });

  test("a fast edge and a short run are flagged", async () => {
    expect(
      codesOf(await step(stripline({ length: 0.05, count: 1, to: "5 GHz" }), { stop: 3.5e-10 })),
    ).toEqual(["not-settled", "edge-too-fast"]);
  });

  test("the user's CMOS driver and clamped receiver replace the ideal ends", async () => {
    const result = await step(line(idealSegment(50, 3e-10)), {
      driver: inRepo("netlists", "cmos-driver.sub"),
      receiver: inRepo("netlists", "clamped-receiver.sub"),
    });
    expect(result.finalValue).toBeCloseTo(1.8, 2);
    expect(result.overshoot).toBeGreaterThan(0.1);
    expect(result.overshoot).toBeLessThan(0.55 / 1.8);
  });
});

describe("TDR", () => {
  test("a 50/75/50 ohm line reads 75 ohm on its first step", async () => {
    const { time, impedance } = await tdr(
      line(idealSegment(50, 1e-10), idealSegment(75, 2e-10), idealSegment(50, 1e-10)),
    );
    for (const [t, ohms] of [[3e-11, 50], [1.5e-10, 50], [3e-10, 75], [5.5e-10, 75]]) expect(Math.abs(interpolate(time, impedance, t) - ohms)).toBeLessThan(0.5); // prettier-ignore
  });

  test("a pair reads twice its odd impedance, and half its even one", async () => {
    const pair = line({ length: 0.04, rlgc: { L: [[4e-7], [1e-7, 4e-7]], C: [[9e-11], [-2e-11, 9e-11]] } });
    for (const [drive, ohms] of [
      ["differential", 2 * Math.sqrt(3e-7 / 11e-11)],
      ["common", Math.sqrt(5e-7 / 7e-11) / 2],
    ]) {
      // prettier-ignore
      const { time, impedance } = await tdr(pair, { drive, engine: "direct" });
      expect(Math.abs(interpolate(time, impedance, 2.5e-10) - ohms)).toBeLessThan(0.5);
    }
  });

  test.each([
    [1, 1],
    [-1, 0],
  ])("a reflection of %i at time zero settles in full", async (reflection, volts) => {
    // prettier-ignore
    expect((await step(networkOf([1e8, 3e8, 2e9, 3e10], () => [complex(reflection)]))).finalValue).toBeCloseTo(volts, 3);
  });
});

describe("eye", () => {
  const [interval, rise] = [2e-10, 2e-12];
  const decay = Math.exp(-interval / TAU);
  /** What a ramp leaves of the step at the end of an interval. */
  const left = (decay * TAU * Math.expm1(rise / TAU)) / rise;

  test("an RC channel has its closed-form height and jitter", async () => {
    const result = await eye(rcFile(), {
      rate: 1 / interval,
      rise,
      bits: 2000,
      prbs: 9,
      mask: { width: 0.2, height: 0.1 },
    });
    for (const height of [result.height, result.worstCaseHeight])
      expectWithin(height, 0.5 * (1 - 2 * left), 0.01);
    expectWithin(result.jitter, -TAU * Math.log(1 - decay), 0.01);
    expectWithin(result.worstCaseWidth, interval + TAU * Math.log(1 - decay), 0.01);
    // The inner trace rises from the far rail, and is nearest to the diamond half a width after its crossing.
    expectWithin(result.maskMargin, 0.25 * (1 - Math.exp(-result.width / 2 / TAU)) - 0.05, 0.01);
  });

  test("its three PAM4 eyes have their closed-form height", async () => {
    const { eyes, bits } = await eye(rcNetwork, { rate: 2 / interval, rise, modulation: "pam4" });
    expect(bits).toBe(32768);
    expect(eyes).toHaveLength(3);
    for (const { height } of eyes)
      expect(Math.abs(height - 0.5 * ((1 - left) / 3 - left))).toBeLessThan(1e-3);
  });

  test("an FFE tap or a CTLE zero that cancels the pole removes the jitter", async () => {
    const options = { rate: 1 / interval, rise, bits: 1000 };
    const ffe = await eye(rcNetwork, { ...options, ffe: [1 / (1 + decay), -decay / (1 + decay)] });
    expectWithin(ffe.height, (0.5 * (1 - decay)) / (1 + decay), 0.01);
    const ctle = await eye(rcNetwork, {
      ...options,
      ctle: { gain: -20 * Math.log10(2), zero: 1 / (2 * Math.PI * TAU), poles: [1e10] },
    });
    expectWithin(ctle.height, 0.25, 0.01);
    for (const { jitter } of [ffe, ctle]) expect(jitter).toBeLessThan(0.005 * interval);
  });

  test.each([
    { drive: "differential", ffe: [-0.1, 0.8, -0.1] },
    {
      aggressors: [2],
      load: 70,
      capacitance: 3e-13,
      modulation: "pam4",
      ctle: { gain: -3, zero: 3e9, poles: [6e9, 2e10] },
    },
  ])(
    "superposition agrees with every bit in ngspice, and the worst case is no more open: %j",
    async (options) => {
      const { model } = await fit(stripline({ length: 0.15 }));
      const [summed, simulated] = await Promise.all(
        ["superposition", "transient"].map((method) =>
          eye(model, { ...options, method, rate: 8e9, bits: 254, prbs: 7 }),
        ),
      );
      expect(summed.height).toBeGreaterThan(0.02);
      expect(Math.abs(summed.height - simulated.height)).toBeLessThan(0.01 * 0.5);
      expect(Math.abs(summed.width - simulated.width)).toBeLessThan(0.01 * summed.unitInterval);
      expect(summed.worstCaseHeight).toBeLessThanOrEqual(Math.min(summed.height, simulated.height));
      expect(summed.worstCaseWidth).toBeLessThanOrEqual(Math.min(summed.width, simulated.width));
    },
  );

  test("a nonlinear driver runs every bit, and refuses superposition", async () => {
    const options = { driver: inRepo("netlists", "cmos-driver.sub"), rate: 2e9, bits: 64 };
    const result = await eye(rcNetwork, options);
    expect(result).toMatchObject({ method: "transient", worstCaseHeight: null, bits: 64 });
    expect(result.height).toBeGreaterThan(1);
    expect((await failureOf(() => eye(rcNetwork, { ...options, method: "superposition" }))).code).toBe(
      "bad-option",
    );
  });
});

test.each(PRBS_ORDERS.filter((order) => order < 31))(
  "PRBS %i has the longest period, with one more 1 than 0",
  (order) => {
    const period = 2 ** order - 1;
    const bits = prbs(order, period + 100);
    expect(bits.subarray(period)).toEqual(bits.subarray(0, 100));
    expect(bits.subarray(0, period).reduce((a, b) => a + b)).toBe((period + 1) / 2);
  },
);

test("a CTLE has the gain of its formula", () => {
  const [f, interval] = [4e9, 1e-13];
  const output = applyCtle(
    new Float64Array(50_000).map((_, k) => Math.sin(2 * Math.PI * f * k * interval)),
    interval,
    { gain: -6, zero: 1e9, poles: [5e9, 12e9] },
  );
  expectWithin(
    Math.max(...output.subarray(40_000)),
    (10 ** -0.3 * Math.hypot(1, 4)) / Math.hypot(1, 0.8) / Math.hypot(1, 1 / 3),
    1e-4,
  );
});
