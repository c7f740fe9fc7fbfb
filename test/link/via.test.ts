import { expect, test } from "vitest";
import { parse } from "yaml";
import { EPS0, MU0 } from "../../src/field/constants.js";
import { solve } from "../../src/index.js";
import { besselI0, besselK0 } from "../../src/link/via/bessel.js";
import { viaCapacitance } from "../../src/link/via/capacitance.js";
import { cavityAdmittance } from "../../src/link/via/cavity.js";
import { ringOfReturns } from "../../src/link/via/geometry.js";
import { assessQuality } from "../../src/network/quality.js";
import { complex, div } from "../../src/numeric/complex.js";
import { entry, largestDistance } from "../../src/numeric/complex-matrix.js";
import { modelledVia, viaLink, VIAS } from "../cases/vias.js";
import { codesOf, inRepo, read } from "../support/environment.js";
import { expectWithin } from "../support/numbers.js";

const material = { name: "board", permittivity: { model: "constant", dk: 4, df: 0 } };
const plain = {
  drill: 3e-4,
  pad: 3e-4,
  antipad: 8e-4,
  stub: Infinity,
  returns: [],
  metal: { conductivity: 1e20 },
  plating: 25e-6,
};

test("the Bessel functions match their tables, on both sides of the change of method", () => {
  expectWithin(besselI0(complex(1)).re, 1.2660658777520084, 1e-14);
  expectWithin(besselK0(complex(1)).re, 0.42102443824070834, 1e-14);
  expectWithin(besselK0(complex(12)).re, 2.20082539731e-6, 1e-9);
  // K₀(jx) = −(π/2) (Y₀(x) + j J₀(x))
  for (const [x, j0, y0] of [
    [5, -0.1775967713143383, -0.30851762524903376],
    [15, -0.01422447282678, 0.20546429603891828],
  ]) {
    expectWithin(besselK0(complex(0, x)).re, (-Math.PI / 2) * y0, 1e-9);
    expectWithin(besselK0(complex(0, x)).im, (-Math.PI / 2) * j0, 1e-9);
  }
});

test("a barrel in a thick plane gains the capacitance of a coaxial line", () => {
  const capacitance = (thickness) => {
    const skin = { kind: "dielectric", material, thickness: 2e-4 };
    return viaCapacitance({ ...plain, stackup: [skin, { kind: "plane", thickness }, skin], taps: [0] })
      .toPlanes[0];
  };
  expectWithin(
    capacitance(4e-3) - capacitance(2e-3),
    (2 * Math.PI * EPS0 * 4 * 2e-3) / Math.log(8 / 3),
    0.006,
  );
});

test("return vias give the inductance of a wire in a cage, and endless planes radiate ωμ/4", () => {
  const impedance = (returns, frequency) =>
    div(complex(1), entry(cavityAdmittance({ ...plain, returns }, complex(4), frequency), 0, 0));
  for (const count of [1, 2, 4]) {
    const [spread, omega] = [1e-3 / 1.5e-4, 2 * Math.PI * 1e7];
    const inductance = (MU0 / (2 * Math.PI)) * (Math.log(spread) + Math.log(spread / count) / count);
    // The planes' own capacitance carries a part of the return current, which fades only as the logarithm of frequency.
    expectWithin(impedance(ringOfReturns(count, 1e-3), 1e7).im / omega, inductance, 0.11 / count ** 2);
  }
  expectWithin(impedance([], 1e9).re, (2 * Math.PI * 1e9 * MU0) / 4, 1e-4);
});

/** Delay and resonance by openEMS, from `npm run validate -- vias`, and the most that the model may be off by. */
const OPEN_EMS = [
  [16.84e-12, 12.75e9, 0.11],
  [8.21e-12, undefined, 0.07],
  [26.59e-12, 9.2e9, 0.06],
  [16.54e-12, 12.85e9, 0.07],
  [18.28e-12, undefined, 0.03],
];

test.each(Object.keys(VIAS).map((name, i) => [name, ...OPEN_EMS[i]]))(
  "%s is near openEMS, and passive",
  async (name, delay, resonance, bound) => {
    const found = await modelledVia(VIAS[name]);
    expectWithin(found.delay, delay, bound);
    if (resonance) expectWithin(found.resonance, resonance, 0.6 * bound);
    else expect(found.resonance).toBeUndefined();
    const { maxSingularValue, maxAsymmetry } = assessQuality(
      (await solve(viaLink(VIAS[name]), { to: 1e11 })).network,
    );
    expect(maxSingularValue).toBeLessThan(1 + 1e-9);
    expect(maxAsymmetry).toBeLessThan(1e-9);
  },
);

test("a via is doubted with no return, and beyond its range", async () => {
  const own = VIAS["Four layers, 1.6 mm, top to bottom"];
  expect(codesOf(await solve(viaLink(own), { to: 2e10 }))).toEqual([]);
  expect(codesOf(await solve(viaLink({ ...own, returns: [] }), { to: 6e10 }))).toEqual([
    "via-no-return",
    "via-range",
  ]);
});

test("a line file's stackup serves a via, in either order", async () => {
  const { materials, stackup } = parse(read(inRepo("models", "starters", "four-layer.yaml")));
  const via = {
    layers: ["top", "in"],
    drill: "0.3 mm",
    pad: "0.6 mm",
    antipad: "1 mm",
    returns: [["1 mm", 0]],
  };
  const solved = async (own) =>
    (
      await solve(
        { text: JSON.stringify({ version: 1, kind: "link", materials, stackup: own, chain: [{ via }] }) },
        { frequencies: [1e10] },
      )
    ).network.s;
  const core = (thickness) => ({ dielectric: "core", thickness });
  const pasted = stackup.layers.toSpliced(
    4,
    1,
    core("0.2 mm"),
    { signal: "in", thickness: "20 um" },
    core("0.8 mm"),
  );
  const [skin, plane] = stackup.layers.slice(2, 4);
  const bare = [skin, plane, core("0.81 mm"), { signal: "in" }, core("0.21 mm"), plane, skin];
  expect(largestDistance(await solved({ ...stackup, layers: pasted }), await solved(bare))).toBeLessThan(
    1e-3,
  );
});
