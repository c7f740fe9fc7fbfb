import { describe, expect, test } from "vitest";
import { MU0 } from "../../src/field/constants.js";
import { rlgc } from "../../src/index.js";
import { CABLES, shielded } from "../cases/cables.js";
import { testComparisons } from "../support/comparisons.js";
import { codesOf, failureOf } from "../support/environment.js";
import { lineFile } from "../support/lines.js";
import { expectWithin } from "../support/numbers.js";

describe("closed forms", () => testComparisons(CABLES));

const overPlane = (traces) =>
  lineFile({
    stackup: [{ plane: "copper", thickness: "35 um" }],
    twist: "20 mm",
    segments: [{ length: 1, traces }],
  });

test("a pair twisted over a plane is balanced, with the mean of a wire's inductance round its circle", async () => {
  const [radius, height] = [2e-5, 2e-3];
  const line = overPlane(
    [-1, 1].map((side) => ({ x: 0, diameter: 2 * radius, y: height + side * 1e-3 - radius })),
  );
  const result = await rlgc(line, { frequency: 1e10 });
  // The mean of ln(h + r cos θ) is ln((h + √(h² − r²)) / 2).
  const mean = (MU0 / (2 * Math.PI)) * Math.log((height + Math.sqrt(height ** 2 - 1e-6)) / radius);
  expectWithin(result.externalL[0][0], mean * Math.hypot(1, Math.PI / 10), 2e-4);
  expectWithin(result.C[1][1], result.C[0][0], 1e-5);
  expect(codesOf(result)).toContain("long-twist");
});

test("coax holds up to its TE₁₁ mode, and a target finds its wire", async () => {
  const { quasiTemLimit, target } = await rlgc(shielded({ diameter: "1.5 mm" }), {
    target: 75,
    vary: "diameter",
    frequency: 1e10,
  });
  expectWithin(target.value, 3e-3 * Math.exp((-75 * Math.sqrt(2.1)) / 59.958), 2e-3);
  expectWithin(quasiTemLimit, 299792458 / ((Math.PI / 2) * (3e-3 + target.value) * Math.sqrt(2.1)), 1e-6);
});

test.each([
  [shielded({ diameter: "1 mm", x: "1.1 mm" }), /trace 1 meets the shield/],
  [shielded({ diameter: "1 mm" }, { stackup: [] }), /stackup: it does not go with "shield"/],
  [
    shielded({ diameter: "1 mm" }, { shield: { width: "2 mm", height: "3 mm", thickness: "1 um" } }),
    /higher than it is wide/,
  ],
  [overPlane({ count: 2, diameter: "0.2 mm", pitch: "2 mm", y: "0.5 mm" }), /meets a plane/],
  [overPlane({ count: 2, width: "0.2 mm", thickness: "0.1 mm", pitch: "1 mm", y: "2 mm" }), /is not round/],
])("a cable that cannot be is refused (%#)", async (line, message) =>
  expect((await failureOf(() => rlgc(line))).message).toMatch(message),
);
