import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { EPS0, MU0 } from "../../src/field/constants.js";
import { propertiesOf } from "../../src/field/rlgc/properties.js";
import { solveSection } from "../../src/field/solve-section.js";
import { symmetrise } from "../../src/numeric/matrix.js";
import { symmetricEigen } from "../../src/numeric/symmetric-eigen.js";
import { expectWithin, largestGap } from "../support/numbers.js";
import { bus, dielectric, layer, mil, mm, plane, section, strip, um, wire } from "./sections.js";

const solved = (geometry, options = {}) => {
  const { model, externalInductance, error } = solveSection(geometry, options);
  return { ...model(1e9), L: externalInductance, error };
};
const meanOf = (a, b) => (Math.abs(a - b) < 1e-15 ? a : meanOf((a + b) / 2, Math.sqrt(a * b)));
/** K(k′) / K(k) */
const ellipticRatio = (k) => meanOf(1, Math.sqrt(1 - k * k)) / meanOf(1, k);
const ETA = Math.sqrt(MU0 / EPS0);

describe("closed forms hold to 0.2 %", () => {
  test.each([1.05, 2, 20])("a wire whose centre is %d radii over a plane", (ratio) => {
    const { C, L } = solved(section([plane()], [wire(0, ratio * 0.1 * mm, 0.2 * mm)]));
    expectWithin(C.data[0], (2 * Math.PI * EPS0) / Math.acosh(ratio), 2e-3);
    expectWithin(L.data[0], (MU0 * Math.acosh(ratio)) / (2 * Math.PI), 2e-3);
  });

  const planes = [plane(), layer(4, mm), plane()];
  test.each([0.1, 0.5, 3])("a thin stripline %d plane spacings wide", (width) => {
    const thickness = 2e-5 * width * mm;
    const { L, C } = solved(section(planes, [strip(0, (mm - thickness) / 2, width * mm, thickness)]));
    expectWithin(
      Math.sqrt(L.data[0] / C.data[0]),
      (ETA / 8) * ellipticRatio(Math.tanh((Math.PI * width) / 2)),
      2e-3,
    );
  });

  test("Cohn's coupled stripline", () => {
    const [width, gap] = [0.4, 0.15];
    const [{ odd, even }] = propertiesOf(
      solved(section(planes, bus(2, width * mm, gap * mm, 0.5 * mm, 1e-8))),
      1e9,
    ).pairs;
    const [inner, outer] = [width, width + gap].map((x) => Math.tanh((Math.PI * x) / 2));
    expectWithin(even.impedance, (ETA / 8) * ellipticRatio(inner * outer), 2e-3);
    expectWithin(odd.impedance, (ETA / 8) * ellipticRatio(inner / outer), 2e-3);
  });

  test("a coplanar waveguide on a thick substrate, with no plane", () => {
    const grounds = [-1, 1].map((side) =>
      strip(side * 10.1 * mm, 40 * mm, 20 * mm, 0.21 * um, { ground: true }),
    );
    const { C, L } = solved(
      section([layer(10, 40 * mm)], [strip(0, 40 * mm, 0.1 * mm, 0.002 * um), ...grounds]),
    );
    expectWithin(L.data[0] * C.data[0], 5.5 * MU0 * EPS0, 5e-3);
    expectWithin(L.data[0], (MU0 / 4) * ellipticRatio(0.5), 5e-3);
  });
});

