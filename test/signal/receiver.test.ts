import fc from "fast-check";
import { expect, test } from "vitest";
import { eye, formatTouchstone } from "../../src/index.js";
import { complex, div, polar, times } from "../../src/numeric/complex.js";
import { linspace, range, sum } from "../../src/numeric/grid.js";
import { normalTail } from "../../src/numeric/normal-tail.js";
import { maximise } from "../../src/numeric/search.js";
import { interferenceOf, levelsOf, tailOf } from "../../src/signal/statistical/distribution.js";
import { closedForms, countedErrors, matched, searchRatio } from "../cases/receivers.js";
import { failureOf, nutl, read, scratch } from "../support/environment.js";
import { networkOf } from "../support/lines.js";
import { expectWithin } from "../support/numbers.js";

test("the normal tail matches the tables, far out too", () => {
  const table = [
    [0.5, 0.3085375387],
    [2.9, 1.8658133004e-3],
    [5.01, 2.7215017729e-7],
    [10, 7.619853024e-24],
  ];
  for (const [x, tail] of table) expectWithin(normalTail(x), tail, 1e-8);
  expect(normalTail(-0.5)).toBeCloseTo(1 - 0.3085375387, 9);
});

test("the simplex follows a sharp ridge that lies along no axis", () => {
  const { point } = maximise(
    ([x, y]) => -20 * Math.abs(x - 0.3 * y) - (y - 2) ** 2,
    [0, 0],
    [0.5, 0.5],
    1e-5,
  );
  expect(point).toEqual([expect.closeTo(0.6, 2), expect.closeTo(2, 2)]);
});

test("the tail of a few cursors under noise is the mean over every pattern", () => {
  const cursor = fc.double({ min: -1, max: 1, noNaN: true });
  fc.assert(
    fc.property(fc.array(cursor, { maxLength: 5 }), fc.constantFrom(2, 4), (cursors, levels) => {
      const sums = cursors.reduce(
        (all, h) => all.flatMap((v) => levelsOf(levels).map((x) => v + h * x)),
        [0],
      );
      const level = Math.max(...sums) + 0.5;
      const expected = sum(sums.map((v) => normalTail((level - v) / 0.1))) / sums.length;
      expectWithin(tailOf(interferenceOf([cursors], levels, 1e-3), 0.1)(level), expected, 0.012);
    }),
  );
});

test("many cursors below the step keep their variance", () => {
  const cursors = range(4000).map((n) => 3e-3 * Math.sin(n));
  const { mass, step } = interferenceOf([cursors], 4, 2e-3);
  const variance = sum(mass.map((own, i) => own * ((i - (mass.length - 1) / 2) * step) ** 2));
  expectWithin(variance, (5 / 9) * sum(cursors.map((h) => h * h)), 1e-3);
});

test("noise, jitter and a DFE give their closed forms", async () => {
  for (const [name, found, expected] of await closedForms())
    expect(Math.abs(found / expected - 1), name).toBeLessThan(name.includes("rms") ? 5e-3 : 1e-3);
});

test.each([2, 4])(
  "with %i levels, simulated symbols err at the eye's edges as often as it says",
  async (levels) => {
    // Chance alone moves a count of 100 by 10.
    for (const errors of Object.values(await countedErrors(levels, 2e-3)))
      expect(Math.abs(errors - 100)).toBeLessThan(25);
  },
);

test.each([
  [2, { kind: "statistical", levels: 2, dfe: [0.5, 0.1], ber: 1e-12, noise: 1e-3, rj: 0, dj: 0 }, false],
  [4, { kind: "counted", levels: 4, dfe: [1], prbs: 9, symbols: 511 }, false],
  [5, { kind: "counted", levels: 2, dfe: [], prbs: 9, symbols: 511 }, true],
])("the search is as good as an exhaustive one, on channel %i", async (seed, criterion, withCtle) => {
  expect(await searchRatio(seed, criterion, withCtle, 4)).toBeGreaterThan(0.995);
});

