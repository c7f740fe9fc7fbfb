import { expect, test } from "vitest";
import { sParameter } from "../../src/network/network.js";
import { completeOnePath } from "../../src/network/one-path.js";
import { complex, polar } from "../../src/numeric/complex.js";
import { codesOf } from "../support/environment.js";
import { networkOf } from "../support/lines.js";

const band = Float64Array.of(1e6, 2e6, 3e6);
const reflected = (f: number) => polar(0.1, f / 1e6);
const passed = (f: number) => polar(0.9, -f / 1e7);
const zero = complex(0);

test.each([0, 1e-10])("S12 and S22 of %d are completed by symmetry, with a warning", (blank) => {
  const given = networkOf(band, (f) => [reflected(f), complex(blank), passed(f), complex(blank)]);
  const result = completeOnePath(given);
  expect(result.network).toEqual(networkOf(band, (f) => [reflected(f), passed(f), passed(f), reflected(f)]));
  expect(codesOf(result)).toEqual(["one-path"]);
  expect(sParameter(given, 1, 2)[0].re).toBe(blank);
});

test.each([
  ["an ideal isolator", (f: number) => [zero, zero, passed(f), zero]],
  ["a real one", (f: number) => [reflected(f), complex(1e-6), passed(f), zero]],
  ["a reflection alone", (f: number) => [reflected(f), zero, zero, zero]],
  ["one measured sample of S22", (f: number) => [reflected(f), zero, passed(f), complex(0, +(f === 3e6))]],
])("%s is left as it is", (_name, entries) => {
  const network = networkOf(band, entries);
  expect(completeOnePath(network)).toEqual({ network, warnings: [] });
});
