import fc from "fast-check";
import { expect, test } from "vitest";
import {
  argMax,
  extent,
  interpolate,
  intervalOf,
  linspace,
  logspace,
  quantile,
  sortedDistinct,
} from "../../src/numeric/grid.js";

const values = fc.uniqueArray(fc.integer({ min: -99, max: 99 }), { minLength: 2 });

test("grids hit their ends and whole decades exactly", () => {
  expect([...linspace(1, 3, 5)]).toEqual([1, 1.5, 2, 2.5, 3]);
  expect(linspace(0.1, 0.7, 7).at(-1)).toBe(0.7);
  expect([...logspace(1e3, 1e9, 7)]).toEqual([1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9]);
});

test("a look-up finds the interval that a plain search does, and interpolation gives a straight line back", () => {
  fc.assert(
    fc.property(values, fc.integer({ min: -120, max: 120 }), (unsorted, x) => {
      const xs = unsorted.toSorted((a, b) => a - b);
      expect(intervalOf(xs, x)).toBe(
        Math.max(
          0,
          xs.slice(0, -1).findLastIndex((own) => own <= x),
        ),
      );
      const line = xs.map((own) => 3 * own + 1);
      expect(interpolate(xs, line, x)).toBeCloseTo(3 * Math.min(xs.at(-1), Math.max(xs[0], x)) + 1, 10);
    }),
  );
});

test("extremes and quantiles are those of the sorted list", () => {
  fc.assert(
    fc.property(values, (list) => {
      const sorted = list.toSorted((a, b) => a - b);
      expect(extent(list)).toEqual([sorted[0], sorted.at(-1)]);
      expect([list[argMax(list)], quantile(list, 0), quantile(list, 1)]).toEqual([
        sorted.at(-1),
        sorted[0],
        sorted.at(-1),
      ]);
    }),
  );
  expect(quantile([40, 10, 20], 0.625)).toBe(25);
});

test("near repeats are dropped", () => {
  expect(sortedDistinct([3, 1, 1, 2.05, 2], 0.1)).toEqual([1, 2, 3]);
});
