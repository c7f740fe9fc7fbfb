import { describe, expect, test } from "vitest";
import { eye, fit, step } from "../../src/index.js";
import { linspace } from "../../src/numeric/grid.js";
import { measureThresholds } from "../../src/signal/step/thresholds.js";
import { DDR, hspiceErrors, inBothEngines } from "../cases/buffers.js";
import { ladderNetwork, randomLadder } from "../cases/ladders.js";
import { ENGINES, lineTo } from "../cases/measurements.js";
import { codesOf, failureOf, hasShared, nutl, scratch, shared } from "../support/environment.js";
import { idealSegment, stripline } from "../support/lines.js";

const { direct, ngspice } = ENGINES;
const DQ = `${DDR}:DQ3`;
const both = { driver: DQ, receiver: DQ };

/** A driver of exactly 50 ohm to a 2 V rail that ramps in 1 ns, timed at 0.5 V into 50 ohm; and a bare input. */
const IDEAL = `[IBIS Ver] 5.0
[Model] out
Model_type Output
Vmeas = 0.5
Rref = 50
Vref = 0
C_comp 0 NA NA
[Voltage Range] 2 NA NA
[Pulldown]
-2 -0.04 NA NA
4 0.08 NA NA
[Pullup]
-2 0.04 NA NA
4 -0.08 NA NA
${[
  ["Rising", 0, 0, 1],
  ["Rising", 2, 1, 2],
  ["Falling", 0, 1, 0],
  ["Falling", 2, 2, 1],
]
  .map(
    ([edge, rail, from, to]) =>
      `[${edge} Waveform]\nR_fixture = 50\nV_fixture = ${rail}\n${Array.from(linspace(0, 1.2, 121), (t) => `${t}n ${from + (to - from) * Math.min(1, t)} NA NA`).join("\n")}`,
  )
  .join("\n")}
[Model] in
Model_type Input
Vinl = 0.6
Vinh = 1.2
C_comp 0 NA NA
[Voltage Range] 2 NA NA
[Model Spec]
S_overshoot_high 2.5 NA NA
S_overshoot_low -0.2 NA NA
[End]`;

describe("the direct engine against ngspice", () => {
  const pair = stripline({ length: 0.06 });

  test.each([
    ["a driver and a receiver, with a quiet lane held high", { ...both, hold: { 2: "high" } }, 4e-3],
    [
      "a falling pair at the slow corner",
      { ...both, drive: "differential", falling: true, corner: "min" },
      3e-3,
    ],
    [
      "a linear source and a receiver on one lane, and a driver on the other",
      { receiver: DQ, drivers: { 2: DQ }, aggressors: [2], source: 20, rise: 1.5e-10 },
      0.012,
    ],
    [
      "open and capacitive ends",
      { driver: DQ, load: Infinity, capacitance: 2e-12, terminations: { 2: 100 } },
      4e-3,
    ],
  ])("%s", async (_name, options, bound) => {
    const { simulated, direct: found, gap } = await inBothEngines(pair, { ...options, stop: 3e-9 });
    expect(found.engine).toBe("direct");
    expect(gap).toBeLessThan(bound);
    expect(Math.abs(found.flightTime - simulated.flightTime) * 1e12).toBeLessThan(0.5);
  });

  test("a channel shorter than a time step, and one with a DC block", async () => {
    for (const rungs of [
      [{ kind: "series", R: 1 }],
      [
        { kind: "line", ohms: 50, delay: 2e-10 },
        { kind: "series", C: 2e-11 },
      ],
    ]) {
      const { model } = await fit(ladderNetwork(rungs, linspace(0, 2e10, 401)), { measure: "scattering" });
      expect((await inBothEngines(model, { ...both, stop: 4e-9 })).gap).toBeLessThan(4e-3);
    }
  });

  test("a terminator with an AC load, read at its die behind a package", async () => {
    const text = `[IBIS Ver] 5.0
[Component] part
Si_location Die
[Package]
R_pkg 1 NA NA
L_pkg 3n NA NA
C_pkg 0.5p NA NA
[Pin] signal_name model_name
1 in load
[Model] load
Model_type Terminator
C_comp 1p NA NA
[Voltage Range] 1.2 NA NA
[Rac] 40 NA NA
[Cac] 10p NA NA
[End]`;
    const receiver = `${scratch({ "load.ibs": text })("load.ibs")}:1`;
    const { gap } = await inBothEngines(lineTo(2e10, idealSegment(50, 2e-10)), {
      driver: DQ,
      receiver,
      stop: 3e-9,
    });
    expect(gap).toBeLessThan(8e-3);
  });

  test("an eye with an aggressor, on a channel with echoes", async () => {
    const options = { ...both, aggressors: [2], rate: 3.2e9, bits: 100, prbs: 7 };
    const [simulated, found] = [
      await eye(pair, { ...options, ...ngspice }),
      await eye(pair, { ...options, ...direct }),
    ];
    expect(found).toMatchObject({ engine: "direct", method: "transient", worstCaseHeight: null });
    expect(Math.abs(found.height - simulated.height)).toBeLessThan(3e-4);
    expect(Math.abs(found.width - simulated.width) * 1e12).toBeLessThan(3);
  });

  test.skipIf(!hasShared).each(Object.entries(ENGINES))(
    "HSPICE's run is matched by %s",
    async (_name, options) => {
      for (const volts of Object.values(await hspiceErrors(shared(), options)))
        expect(volts).toBeLessThan(0.03);
    },
  );
});

