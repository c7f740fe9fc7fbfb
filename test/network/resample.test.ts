import { expect, test } from "vitest";
import { gains } from "../../src/network/quality.js";
import { resampler } from "../../src/network/resample.js";
import { midpoints } from "../../src/network/sweep.js";
import { add, complex, polar } from "../../src/numeric/complex.js";
import { largestDistance } from "../../src/numeric/complex-matrix.js";
import { linspace, logspace } from "../../src/numeric/grid.js";
import { fromAbcd, networkOf } from "../support/lines.js";

const frequencies = linspace(0, 1e10, 101);
const between = midpoints(frequencies).subarray(4, -4);
const reflection = (at, late) =>
  networkOf(at, (f) => [add(polar(0.5, 0), polar(0.1, -2 * Math.PI * f * late))]);

test("a weak echo near the middle of the time window is followed, and the error is foreseen", () => {
  const data = resampler(reflection(frequencies, 4.8e-9));
  const error = largestDistance(data.at(between).s, reflection(between, 4.8e-9).s);
  expect(error).toBeLessThan(0.011);
  expect(data.error(1e10)).toBeGreaterThan(error / 2);
  expect(resampler(reflection(frequencies, 5e-10)).error(1e10)).toBeLessThan(1e-4);
});

test("passive samples are passive between them, however badly they are spaced", () => {
  const scattered = networkOf(frequencies, (f) => [polar(1, (f / 1e8) ** 2)]);
  expect(Math.max(...gains(resampler(scattered).at(between)))).toBeLessThan(1 + 1e-12);
});

test.each([
  [10, 2e-4],
  [50, 1e-7],
])("a capacitor with %d samples a decade is followed through its resonance and above", (perDecade, bound) => {
  const capacitor = (at) =>
    networkOf(at, (f) => {
      const omega = 2 * Math.PI * f;
      return fromAbcd([
        complex(1),
        complex(0.02, omega * 5e-10 - 1 / (omega * 1e-7)),
        complex(0),
        complex(1),
      ]);
    });
  const own = logspace(1e3, 1e10, 7 * perDecade + 1);
  const middles = midpoints(own).filter((f) => f > 1e6);
  expect(largestDistance(resampler(capacitor(own)).at(middles).s, capacitor(middles).s)).toBeLessThan(bound);
});
