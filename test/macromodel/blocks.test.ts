import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { evaluateModel, solve, step } from "../../src/index.js";
import { fitBlocks, planOfModel } from "../../src/macromodel/blocks/fit-blocks.js";
import { excessOf, misfitOf } from "../../src/macromodel/blocks/misfit.js";
import { piecesOf } from "../../src/macromodel/model/model.js";
import { gains } from "../../src/network/quality.js";
import { largestDistance } from "../../src/numeric/complex-matrix.js";
import { linspace, logspace, range } from "../../src/numeric/grid.js";
import { dot, maxAbs } from "../../src/numeric/matrix.js";
import { elementCount } from "../../src/spice/subcircuit.js";
import { busSegment, lineOf } from "../cases/subcircuits.js";
import { largestGap } from "../support/numbers.js";
import { fitSmallest } from "../support/fit.js";

/** Off the grid that any fit was made on. */
const frequencies = linspace(1.7e6, 9.99e9, 173);

async function fitted(line, options = {}) {
  const result = await fitSmallest(line, options);
  const { network } = await solve(line, { frequencies, tolerance: 1e-6 });
  return { ...result, misfit: misfitOf(result.model, network), elements: elementCount(result.model) };
}

describe("a uniform line", () => {
  test("without loss is one ideal line for each conductor", async () => {
    const { order, misfit, passive, elements, warnings } = await fitted(lineOf(busSegment(3, 1.2)));
    expect([order, passive, warnings, elements]).toEqual([3, true, [], 132]);
    expect(misfit.maxError).toBeLessThan(6e-5);
  });

  test("with a loss far below the tolerance keeps its resistance, and exactly if that is asked for", async () => {
    const ohmsWith = async (options) => {
      const { model } = await fitSmallest(lineOf(busSegment(2, 0.05, 1)), options);
      return 100 / evaluateModel(model, [0]).s[2 * 2] - 100;
    };
    expect(Math.abs((await ohmsWith({})) / 0.05 - 1)).toBeLessThan(0.06);
    expect(Math.abs((await ohmsWith({ dc: "keep" })) / 0.05 - 1)).toBeLessThan(0.005);
  });

  test("grows with its conductors, apart from the transformer", async () => {
    const perConductor = async (n) =>
      ((await fitted(lineOf(busSegment(n, 0.1, 2)))).elements - 6 * n * n) / n;
    expect((await perConductor(5)) / (await perConductor(2))).toBeLessThan(1.3);
  });

  test("of any size, loss and impedance meets the tolerance off its grid, and is passive", () =>
    fc.assert(
      fc.asyncProperty(
        fc.integer({ min: 2, max: 4 }),
        fc.constantFrom(0.004, 0.05, 0.2),
        fc.constantFrom(0, 3, 40),
        fc.integer({ min: 25, max: 120 }),
        async (...segment) => {
          const { model, maxError, misfit, passive } = await fitted(lineOf(busSegment(...segment)));
          expect([passive, maxError < 2e-3]).toEqual([true, true]);
          expect(misfit.maxError).toBeLessThan(1.2 * maxError);
          expect(maxAbs(gains(evaluateModel(model, logspace(1e3, 1e13, 300))))).toBeLessThan(1);
        },
      ),
      { seed: 7, numRuns: 4 },
    ));

  test("keeps together the modes that its loss couples", async () => {
    const { rlgc, length } = busSegment(3, 0.05);
    // Two traces of a pair that differ in resistance turn one of its modes into the other.
    const L = [
      [rlgc.L[0][0], 6e-8, 0],
      [6e-8, rlgc.L[0][0], 0],
      [0, 0, 4e-7],
    ];
    const C = [
      [1e-10, -1e-11, 0],
      [-1e-11, 1e-10, 0],
      [0, 0, 1.2e-10],
    ];
    const R = [
      [5, 0, 0],
      [0, 80, 0],
      [0, 0, 5],
    ];
    const { model, misfit } = await fitted(lineOf({ length, rlgc: { L, C, R } }));
    expect(model.modal.groups.map(({ ports }) => ports).sort()).toEqual([2, 4]);
    expect(misfit.maxError).toBeLessThan(2e-3);
  });

  test("invents no crosstalk between traces that are far apart", async () => {
    const pair = (self, mutual) => [
      [self, mutual],
      [mutual, self],
    ];
    const rlgc = {
      L: pair(3e-7, 1e-11),
      C: pair(1.2e-10, -1e-15),
      R: [
        [30, 0],
        [0, 30],
      ],
    };
    const { errors, peaks } = (await fitted(lineOf({ length: 0.2, rlgc }))).misfit;
    expect([peaks[3] < 1e-3, errors[3] < 0.1 * peaks[3], errors[1] < 1e-5]).toEqual([true, true, true]);
  });

  test("is smaller when it is sized for an edge, and its step is still right", async () => {
    const line = lineOf(busSegment(3, 0.3, 25));
    const [full, sized] = [await fitSmallest(line), await fitSmallest(line, { edge: 1e-9 })];
    expect([!!sized.model.modal, sized.measure, sized.accepted, sized.model.edge]).toEqual([
      true,
      "step",
      true,
      1e-9,
    ]);
    expect(elementCount(sized.model)).toBeLessThan(elementCount(full.model));
    const [found, expected] = await Promise.all(
      [sized.model, line].map((source) => step(source, { rise: 1e-9, stop: 1e-8, engine: "direct" })),
    );
    expect(maxAbs(found.voltages.map((own, i) => largestGap(own, expected.voltages[i])))).toBeLessThan(2e-3);
  });

  test("follows the options of the fit", async () => {
    const line = lineOf(busSegment(2, 0.05, 10));
    expect((await fitted(line, { tolerance: 1e-4 })).misfit.maxError).toBeLessThan(1e-4);
    expect((await fitSmallest(line, { delay: "off" })).model.delays).toEqual([0]);
    expect((await fitSmallest(line, { maxOrder: 6 })).order).toBeLessThanOrEqual(6);
  });
});

