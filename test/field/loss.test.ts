import { describe, expect, test } from "vitest";
import { causalityError } from "../../src/field/rlgc/causality.js";
import { permittivityAt, roughnessInductance, widebandDebye } from "../../src/field/materials/materials.js";
import { solveSection } from "../../src/field/solve-section.js";
import { logspace, range } from "../../src/numeric/grid.js";
import { filamentImpedance } from "../cases/filaments.js";
import { LOSSES, skinDepth } from "../cases/loss.js";
import { bus, copper, layer, mm, plane, section, strip, um } from "../cases/sections.js";
import { testComparisons } from "../support/comparisons.js";
import { expectWithin } from "../support/numbers.js";

describe("closed forms and other solvers", () => testComparisons(LOSSES));

test("in a wide bus, traces far apart each have the impedance of one alone, and mirror images agree", () => {
  const stack = [plane(), layer(4, 0.3 * mm), plane()];
  const [one, many] = [1, 12].map(
    (count) => solveSection(section(stack, bus(count, 0.1 * mm, 1.2 * mm, 0.14 * mm, 18 * um))).model,
  );
  for (const f of [1e7, 1e9, 1e11]) {
    for (const key of ["R", "L", "C"]) {
      const { data } = many(f)[key];
      expectWithin(data[13 * 4], one(f)[key].data[0], 6e-4);
      expectWithin(data[13 * 4], data[13 * 7], 1e-4);
    }
  }
});

test("the resistance of nearly perfect conductors is not lost in rounding: it hardly moves with their width", () => {
  const metal = { name: "ideal", conductivity: 1e14 };
  const stack = [plane(10 * um, metal), layer(2, mm)];
  for (const width of [0.5 * mm, 2 * mm]) {
    const [own, wider] = [1, 1 + 1e-9].map(
      (factor) => solveSection(section(stack, bus(2, factor * width, 2 * mm, mm, 0.2 * um, { metal }))).model,
    );
    for (const f of [1e6, 1e9, 5e10]) expectWithin(wider(f).R.data[0], own(f).R.data[0], 1e-6);
  }
});

test.each([5.8e7, 1e6])(
  "traces of 0.1 µm and %d S/m have the filaments' inductance, though no band shows their skin",
  (conductivity) => {
    const metal = { name: "metal", conductivity };
    const boxes = [0, 0.3 * um].map((y) => ({ y, width: 0.1 * um, height: 0.2 * um, columns: 2, rows: 2 }));
    const { model } = solveSection(
      section(
        [],
        boxes.map(({ y, width, height }) => strip(0, y, width, height, { metal, ground: y === 0 })),
      ),
    );
    expectWithin(
      model(1e9).L.data[0],
      filamentImpedance(boxes, conductivity)(1e9).im / (2e9 * Math.PI),
      0.012,
    );
  },
);

test.each([
  [{ model: "hammerstad", rms: um }, (depth) => (2 / Math.PI) * Math.atan(1.4 * (um / depth) ** 2)],
  [{ model: "huray", radius: um, ratio: 2 }, (depth) => 3 / (1 + depth / um + depth ** 2 / (2 * um * um))],
])("roughness adds the published loss factor: %o", (roughness, factor) => {
  const metal = { ...copper, roughness };
  for (const f of logspace(1e5, 1e11, 13)) {
    expectWithin(
      -2 * Math.PI * f * roughnessInductance(metal, f).im * copper.conductivity * skinDepth(f),
      factor(skinDepth(f)),
      1e-10,
    );
  }
  const [smooth, rough] = [copper, metal].map(
    (own) =>
      solveSection(
        section(
          [plane(35 * um, own), layer(4, 0.2 * mm)],
          [strip(0, 0.2 * mm, 0.3 * mm, 35 * um, { metal: own })],
        ),
      ).model(1e10).R.data[0],
  );
  expectWithin(rough / smooth, 1 + factor(skinDepth(1e10)), 0.01);
});

describe("causality", () => {
  const wideband = widebandDebye({ dk: 4.2, df: 0.02, at: 1e9 });
  const debye = {
    model: "debye",
    epsInfinity: 3,
    poles: [
      { delta: 0.4, frequency: 2e8 },
      { delta: 0.2, frequency: 9e9 },
    ],
  };
  const lineOf = (permittivity, roughness = undefined) => {
    const metal = { ...copper, roughness };
    return solveSection(
      section(
        [
          plane(35 * um, metal),
          { kind: "dielectric", material: { name: "board", permittivity }, thickness: 0.2 * mm },
        ],
        [strip(0, 0.2 * mm, 0.3 * mm, 35 * um, { metal })],
      ),
    ).model;
  };

  test("the wideband model has its data-sheet values", () => {
    expect(permittivityAt(wideband, 1e9)).toEqual({
      re: expect.closeTo(4.2, 12),
      im: expect.closeTo(-0.084, 12),
    });
  });

  test.each([
    ["wideband Debye, smooth", wideband, undefined],
    ["Debye poles, Huray", debye, { model: "huray", radius: 0.5 * um, ratio: 2 }],
    ["wideband Debye, Hammerstad", wideband, { model: "hammerstad", rms: um }],
  ])("L and C follow from R and G by the Kramers-Kronig integral: %s", (_name, permittivity, roughness) => {
    const model = lineOf(permittivity, roughness);
    // X(f) − X(∞) = (1 / π²) ∫ (loss(u) − loss(f)) / (u² − f²) du, for X = L with R, and X = C with G.
    const step = 0.02;
    const grid = range(2400).map((k) => Math.exp((k + 0.5) * step));
    const samples = grid.map(model);
    for (const [storage, loss] of [
      ["L", "R"],
      ["C", "G"],
    ]) {
      const integral = (f) =>
        grid.reduce(
          (total, u, k) =>
            total + ((samples[k][loss].data[0] - model(f)[loss].data[0]) * u * step) / (u * u - f * f),
          0,
        ) /
        Math.PI ** 2;
      const [low, high] = [Math.exp(15), Math.exp(24)];
      expectWithin(
        integral(low) - integral(high),
        model(low)[storage].data[0] - model(high)[storage].data[0],
        1e-6,
      );
    }
    expect(causalityError(model, logspace(1e6, 1e11, 50))).toBeLessThan(3e-4);
  });

  test("a constant loss tangent is found out", () => {
    expect(
      causalityError(lineOf({ model: "constant", dk: 4.2, df: 0.02 }), logspace(1e6, 1e11, 50)),
    ).toBeGreaterThan(5e-3);
  });
});
