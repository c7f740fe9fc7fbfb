import { describe, expect, test } from "vitest";
import { causalityError } from "../../src/field/rlgc/causality.js";
import { MU0 } from "../../src/field/constants.js";
import { permittivityAt, roughnessInductance, widebandDebye } from "../../src/field/materials/materials.js";
import { solveSection } from "../../src/field/solve-section.js";
import { add, complex, div, mul, polar, times } from "../../src/numeric/complex.js";
import { solveComplex, tabulateComplex } from "../../src/numeric/complex-matrix.js";
import { logspace, range } from "../../src/numeric/grid.js";
import { expectWithin } from "../support/numbers.js";
import { bus, copper, layer, mil, mm, plane, section, strip, um, wire } from "./sections.js";

const perfect = { name: "perfect", conductivity: 1e20 };
const skinDepth = (f) => 1 / Math.sqrt(Math.PI * f * MU0 * copper.conductivity);

test("DC resistance is that of the cross-section's area, as MMTL gives it", () => {
  const metal = { name: "metal", conductivity: 3e7 };
  const { model } = solveSection(
    section(
      [plane(), layer(4, 17.9 * mil), plane()],
      bus(2, 5.3 * mil, 14.7 * mil, 7.6 * mil, mil, { topWidth: 4.3 * mil, metal }),
    ),
  );
  expectWithin(model(0).R.data[0], 10.764, 1e-3);
});

test("a round wire follows the Bessel formula from DC to 10 GHz", () => {
  const radius = 0.1 * mm;
  const { model, externalInductance } = solveSection(
    section([plane(35 * um, perfect)], [wire(0, 100 * radius, 2 * radius)]),
  );
  for (const f of logspace(1e3, 1e10, 29)) {
    // Z / R_dc = (x / 2) I₀(x) / I₁(x), by the continued fraction I₀ / I₁ = 2/x + 1 / (4/x + 1 / (6/x + …)).
    const x = polar((Math.SQRT2 * radius) / skinDepth(f), Math.PI / 4);
    const ratio = range(600).reduceRight(
      (tail, k) => add(div(complex(2 * (k + 1)), x), div(complex(1), tail)),
      complex(1),
    );
    const z = times(mul(x, ratio), 0.5 / (copper.conductivity * Math.PI * radius ** 2));
    expectWithin(model(f).R.data[0], z.re, 0.015);
    // The mesh leaves out the inductance of its outermost 60 nm, which is 0.12 nH/m at every frequency.
    const internal = z.im / (2 * Math.PI * f);
    expect(Math.abs(model(f).L.data[0] - externalInductance.data[0] - internal)).toBeLessThan(
      0.015 * internal + 0.12e-9,
    );
  }
});

test("two close wires have the proximity factor of the closed form", () => {
  const [radius, ratio, f] = [0.5 * mm, 1.25, 1e9];
  const { model } = solveSection(
    section([], [wire(0, 0, 2 * radius), wire(2 * ratio * radius, 0, 2 * radius, { ground: true })]),
  );
  expectWithin(
    model(f).R.data[0],
    ratio / Math.sqrt(ratio ** 2 - 1) / (Math.PI * radius * copper.conductivity * skinDepth(f)),
    0.015,
  );
});

test("a plane adds the closed-form loss of a wire's return current", () => {
  const [height, radius, f] = [mm, 0.2 * mm, 1e9];
  const { model } = solveSection(section([plane()], [wire(0, height, 2 * radius, { metal: perfect })]));
  expectWithin(
    model(f).R.data[0],
    1 / (2 * Math.PI * Math.sqrt(height ** 2 - radius ** 2) * copper.conductivity * skinDepth(f)),
    0.03,
  );
});

