import { expect, test } from "vitest";
import { missedDelay } from "../../src/field/warnings.js";
import { layer, mm, plane, section, strip, um } from "../cases/sections.js";

const [height, copper] = [1.55 * mm, 50 * um];
const board = layer(4.4, height);
const trace = strip(0, height, 3 * mm, copper);
const microstrip = section([plane(), board], [trace]);

// The effective dk of scikit-rf's MSL100 and MSL200, and of the quasi-TEM model calibrated on them.
test.each([
  [4.9e9, 3.377, 3.285],
  [7.4e9, 3.446, 3.273],
  [9.9e9, 3.512, 3.264],
])("at %d Hz the missed delay errs high of the measured one, by under 30 %", (f, measured, modelled) => {
  const ratio = missedDelay(microstrip, f) / (Math.sqrt(measured / modelled) - 1);
  expect(ratio).toBeGreaterThan(1);
  expect(ratio).toBeLessThan(1.3);
});

test("a trace under the board misses as much as one on top", () => {
  const under = section([board, plane(copper)], [strip(0, -height - 2 * copper, 3 * mm, copper)]);
  expect(missedDelay(under, 5e9)).toBeCloseTo(missedDelay(microstrip, 5e9), 12);
});

test.each([
  ["a stripline", [plane(), board, board, plane()]],
  ["a buried trace", [plane(), board, board]],
  ["a trace in air", [plane()]],
])("%s misses no delay", (_, layers) => expect(missedDelay(section(layers, [trace]), 1e10)).toBe(0));
