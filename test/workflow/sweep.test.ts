import { writeFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { fit, formatTouchstone, info, readTouchstone, solve, sParameter, step } from "../../src/index.js";
import { interpolateNetwork } from "../../src/network/interpolate.js";
import { decibels } from "../../src/network/network.js";
import { midpoints } from "../../src/network/sweep.js";
import { largestDistance } from "../../src/numeric/complex-matrix.js";
import { readBackError } from "../cases/sweeps.js";
import { codesOf, failureOf, nutl, scratch } from "../support/environment.js";
import { idealSegment, lineFile } from "../support/lines.js";
import { expectWithin } from "../support/numbers.js";

const wire = (delay, sweep, impedance = 50) =>
  lineFile({ segments: [idealSegment(impedance, delay)], sweep });
const bandOf = async (...args) => {
  const { band, points } = await info(...args);
  return [...band, points];
};

test("a line of any length gives its delay back from the text of its default sweep", async () => {
  const decades = fc.integer({ min: -300, max: 200 }).map((value) => value / 100);
  const property = fc.asyncProperty(decades, fc.integer({ min: 25, max: 100 }), async (decade, impedance) => {
    expect(await readBackError(10 ** decade, impedance)).toBeLessThan(1e-9);
  });
  await fc.assert(property, { seed: 1, numRuns: 8, examples: [[2.5, 50]] });
});

test("the step of a long line's own file has the line's delay", async () => {
  const at = scratch();
  writeFileSync(at("long.s2p"), formatTouchstone((await solve(wire(4.54e-9, { to: "50 GHz" }, 55))).network));
  expectWithin((await step(at("long.s2p"), { engine: "direct" })).delay, 4.54e-9, 1e-3);
});

test("a badly matched line gets samples enough for its echoes, and keeps the plain sweep's", async () => {
  const ringing = wire(2e-9, { to: "10 GHz" }, 8);
  const { network } = await solve(ringing);
  const between = midpoints(network.frequencies).subarray(4, -4);
  const exact = (await solve(ringing, { frequencies: between })).network;
  expect(largestDistance(interpolateNetwork(network, between).s, exact.s)).toBeLessThan(0.02);
  expect((network.frequencies.length - 1) % 200).toBe(0);
  expect((await solve(wire(2e-9, { to: "10 GHz" }))).network.frequencies).toHaveLength(201);
});

test("points that wrap the phase are kept, with a warning; spot frequencies draw none", async () => {
  const coarse = wire(4.5e-9, { to: "50 GHz", points: 201 });
  const { network, warnings } = await solve(coarse);
  expect(network.frequencies).toHaveLength(201);
  expect(warnings).toEqual([
    { code: "coarse-sweep", message: expect.stringMatching(/250 MHz .* 4.5 ns.* 180[12] evenly/) },
  ]);
  expect(codesOf(await solve(coarse, { frequencies: [0, 5e10] }))).toEqual([]);
  expect(codesOf(await solve(wire(1e-9, { to: "50 GHz", points: 201 })))).toEqual([]);
});

test("from and to set a line's sweep, and cut data or a model", async () => {
  const line = wire(1e-10, { from: "1 GHz", to: "10 GHz", points: 10 });
  expect(await bandOf(line, { to: 2e9 })).toEqual([1e9, 2e9, 10]);
  expect(await bandOf(wire(1e-10), { from: 5e9 })).toEqual([5e9, 6e10, 241]);
  const { network } = await solve(line);
  expect(await bandOf(network, { from: 2.5e9, to: 7e9 * (1 - 1e-12) })).toEqual([3e9, 7e9, 5]);
  const { model } = await fit(line);
  expect((await bandOf(model, { from: 2e9, to: 5e10 })).slice(0, 2)).toEqual([2e9, 1e10]);
  for (const [source, band, message] of [
    [network, { from: 2e10 }, /from 1 GHz to 10 GHz, and none is in the band/],
    [model, { from: 2e10 }, /outside the band/],
    [line, { to: 5e8 }, /from 1 GHz to 500 MHz. Give both/],
    [line, { from: 2, to: 1 }, /Swap its ends/],
    [line, { to: NaN }, /to is NaN/],
  ])
    expect((await failureOf(() => info(source, band))).message).toMatch(message);
});

test("each port may have its own reference, in solve and convert", () => {
  const rlgc = { L: [["250 nH/m * 2 ^ (z / length)"]], C: [["100 pF/m / 2 ^ (z / length)"]] };
  const at = scratch({ "taper.json": lineFile({ segments: [{ length: "100 mm", rlgc }] }).text });
  const run = (words) => nutl(words.split(" "), { cwd: at() });
  run("solve taper.json --from 2GHz --to 20GHz --reference 50,100");
  const { network } = readTouchstone(at("taper.s2p"));
  expect(network.references).toEqual([50, 100]);
  // An exponential taper reflects (ln 2 / 2) sin θ / θ, which peaks near θ = 2.5π.
  expect(Math.max(...sParameter(network, 1, 1).map(decibels))).toBeCloseTo(-27.05, 1);
  expect(run("convert taper.s2p -o b.s2p --reference 50,60,70").stderr).toMatch(
    /one for each of the 2 ports/,
  );
});

test("the default sweep shows a DC block's corner, so that its file keeps the capacitor", async () => {
  const link = { text: "version: 1\nkind: link\nchain: [{ C: 220 nF }, { R: 5 }]" };
  const { frequencies } = (await solve(link)).network;
  // The corner is at 6.9 kHz.
  expect(frequencies.filter((f) => f > 2e3 && f < 2e4).length).toBeGreaterThanOrEqual(3);
  expect((await solve(link, { from: 1e9 })).network.frequencies).toHaveLength(241);
});
