import { expect, test } from "vitest";
import { rlgc, solve } from "../../src/index.js";
import { largestDistance } from "../../src/numeric/complex-matrix.js";
import { range, sum } from "../../src/numeric/grid.js";
import { atFortyDegrees, board, gapBetween, slantedAgainstStraight } from "../cases/slant.js";
import { expectWithin } from "../support/numbers.js";

const solved = (line) => solve(line, { frequencies: [0, 3e9, 2e10] });

test.each([1, 3])("%i traces at 40° equal the same traces laid straight", async (count) =>
  expect(await slantedAgainstStraight(count, true)).toBeLessThan(1e-6),
);

test("with slant on a trace has its true width and no warning, and with it off it is another line", async () => {
  expectWithin((await rlgc(atFortyDegrees(1, true), { at: 0.01 })).traces[0].width, 3e-4, 1e-9);
  expect((await solved(atFortyDegrees(1, true))).warnings).toEqual([]);
  expect(await slantedAgainstStraight(1, false)).toBeGreaterThan(0.5);
});

test("a zigzag with a straight stretch equals its legs as segments", async () => {
  const x = [
    [0, 0],
    [0.005, 0.004],
    [0.01, 0],
    [0.014, 0],
  ];
  const leg = (length, from, to) => ({ length, traces: { width: 4e-4, x: { from, to } } });
  expect(
    await gapBetween(
      board([{ length: 0.014, traces: { width: 4e-4, x } }]),
      board([leg(0.005, 0, 0.004), leg(0.005, 0.004, 0), leg(0.004, 0, 0)]),
    ),
  ).toBeLessThan(1e-6);
});

test("a wave of constant true width equals a straight trace of its arc length", async () => {
  const slope = "(0.3 pi * cos(2 pi z / 4 mm))";
  const wavy = board([
    { length: 0.02, traces: { x: "0.6 mm * sin(2 pi z / 4 mm)", width: `0.3 mm * sqrt(1 + ${slope}^2)` } },
  ]);
  const arc =
    (0.02 * sum(range(1000).map((k) => Math.hypot(1, 0.3 * Math.PI * Math.cos((k * Math.PI) / 500))))) / 1000;
  const result = await solved(wavy);
  expect(
    largestDistance(
      result.network.s,
      (await solved(board([{ length: arc, traces: { width: 3e-4 } }]))).network.s,
    ),
  ).toBeLessThan(3e-4);
  expect(result.crossSections).toBeLessThan(18);
});

test("each trace of a fan has the resistance of its own length and width", async () => {
  const traces = [-1, 0, 2].map((lean, i) => ({
    width: 2e-4,
    x: { from: i * 1e-3, to: i * 1e-3 + lean * 4e-3 },
  }));
  const { network } = await solve(board([{ length: 0.01, traces }]), { frequencies: [0] });
  [-1, 0, 2].forEach((lean, i) => {
    const ohms = (0.01 * (1 + (0.4 * lean) ** 2)) / (5.8e7 * 2e-4 * 18e-6);
    expectWithin(network.s[2 * 7 * i], ohms / (100 + ohms), 1e-3);
  });
});

test("a pair whose gap waves many times takes its mean angles, and few cross-sections", async () => {
  const line = board([
    { length: 0.06, traces: { count: 2, width: 2e-4, gap: "1 mm + 0.6 mm * sin(2 pi z / 3 mm)" } },
  ]);
  const { network, crossSections } = await solve(line, { frequencies: [0] });
  // A trace's resistance grows as 1 + slope², whose mean is here 1.197.
  const ohms = (0.06 * (1 + (0.2 * Math.PI) ** 2 / 2)) / (5.8e7 * 2e-4 * 18e-6);
  expectWithin(network.s[0], ohms / (100 + ohms), 0.02);
  expect(crossSections).toBeLessThan(18);
});

test("a jump, and a jog shorter than the trace is wide, add no length", async () => {
  const plain = board([{ length: 0.01, traces: { width: 4e-4 } }]);
  expect(
    await gapBetween(
      board([{ length: 0.01, traces: { width: 4e-4, x: "z < 3.3 mm ? 0 mm : 0.1 mm" } }]),
      plain,
    ),
  ).toBeLessThan(1e-6);
  const jog = board([
    { length: 0.00999, traces: { width: 4e-4 } },
    { length: 1e-5, traces: { width: 4e-4, x: { from: 0, to: 1e-4 } } },
  ]);
  expect(await gapBetween(jog, plain)).toBeLessThan(4e-3);
});

test("a wire that climbs has its true length", async () => {
  const wire = { diameter: 1e-4, y: { from: 3e-4, to: 3.3e-3 } };
  const { network } = await solve(board([{ length: 4e-3, traces: wire }]), { frequencies: [0] });
  const ohms = 5e-3 / (5.8e7 * Math.PI * 25e-10);
  expectWithin(network.s[0], ohms / (100 + ohms), 1e-3);
});
