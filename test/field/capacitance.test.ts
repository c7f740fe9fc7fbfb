import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { EPS0 } from "../../src/field/constants.js";
import { solveSection } from "../../src/field/solve-section.js";
import { symmetrise } from "../../src/numeric/matrix.js";
import { symmetricEigen } from "../../src/numeric/symmetric-eigen.js";
import { CLOSED_FORMS, PUBLISHED, solved } from "../cases/capacitance.js";
import { bus, dielectric, layer, mm, plane, section, strip, um, wire } from "../cases/sections.js";
import { testComparisons } from "../support/comparisons.js";
import { expectWithin, largestGap } from "../support/numbers.js";

describe("closed forms", () => testComparisons(CLOSED_FORMS));
describe("published and independent figures", () => testComparisons(PUBLISHED));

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
    1e-6,
  );
  expectWithin(
    solved(section(even, trace, slab(3, "ellipse"))).C.data[0],
    solved(section(even, trace)).C.data[0],
    1e-6,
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
  expectWithin(withRod - without, (EPS0 * 3 * Math.PI * 0.025 ** 2) / 0.5 ** 2, 5e-3);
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

test.each([[[plane()]], [[]]])(
  "G is the loss tangent times the slope of C against dk, with a plane or none (%#)",
  (planes) => {
    const traces = [0, 1].map((i) =>
      strip(0.4 * i * mm, (1 + 0.1 * i) * mm, 0.2 * mm, 20 * um, { ground: i === 1 }),
    );
    const [low, high] = [3.99, 4.01].map((dk) => solved(section([...planes, layer(dk, mm, 0.01)], traces)));
    expectWithin(
      (low.G.data[0] + high.G.data[0]) / 2,
      (2e9 * Math.PI * 0.04 * (high.C.data[0] - low.C.data[0])) / 0.02,
      5e-5,
    );
  },
);

test("a tighter tolerance is met, and the default one was honest", () => {
  const geometry = section([plane(), layer(4.5, 0.4 * mm)], bus(2, mm / 8, mm / 8, 0.4 * mm, 20 * um));
  const [coarse, fine] = [undefined, 5e-5].map((tolerance) => solved(geometry, { tolerance }));
  expect(fine.error).toBeLessThan(5e-5);
  expectWithin(coarse.C.data[0], fine.C.data[0], 8e-4);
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