describe("a trace over a finite return agrees with volume filaments through the skin transition", () => {
  const boxes = [
    { y: 50 * um, width: 80 * um, height: 24 * um, columns: 26, rows: 10 },
    { y: 0, width: 200 * um, height: 16 * um, columns: 36, rows: 8 },
  ];
  const edge = (i, count) => (1 - Math.cos((Math.PI * i) / count)) / 2;
  const cells = boxes.flatMap(({ y, width, height, columns, rows }, body) =>
    range(columns).flatMap((i) =>
      range(rows).map((j) => ({
        body,
        xs: [i, i + 1].map((k) => 1e6 * width * (edge(k, columns) - 0.5)),
        ys: [j, j + 1].map((k) => 1e6 * (y + height * edge(k, rows))),
      })),
    ),
  );
  const area = ({ xs, ys }) => (xs[1] - xs[0]) * (ys[1] - ys[0]);
  /** The fourfold antiderivative of ln r. */
  const primitive = (x, y) =>
    (x || y ? ((6 * x * x * y * y - x ** 4 - y ** 4) / 48) * Math.log(x * x + y * y) : 0) +
    (x && y ? (x ** 3 * y * Math.atan(y / x) + x * y ** 3 * Math.atan(x / y)) / 6 : 0) -
    (25 * x * x * y * y) / 48;
  const meanLog = (a, b) =>
    range(16).reduce(
      (total, k) =>
        total +
        (-1) ** ((k & 1) + ((k >> 1) & 1) + ((k >> 2) & 1) + (k >> 3)) *
          primitive(a.xs[k & 1] - b.xs[(k >> 1) & 1], a.ys[(k >> 2) & 1] - b.ys[k >> 3]),
      0,
    ) /
    (area(a) * area(b));
  const inductances = cells.map((a) => cells.map((b) => (-MU0 / (2 * Math.PI)) * (meanLog(a, b) - 8)));
  const { model } = solveSection(
    section(
      [],
      boxes.map(({ y, width, height }, i) => strip(0, y, width, height, { ground: i === 1 })),
    ),
  );

  test.each([1e5, 3e6, 1e7, 3e7, 1e8, 3e8])("at %d Hz", (f) => {
    const n = cells.length;
    const omega = 2 * Math.PI * f;
    // Unknowns: the filaments' currents, then each body's voltage per metre.
    const system = tabulateComplex(n + 2, n + 2, (i, j) => {
      if (i < n && j < n)
        return complex(
          i === j ? 1e12 / (copper.conductivity * area(cells[i])) : 0,
          omega * inductances[i][j],
        );
      return complex(i < n ? -(cells[i].body === j - n) : j < n ? +(cells[j].body === i - n) : 0);
    });
    const { pairs } = solveComplex(
      system,
      tabulateComplex(n + 2, 1, (i) => complex([1, -1][i - n] ?? 0)),
    );
    expectWithin(model(f).R.data[0], pairs[2 * n] - pairs[2 * n + 2], 0.02);
    expectWithin(model(f).L.data[0], (pairs[2 * n + 1] - pairs[2 * n + 3]) / omega, 0.005);
  });
});

test.each([
  [{ model: "hammerstad", rms: um }, (depth) => (2 / Math.PI) * Math.atan(1.4 * (um / depth) ** 2)],
  [{ model: "huray", radius: um, ratio: 2 }, (depth) => 3 / (1 + depth / um + depth ** 2 / (2 * um * um))],
])("roughness adds the published loss factor: %o", (roughness, factor) => {
  const metal = { ...copper, roughness };
  for (const f of logspace(1e5, 1e11, 13)) {
    expectWithin(
      -2 * Math.PI * f * roughnessInductance(metal, f).im * copper.conductivity * skinDepth(f),
      factor(skinDepth(f)),
      1e-8,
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
  expectWithin(rough / smooth, 1 + factor(skinDepth(1e10)), 0.03);
});

describe("causality", () => {
  const wideband = widebandDebye({ dk: 4.2, df: 0.02, at: 1e9 });
  const debye = { model: "debye", epsInfinity: 3, poles: [{ delta: 0.4, frequency: 2e8 }, { delta: 0.2, frequency: 9e9 }] }; // prettier-ignore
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
      // prettier-ignore
      const integral = (f) => grid.reduce((total, u, k) => total + ((samples[k][loss].data[0] - model(f)[loss].data[0]) * u * step) / (u * u - f * f), 0) / Math.PI ** 2;
      const [low, high] = [Math.exp(15), Math.exp(24)];
      expectWithin(
        integral(low) - integral(high),
        model(low)[storage].data[0] - model(high)[storage].data[0],
        1e-3,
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
