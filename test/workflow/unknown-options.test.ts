import { expect, test, vi } from "vitest";
import { eye, fit, formatTouchstone, info, step, study } from "../../src/workflow/library.js";
import { complex, polar } from "../../src/numeric/complex.js";
import { linspace } from "../../src/numeric/grid.js";
import { failureOf, inRepo } from "../support/environment.js";
import { networkOf } from "../support/lines.js";

const line = networkOf(linspace(0, 4e10, 41), (f) => {
  const through = polar(0.9, -2 * Math.PI * f * 2e-11);
  return [complex(0), through, through, complex(0)];
});
const direct = { engine: "direct" };

test.each([
  [fit, { tolerence: 1e-3 }, 'fit() has no option "tolerence", so it is ignored. Did you mean "tolerance"?'],
  [fit, { fit: { maxOrder: 4 } }, "Give maxOrder without it."],
  [step, { ...direct, tolerance: 1e-3 }, "Did you mean fit: { tolerance }?"],
  [step, { ...direct, maxorder: 4 }, "Did you mean fit: { maxOrder }?"],
  [step, { ...direct, terminate: { 2: 75 } }, 'Did you mean "terminations"?'],
  [
    eye,
    { ...direct, bits: 200, mask: { width: 0.2, height: 0.1, tpo: 0.1 } },
    '"mask" of eye() has no option "tpo"',
  ],
  [info, { colour: "red", absent: undefined }, "It has paths, pairs, "],
])("an unknown option is named first, with the one that was meant (%#)", async (call, options, message) => {
  const heard = [];
  const { warnings } = await call(line, { ...options, onWarning: (warning) => heard.push(warning) });
  const expected = [{ code: "unknown-option", message: expect.stringContaining(message) }];
  expect([warnings.filter(({ code }) => code === "unknown-option"), heard.slice(0, 1)]).toEqual([
    expected,
    expected,
  ]);
});

test("a function that returns only text leaves the warning to Node", () => {
  const emit = vi.spyOn(process, "emitWarning").mockImplementation(() => undefined);
  expect(formatTouchstone(line, { fromat: "db" })).toBe(formatTouchstone(line));
  expect(emit.mock.calls).toEqual([
    [expect.stringContaining('"format"?'), { type: "NutlWarning", code: "unknown-option" }],
  ]);
  emit.mockRestore();
});

test("an error that the misspelling may have caused says so", async () => {
  const error = await failureOf(() => study(inRepo("none.yaml"), { ouput: "out" }));
  expect(error.message).toMatch(/cannot read[^]*Did you mean "output"/);
});