describe("published and independent figures", () => {
  const coated = { coating: { material: dielectric(3.5), thickness: 10 * mil } };
  const board = [plane(), layer(3.66, 1.524 * mm)];
  const laminate = [plane(20 * um), layer(4.5, 0.4 * mm)];
  // Each row: the tolerance on self terms, then C11, C12 in pF/m and L11, L12 in nH/m where they are given.
  test.each([
    ["a microstrip", section(board, bus(1, 3 * mm, 0, 1.524 * mm, 35 * um)), 0.005, [105.9], [295.9]],
    [
      "the thesis's pair",
      section(board, bus(2, 1.8 * mm, 0.7 * mm, 1.524 * mm, 35 * um)),
      0.005,
      [83.56, -17.26],
      [374.6, 110.5],
    ],
    [
      "the package's wide end",
      section(laminate, bus(6, mm, mm, 0.4 * mm, 20 * um)),
      0.005,
      [150.0, -2.94],
      [255.2, 18.14],
    ],
    [
      "the package's narrow end",
      section(laminate, bus(6, mm / 8, mm / 8, 0.4 * mm, 20 * um)),
      0.005,
      [62.1, -20.26],
      [593.0, 249.9],
    ],
    [
      "Paul's ribbon cable",
      section(
        [],
        [
          wire(0, 0, 15 * mil, { ...coated, ground: true }),
          wire(50 * mil, 0, 15 * mil, coated),
          wire(100 * mil, 0, 15 * mil, coated),
        ],
      ),
      0.01,
      [37.432, -18.716],
      [748.5, 507.7],
    ],
    [
      "Bernal's five microstrips",
      section([plane(), layer(2, mm)], bus(5, 3 * mm, 2 * mm, mm, mm)),
      0.01,
      [93.7, -8.5],
      [],
    ],
    [
      "Bernal's striplines",
      section(
        [plane(), layer(10, 2 * mm), layer(2.5, 3 * mm), plane()],
        bus(2, mm, 0.2 * mm, 2 * mm, 0.2 * mm),
      ),
      0.01,
      [217.4, -108.1],
      [],
    ],
    [
      "Delbare's bus",
      section(
        [plane(), layer(4.3, 2 * mm), layer(3.2, mm)],
        [
          strip(-5 * mm, 2 * mm, 3.5 * mm, 0.7 * mm),
          ...[0, 5].map((x) => strip(x * mm, 3 * mm, 3.5 * mm, 0.7 * mm)),
        ],
      ),
      0.01,
      [142.2, -21.8],
      [],
    ],
    [
      "MMTL's microstrips",
      section([plane(), layer(4, 10 * mil)], bus(2, 18 * mil, 32 * mil, 10 * mil, 1.4 * mil)),
      0.01,
      [110.15, -1.81],
      [296.83, 17.756],
    ],
    [
      "MMTL's trapezoids",
      section(
        [plane(), layer(4, 17.9 * mil), plane()],
        bus(2, 5.3 * mil, 14.7 * mil, 7.6 * mil, mil, { topWidth: 4.3 * mil }),
      ),
      0.01,
      [115.236, -3.848],
      [386.11, 12.893],
    ],
  ])("%s", (_name, geometry, tolerance, capacitances, inductances) => {
    const { C, L } = solved(geometry);
    capacitances.forEach((value, j) => expectWithin(C.data[j] * 1e12, value, j ? 0.02 : tolerance));
    inductances.forEach((value, j) => expectWithin(L.data[j] * 1e9, value, j ? 0.02 : tolerance));
  });

  test.each([
    [
      "microstrip",
      section([plane(), layer(4.5, 1.6 * mm, 0.02)], [strip(0, 1.6 * mm, 3 * mm, 35 * um)]),
      49.8,
      0.285,
      2.99,
    ],
    [
      "stripline",
      section([plane(), layer(4.1, 0.435 * mm, 0.02), plane()], [strip(0, 0.2 * mm, 0.15 * mm, 35 * um)]),
      50.2,
      3.1,
      3.685,
    ],
  ])("HFSS's %s", (_name, geometry, impedance, conductorLoss, dielectricLoss) => {
    const [wave] = propertiesOf(solveSection(geometry).model(1e9), 1e9).singles;
    expectWithin(wave.impedance, impedance, 0.02);
    expectWithin(wave.conductorLoss, conductorLoss, 0.1);
    expectWithin(wave.dielectricLoss, dielectricLoss, 0.1);
  });

  test("the thesis's stripline is 50 ohm at 10 GHz", () => {
    const { model } = solveSection(
      section([plane(), layer(3.4, 420 * um), plane()], [strip(0, 192.5 * um, 180 * um, 35 * um)]),
    );
    expectWithin(propertiesOf(model(1e10), 1e10).singles[0].impedance, 50, 0.03);
  });
});

test("a wide inclusion acts as a layer, and one of the layer's own permittivity as nothing", () => {
  const trace = [strip(0, 0.2 * mm, 0.15 * mm, 20 * um)];
  const slab = (dk, kind = "trapezoid") => [
    {
      material: { ...dielectric(dk), name: "other" },
      shape: { kind, x: 0, y: 0.1 * mm, width: 9 * mm, topWidth: 9 * mm, height: 0.1 * mm },
    },
  ];
  const even = [plane(), layer(3, 0.4 * mm), plane()];
  const layered = [plane(), layer(3, 0.1 * mm), layer(6, 0.1 * mm), layer(3, 0.2 * mm), plane()];
  expectWithin(
    solved(section(even, trace, slab(6))).C.data[0],
    solved(section(layered, trace)).C.data[0],
    1e-3,
  );
  expectWithin(
    solved(section(even, trace, slab(3, "ellipse"))).C.data[0],
    solved(section(even, trace)).C.data[0],
    1e-3,
  );
});

