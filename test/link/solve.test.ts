import { writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { fit, formatModel, formatTouchstone, info, sParameter, solve } from "../../src/index.js";
import { selectSamples } from "../../src/network/network.js";
import { abs, complex } from "../../src/numeric/complex.js";
import { largestDistance } from "../../src/numeric/complex-matrix.js";
import { linspace, logspace, range } from "../../src/numeric/grid.js";
import {
  chainError,
  dcBlock,
  linkFile,
  otherGridsError,
  randomTopologyError,
  stubError,
  tenBlocksError,
  wire,
  writeWire,
} from "../cases/links.js";
import { codesOf, failureOf, inRepo, scratch } from "../support/environment.js";
import { fromAbcd, networkOf, uniformAbcd } from "../support/lines.js";

const lineAt =
  (delay, z0 = 47) =>
  (f) => {
    const turn = 2 * Math.PI * f * delay;
    return fromAbcd(uniformAbcd(complex(2, turn * z0), complex(0, turn / z0)));
  };
const fileOf = (frequencies, entriesAt) => formatTouchstone(networkOf(frequencies, entriesAt));

test("chains and stubs match their ABCD products", async () => {
  const at = scratch();
  expect(await chainError(at())).toBeLessThan(1e-13);
  expect(await stubError(at())).toBeLessThan(1e-13);
});

test("random topologies match an AC run of ngspice", async () => {
  const at = scratch();
  for (const seed of [1, 2, 3]) expect(await randomTopologyError(at(), seed)).toBeLessThan(1e-12);
});

test("a line cut into ten blocks is the line", async () => {
  expect(await tenBlocksError(scratch()())).toBeLessThan(5e-11);
});

test("files on grids of their own are joined between their samples", async () => {
  expect(await otherGridsError(scratch()())).toBeLessThan(3e-6);
});

test("a DC block blocks, and leaves the eye as it was", async () => {
  const { leak, height, unblocked } = await dcBlock(scratch()());
  expect(leak).toBeLessThan(1e-15);
  expect(Math.abs(height - unblocked)).toBeLessThan(5e-4);
});

test("a link's band is what its files cover, at the samples of the densest", async () => {
  const dense = linspace(1e7, 8e9, 800);
  const at = scratch({
    "a.s2p": fileOf(dense, lineAt(1e-9)),
    "b.s2p": fileOf(linspace(0, 2e10, 301), lineAt(3e-10)),
  });
  const chain = [{ input: "a.s2p" }, { input: "b.s2p" }];
  const result = await solve(linkFile(at(), { chain }));
  expect(result.network.frequencies).toEqual(Float64Array.of(0, ...dense));
  expect(result.warnings).toEqual([]);
  // Four ohms in series, though one file has no sample at DC.
  expect(sParameter(result.network, 2, 1)[0].re).toBeCloseTo(100 / 104, 3);
  expect(await failureOf(() => solve(linkFile(at(), { chain, sweep: { to: "10 GHz" } })))).toMatchObject({
    code: "band-not-covered",
    message: expect.stringMatching(/"a" .* 10 MHz to 8 GHz.* End the sweep at 8 GHz/),
  });
});

test("a capacitor's file that starts above its corner still blocks DC", async () => {
  const capacitor = (f) =>
    fromAbcd([
      complex(1),
      complex(0.02, 2 * Math.PI * f * 3e-10 - 1 / (2 * Math.PI * f * 1e-7)),
      complex(0),
      complex(1),
    ]);
  const at = scratch({ "c.s2p": fileOf(logspace(3e5, 1e10, 201), capacitor) });
  const frequencies = [0, 1e3, 16e3, 1e6];
  const { network } = await solve(linkFile(at(), { chain: [{ input: "c.s2p" }] }), { frequencies });
  expect(abs(sParameter(network, 2, 1)[0])).toBeLessThan(1e-6);
  expect(
    largestDistance(selectSamples(network, [1, 2, 3]).s, networkOf(frequencies.slice(1), capacitor).s),
  ).toBeLessThan(1e-3);
});

test("data far above DC is not continued down, and coarse data is doubted", async () => {
  const at = scratch({
    "guide.s2p": fileOf(linspace(7e10, 1.1e11, 201), lineAt(1e-10)),
    "few.s2p": fileOf(linspace(0, 1e10, 45), lineAt(1e-9, 25)),
  });
  const guide = linkFile(at(), { chain: [{ input: "guide.s2p" }, { L: "10 pH" }] });
  expect((await info(guide)).band).toEqual([7e10, 1.1e11]);
  expect((await failureOf(() => solve(guide, { from: 0 }))).message).toMatch(/Start the sweep at 70 GHz/);
  expect(codesOf(await solve(linkFile(at(), { chain: [{ input: "few.s2p" }] })))).toEqual(["coarse-block"]);
});

test("a saved model is a block, and a link in a link takes its parameters", async () => {
  const at = scratch();
  writeWire(at());
  const { model } = await fit(networkOf(linspace(0, 1e10, 201), lineAt(1e-10)));
  writeFileSync(at("m.json"), formatModel(model, "m"));
  const inner = {
    parameters: { half: "1 mm" },
    chain: [{ input: "wire.json", set: { span: "2 * half" } }, { input: "m.json" }],
  };
  writeFileSync(at("inner.json"), linkFile(at(), inner).text);
  const outer = linkFile(at(), {
    parameters: { whole: "1 mm" },
    chain: [{ input: "inner.json", set: { half: "whole / 2" } }],
  });
  const nested = await solve(outer, { set: { whole: "30 mm" } });
  const flat = await solve(linkFile(at(), { chain: [wire(50, 0.03), { input: "m.json" }] }));
  expect(largestDistance(nested.network.s, flat.network.s)).toBeLessThan(1e-13);
  expect(nested.link.blocks.map(({ name }) => name)).toEqual(["inner/wire", "inner/m"]);
});

test("a chain infers a file's port order, turns a block round, and repeats a part in each leg", async () => {
  // Ports 1 and 3 are one end. One leg has 100 ohm to ground behind a 50 ohm resistor, and the other is a wire.
  const leg = [1 / 4, 1 / 2, 1 / 2, 0];
  const entries = range(16).map((e) => {
    const [i, j] = [e >> 2, e & 3];
    return complex(i < 2 && j < 2 ? leg[2 * i + j] : i + j === 5 ? 1 : 0);
  });
  const at = scratch({ "odd.s4p": fileOf([0, 1e9], () => entries) });
  const dc = async (chain, to, from) =>
    sParameter((await solve(linkFile(at(), { chain }), { frequencies: [0] })).network, to, from)[0].re;
  const odd = { input: "odd.s4p" };
  expect([await dc([odd], 3, 1), await dc([odd], 4, 2), await dc([odd], 1, 1)]).toEqual([0.5, 1, 0.25]);
  expect(await dc([{ ...odd, reverse: true }], 3, 3)).toBe(0.25);
  expect(
    await dc(
      [
        {
          ...odd,
          paths: [
            [3, 4],
            [1, 2],
          ],
        },
      ],
      3,
      1,
    ),
  ).toBe(1);
  expect(await dc([odd, { R: 100 }], 4, 2)).toBeCloseTo(0.5, 14);
  expect(await dc([{ R: 0 }, { R: 50, place: "across" }], 4, 1)).toBeCloseTo(0.25, 14);
});

test("a stub's echo sets the sweep, though the through path is short", async () => {
  const at = scratch();
  writeWire(at());
  const blocks = { tap: { R: 450, nodes: ["a", "b"] }, stub: { ...wire(450, 1), nodes: ["b", "open"] } };
  const { network } = await solve(linkFile(at(), { blocks, ports: ["a", "a"], sweep: { to: "10 GHz" } }));
  expect(network.frequencies[1]).toBeLessThanOrEqual(1 / (8 * 5e-9));
});

test.each(["pcie-lane", "ddr-fly-by"])(
  "the example %s is passive and reciprocal, with no warning",
  async (name) => {
    const result = await info(inRepo("models", "links", `${name}.yaml`));
    expect(result).toMatchObject({ kind: "link", warnings: [] });
    expect(result.paths).toEqual(
      name === "pcie-lane"
        ? [
            [1, 3],
            [2, 4],
          ]
        : [[1, 2]],
    );
    expect(result.maxSingularValue).toBeLessThan(1 + 1e-9);
    expect(result.maxAsymmetry).toBeLessThan(1e-9);
  },
);