describe("a receiver's thresholds", () => {
  const ideal = () => {
    const path = scratch({ "ideal.ibs": IDEAL })("ideal.ibs");
    return { driver: `${path}:out`, receiver: `${path}:in`, ...direct };
  };

  test("on a matched line give the closed-form flight times of both edges", async () => {
    // The far end follows the source's 2 V in 1 ns, 3 ns late. Into its timing load the driver passes 0.5 V at 0.5 ns.
    const result = await step(lineTo(1e10, idealSegment(50, 3e-9)), ideal());
    const near = (seconds) => expect.closeTo(seconds, 11);
    expect(result.edges.rising).toMatchObject({ flightTime: near(3.1e-9), minFlightTime: near(2.8e-9) });
    expect(result.edges.falling).toMatchObject({ flightTime: near(3.2e-9), minFlightTime: near(2.9e-9) });
    expect(result).toMatchObject({ flightTime: near(3.2e-9), minFlightTime: near(2.8e-9), nonMonotonic: 0 });
    expect(Math.abs(result.overshootMargin - 0.2)).toBeLessThan(5e-4);
    expect(Math.abs(result.ringbackMargin - 0.6)).toBeLessThan(1e-3);
  });

  test("on a line of 150 ohm give the overshoot and ringback of the lattice diagram", async () => {
    // The far end goes to 3, 1.5 and 2.25 V; and falling to −1 and 0.5 V.
    const result = await step(lineTo(1e10, idealSegment(150, 1e-9)), ideal());
    expect(Math.abs(result.overshootMargin + 0.8)).toBeLessThan(3e-3);
    expect(Math.abs(result.edges.rising.ringbackMargin - 0.3)).toBeLessThan(2e-3);
    expect(Math.abs(result.ringbackMargin - 0.1)).toBeLessThan(2e-3);
  });

  const measured = (volts, thresholds) => {
    const values = Float64Array.from(volts);
    return measureThresholds(
      { time: values.map((_, k) => k), values, wires: [values], start: 0 },
      thresholds,
    );
  };

  test.each([
    [
      "a turn back between them",
      [0, 0.5, 0.3, 1, 1],
      { nonMonotonic: expect.closeTo(0.2), ringbackMargin: expect.closeTo(0.4) },
    ],
    ["one below them, which does no harm", [0, 0.3, 0.1, 1, 1], { nonMonotonic: 0 }],
    [
      "a ring back, which lengthens the flight",
      [0, 1, 0.5, 1, 1],
      { flightTime: 2.2, minFlightTime: 0.4, ringbackMargin: expect.closeTo(-0.1) },
    ],
    ["an edge that falls short", [0, 0.5, 0.5], { flightTime: null, ringbackMargin: expect.closeTo(-0.1) }],
  ])("find %s", (_name, volts, expected) => {
    expect(measured(volts, { low: 0.4, high: 0.6 })).toMatchObject(expected);
  });

  test("allow a ring back as far as the DC threshold", () => {
    const thresholds = { low: 0.3, high: 0.7, holdLow: 0.4, holdHigh: 0.6 };
    expect(measured([0, 1, 0.65, 1], thresholds)).toMatchObject({
      flightTime: 0.7,
      ringbackMargin: expect.closeTo(0.05),
    });
  });

  test("are not applied to a quiet lane", async () => {
    const result = await step(stripline({ length: 0.06 }), {
      ...both,
      ...direct,
      hold: { 2: "high" },
      observe: 4,
    });
    expect(result).toMatchObject({
      flightTime: null,
      ringbackMargin: null,
      overshootMargin: expect.any(Number),
    });
  });
});

describe("buffers' options", () => {
  const network = ladderNetwork(randomLadder(0), linspace(0, 2e10, 601));

  test("come through the command line, with the corner and ends by port", () => {
    const at = scratch({ "pair.json": stripline({ length: 0.03 }).text });
    const args = [
      "step",
      at("pair.json"),
      "--driver-at",
      `1=${DQ}`,
      "--receiver-at",
      `3=${DQ}`,
      "--corner",
      "max",
      "--engine",
      "direct",
      "--json",
    ];
    expect(nutl(args).json).toMatchObject({
      finalValue: expect.closeTo(1.26, 2),
      flightTime: expect.any(Number),
      warnings: [],
    });
  });

  test("a bit that is shorter than the edges, and an edge that is beyond the band, draw warnings", async () => {
    expect(codesOf(await eye(network, { ...both, ...direct, rate: 2e10, bits: 64 }))).toEqual([
      "ibis-overclocked",
    ]);
    const narrow = await step(lineTo(3e9, idealSegment(50, 3e-10)), { ...both, ...direct });
    expect(narrow.warnings).toEqual([
      { code: "edge-too-fast", message: expect.stringContaining("driver's own") },
    ]);
  });

  test.each([
    [{ ...both, modulation: "pam4" }, /two levels/],
    [{ ...both, hold: { 1: "low" } }, /port 1 switches/],
    [{ drivers: { 2: DQ }, receivers: { 2: DQ } }, /both a driver and a receiver/],
    [{ ...both, hold: { 2: "middle" } }, /hold is "middle"/],
    [{ receivers: { 3: DQ } }, /no port 3/],
  ])("%j is refused", async (options, message) => {
    expect((await failureOf(() => eye(network, { ...options, ...direct }))).message).toMatch(message);
  });
});