describe("a line of long segments joined by short ones", () => {
  const [long, neck] = [busSegment(3, 0.15, 5), busSegment(3, 0.003, 5, 80)];

  test("is its segments joined, at a fraction of the size of one fit", async () => {
    const line = lineOf(neck, long, neck, busSegment(3, 0.002, 5, 30));
    const { model, misfit, passive, elements } = await fitted(line);
    expect([passive, model.joined.blocks.map((block) => !!block.model.modal)]).toEqual([
      true,
      [true, true, false],
    ]);
    expect(misfit.maxError).toBeLessThan(2e-3);
    expect(elements).toBeLessThan(1200);
  });

  test("has its blocks fitted more closely where it rings, and reports the errors of the whole", async () => {
    const line = lineOf(busSegment(2, 0.06, 1, 200), busSegment(2, 0.06, 1, 12), busSegment(2, 0.06, 1, 200));
    const { model, maxError, rmsError } = await fitSmallest(line);
    const { network } = await solve(line, { frequencies: linspace(0, 1e10, 2001), tolerance: 1e-6 });
    const gaps = evaluateModel(model, network.frequencies).s.map((value, at) => value - network.s[at]);
    expect([!!model.joined, maxError < 2e-3]).toEqual([true, true]);
    expect(rmsError / Math.sqrt((2 * dot(gaps, gaps)) / gaps.length)).toBeCloseTo(1, 0.7);
  });

  test("fits a repeated segment once", async () => {
    const { model, misfit } = await fitted(
      lineOf({ repeat: 3, segments: [busSegment(2, 0.1, 5), busSegment(2, 0.002, 5, 70)] }),
    );
    expect([model.joined.blocks.length, new Set(piecesOf(model)).size]).toEqual([6, 4]);
    expect(misfit.maxError).toBeLessThan(2e-3);
  });

  test("is one fit where that is smaller", async () => {
    const { model } = await fitSmallest(lineOf(...range(6).map(() => busSegment(1, 0.04, 5, 50))));
    expect(model.joined).toBeUndefined();
  });
});

test("a weak entry is held to a tenth of its peak, and no closer than a tenth of the tolerance", () => {
  const excess = (error, peak, holds = true) => excessOf({ errors: [error], peaks: [peak] }, 2e-3, holds);
  const found = [excess(1e-3, 1), excess(1e-3, 5e-3), excess(1e-3, 1e-6), excess(1e-3, 1e-6, false)];
  expect(found).toEqual([0.5, 2, 5, 0.5].map((value) => expect.closeTo(value, 9)));
});

test("a joined model goes into another as its own blocks, and zero ohms make one node of two", async () => {
  const { model } = await fitSmallest(lineOf(busSegment(2, 0.002, 5, 80), busSegment(2, 0.15, 5)));
  const blocks = [
    ...planOfModel(model, ["a", "b", "c", "inner"], "x"),
    { element: "L", value: 0, nodes: ["inner", "d"] },
    { element: "C", value: 0, nodes: ["a", "0"] },
  ];
  const data = evaluateModel(model, frequencies);
  const again = (await fitBlocks({ blocks, ports: ["a", "b", "c", "d"] }, data, {})).fit.model;
  expect(again.joined.blocks.map(({ kind }) => kind)).toEqual(["model", "model"]);
  expect(largestDistance(evaluateModel(again, frequencies).s, data.s)).toBeLessThan(1e-12);
});