test("a small round inclusion adds the energy of a polarised cylinder", () => {
  // Under a wide strip the field is V / h, and a cylinder adds 2ε (ε′ − ε) / (ε′ + ε) times its area over h².
  const geometry = (dk) =>
    section(
      [plane(), layer(3, mm), plane()],
      [strip(0, 0.5 * mm, 5 * mm, 10 * um)],
      [{ material: { ...dielectric(dk), name: "rod" }, shape: wire(0, 0.25 * mm, 0.05 * mm).shape }],
    );
  const [without, withRod] = [3, 9].map((dk) => solved(geometry(dk), { tolerance: 1e-4 }).C.data[0]);
  expectWithin(withRod - without, (EPS0 * 3 * Math.PI * 0.025 ** 2) / 0.5 ** 2, 0.02);
});

test("a plane between two traces parts them, and the side below is the mirror of the side above", () => {
  const { C, R } = solved(
    section(
      [layer(4, 0.2 * mm), plane(), layer(4, 0.2 * mm)],
      [strip(0, 0.2 * mm, 0.3 * mm, 20 * um), strip(0, -0.255 * mm, 0.3 * mm, 20 * um)],
    ),
  );
  expect(C.data[1]).toBe(0);
  expectWithin(C.data[3], C.data[0], 1e-6);
  expectWithin(R.data[3], R.data[0], 1e-6);
});

test("a tighter tolerance is met, and the default one was honest", () => {
  const geometry = section([plane(), layer(4.5, 0.4 * mm)], bus(2, mm / 8, mm / 8, 0.4 * mm, 20 * um));
  const [coarse, fine] = [undefined, 5e-5].map((tolerance) => solved(geometry, { tolerance }));
  expect(fine.error).toBeLessThan(5e-5);
  expectWithin(coarse.C.data[0], fine.C.data[0], 2e-3);
});

test("random geometries give symmetric matrices: L and C positive definite, R and G semidefinite", () => {
  const length = (least, most) => fc.integer({ min: least, max: most }).map((value) => value * um);
  const traces = fc.array(
    fc.record({
      width: length(20, 600),
      height: length(2, 60),
      gap: length(10, 300),
      lift: fc.constantFrom(0, 0, 30 * um),
      round: fc.boolean(),
      coated: fc.boolean(),
      slope: fc.constantFrom(1, 0.7),
    }),
    { minLength: 1, maxLength: 3 },
  );
  const stack = fc.record({
    below: length(30, 500),
    cover: length(5, 200),
    dk: fc.constantFrom(1.2, 4, 11),
    closed: fc.boolean(),
    bundle: fc.option(length(-200, 400)),
  });
  fc.assert(
    fc.property(traces, stack, (items, { below, cover, dk, closed, bundle }) => {
      let x = 0;
      const conductors = items.map(({ width, height, gap, lift, round, coated, slope }) => {
        const more = {
          topWidth: slope * width,
          coating: coated ? { material: dielectric(3.3, 0.03), thickness: 15 * um } : undefined,
        };
        x += width + gap;
        return round
          ? wire(x - width / 2, below + lift + width / 2, width, more)
          : strip(x - width / 2, below + lift, width, height, more);
      });
      const layers = [
        plane(),
        layer(dk, below, 0.02),
        layer(3, cover, 0.001),
        ...(closed ? [layer(2, 0.7 * mm), plane()] : []),
      ];
      const inclusions =
        bundle === null
          ? []
          : [
              {
                material: dielectric(6, 0.005),
                shape: { kind: "ellipse", x: bundle, y: below - 25 * um, width: 200 * um, height: 40 * um },
              },
            ];
      const { model, error } = solveSection(section(layers, conductors, inclusions));
      expect(error).toBeLessThanOrEqual(2e-3);
      for (const [key, matrix] of [0, 1e6, 3e10].flatMap((f) => Object.entries(model(f)))) {
        const { values } = symmetricEigen(matrix);
        expect(largestGap(matrix.data, symmetrise(matrix).data)).toBeLessThanOrEqual(1e-12 * values[0]);
        expect(values.at(-1)).toBeGreaterThanOrEqual(
          "LC".includes(key) ? 1e-4 * values[0] : -1e-12 * values[0],
        );
      }
    }),
    { numRuns: 25 },
  );
});
