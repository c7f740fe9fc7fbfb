import { describe, expect, test } from "vitest";
import { EPS0 } from "../../src/field/constants.js";
import { causalityError } from "../../src/field/rlgc/causality.js";
import { fit, rlgc } from "../../src/index.js";
import { logspace } from "../../src/numeric/grid.js";
import { MATERIALS } from "../cases/materials.js";
import { modelOf } from "../cases/models.js";
import { testComparisons } from "../support/comparisons.js";
import { codesOf } from "../support/environment.js";
import { lineFile } from "../support/lines.js";
import { expectWithin } from "../support/numbers.js";

describe("two layers between plates", () => testComparisons(MATERIALS));

const plane = { plane: "copper", thickness: "2 um" };
const oxide = { dielectric: "ox", thickness: "2 um" };
const chip = (
  si,
  {
    stackup = [plane, { dielectric: "si", thickness: "200 um" }, oxide],
    y = "202 um",
    ox = { dk: 4, df: 0.001 },
    ...more
  } = {},
) =>
  lineFile({
    materials: { ox, si },
    stackup,
    segments: [{ length: "1 mm", traces: { y, width: "10 um", thickness: "1 um" } }],
    sweep: { to: "40 GHz" },
    ...more,
  });
const doped = { dk: 11.9, conductivity: "10 S/m" };
const physics = { dispersion: false };

test("a trace on silicon runs from the oxide's own capacitance down to that of an insulator, and is causal", async () => {
  const [model, onMetal, onInsulator] = await Promise.all(
    [
      chip(doped, { physics }),
      chip(doped, { stackup: [plane, oxide], y: "2 um" }),
      chip({ dk: 11.9 }, { physics }),
    ].map(modelOf),
  );
  expectWithin(model(1e6).C.data[0], onMetal(1e6).C.data[0], 1e-3);
  expectWithin(model(1e13).C.data[0], onInsulator(1e13).C.data[0], 1e-3);
  expect(causalityError(model, logspace(1e6, 1e11, 50))).toBeLessThan(1e-3);
  expect(model(0).G.data[0]).toBeLessThan(1e-9);
});

test("a strong Debye pole gives less than the oxide's own 232 pF/m, and what its permittivity there gives", async () => {
  const model = await modelOf(chip({ dkInfinity: 11.9, poles: [{ delta: 900, at: "200 MHz" }] }));
  expect(model(1e8).C.data[0]).toBeLessThan(232e-12);
  expectWithin(model(1e5).C.data[0], (await modelOf(chip({ dk: 911.9 })))(1e5).C.data[0], 1e-3);
});

test("with no plane, two strips on silicon are their oxide capacitances in series at low frequency", async () => {
  const segments = [{ length: "1 mm", traces: [{ x: 0 }, { x: "0.1 mm", ground: true }] }];
  const traces = { y: "202 um", width: "10 um", thickness: "1 um" };
  const strips = await modelOf(
    chip(doped, { stackup: [{ dielectric: "si", thickness: "200 um" }, oxide], traces, segments }),
  );
  const one = await modelOf(chip(doped, { stackup: [plane, oxide], y: "2 um" }));
  expectWithin(strips(1e6).C.data[0], one(1e6).C.data[0] / 2, 2e-3);
});

test("a filling that conducts has G = σ C / ε down to DC, with any constant loss beside it", async () => {
  const stackup = [plane, { dielectric: "si", thickness: "20 um" }, plane];
  const model = await modelOf(
    chip({ dk: 5, df: 0.01, model: "constant", conductivity: "0.02 S/m" }, { stackup, y: "9 um" }),
  );
  for (const f of [0, 1e6, 1e10]) {
    const { G, C } = model(f);
    expectWithin(G.data[0] / C.data[0], 0.02 / (5 * EPS0) + 2 * Math.PI * f * 0.01, 1e-4);
  }
});

test("the line fits to a passive model, and a warning says where the substrate's own current begins to count", async () => {
  expect(await fit(chip(doped))).toMatchObject({ passive: true, toleranceMet: true });
  expect(codesOf(await rlgc(chip(doped), { frequency: 1e9 }))).toEqual([]);
  expect(
    codesOf(await rlgc(chip({ ...doped, conductivity: "1 / (0.1 ohm * cm)" }), { frequency: 1e9 })),
  ).toEqual(["substrate-eddy-currents"]);
});