const slow = matched(250e-12);
const direct = { rise: 100e-12 / 32, engine: "direct" };

test("a closed eye says by how much, and ranks its settings", async () => {
  const [bare, helped] = [await eye(slow, direct), await eye(slow, { ...direct, ffe: [0.9, -0.1] })];
  // The first cursor is 1 − a of the swing and all the others a, where a = exp(−0.4), but for the edge's own time.
  expect(bare).toMatchObject({
    height: 0,
    opening: expect.closeTo(0.5 * (1 - 2 * Math.exp(-0.4) * 1.006), 2),
  });
  expect(helped.opening).toBeGreaterThan(bare.opening + 0.04);
});

test("one tap after the main one undoes one pole, and the search finds it", async () => {
  const a = Math.exp(-0.4);
  const { ffe, height } = await eye(slow, { ...direct, ffe: "auto", ffeSpan: [0, 1] });
  expect(ffe[1]).toBeCloseTo(-a / (1 + a), 1);
  expectWithin(height, (0.5 * (1 - a)) / (1 + a), 0.02);
});

test("an inverting channel has the same equalised eye", async () => {
  const options = { ...direct, dfe: 3, ffe: [0.8, -0.2] };
  const inverted = { ...slow, s: slow.s.map((value) => -value) };
  for (const own of [options, { ...options, noise: 1e-3 }])
    expectWithin((await eye(inverted, own)).height, (await eye(slow, own)).height, 1e-6);
});

test("an aggressor's file closes the eye by its worst pulse, less any taps at the far end", async () => {
  const leak = networkOf(linspace(0, 400e9, 2001), (f) => {
    const through = times(div(polar(1, -Math.PI * f * 1.37e-9), complex(1, f / 3e10)), 0.04);
    return [complex(0), through, through, complex(0)];
  });
  const file = scratch({ "leak.s2p": formatTouchstone(leak) })("leak.s2p");
  const heightWith = async (own) =>
    (await eye(matched(), { ...direct, ffe: [0.5], ber: 1e-6, ...own })).height;
  const alone = await heightWith({});
  expectWithin(alone - (await heightWith({ next: [file] })), 0.02, 0.03);
  expectWithin(alone - (await heightWith({ fext: [file] })), 0.01, 0.03);
});

test("the settings that a search prints give the same eye when they are passed back", () => {
  const at = scratch({ "slow.s2p": formatTouchstone(slow) });
  const run = (...flags) =>
    nutl(["eye", "slow.s2p", "--dfe", "1", "--noise", "2mV", "--rj", "0.01", ...flags], { cwd: at() });
  const { stdout } = run("--ffe", "auto", "--ctle", "auto", "--svg", "eye.svg", "--bathtub", "tub.svg");
  const again = run(.../^Equalisers +(.*)$/m.exec(stdout)[1].split(" ")).stdout;
  expect([stdout.startsWith(again), again]).toEqual([
    true,
    expect.stringMatching(/statistical[^]*Height +[1-9]/),
  ]);
  expect([read(at("eye.svg")), read(at("tub.svg"))]).toEqual([
    expect.stringContaining("1e-12"),
    expect.stringContaining("against the threshold"),
  ]);
});

test.each([
  [{ noise: 0.01, method: "superposition" }, "noise belongs to the statistical method"],
  [{ ber: 0.5 }, "ber is 0.5"],
  [{ ber: 1e-9, bits: 1000 }, "covers every pattern"],
  [{ dfeLimit: [0.5] }, "number of taps"],
  [{ ffeSpan: [2, 1] }, "FFE as auto"],
  [{ ffe: "best" }, "FFE taps"],
  [{ ctle: "best" }, "a CTLE has"],
  [{ rj: 0.01, driver: "driver.sub" }, "needs linear ends"],
])("%j is refused", async (options, message) => {
  expect((await failureOf(() => eye(slow, options))).message).toContain(message);
});
