/** Whole commands on real files, which are not part of the repository. Without them these tests are skipped. */
import { describe, expect, test } from "vitest";
import { build, calibrate, info, readTouchstone, solve } from "../../src/index.js";
import { largestDistance } from "../../src/numeric/complex-matrix.js";
import { interpolate, range } from "../../src/numeric/grid.js";
import { packageStepError } from "../cases/package-step.js";
import { engines, hasShared, inRepo, scratch, shared } from "../support/environment.js";
import { expectWithin } from "../support/numbers.js";

const networkFile = (name: string): string => shared("networks", name);

describe.skipIf(!hasShared)("the package", () => {
  const source = inRepo("models", "package.yaml");

  test("has the reference's S, and perturbation and chain agree", async () => {
    const { network } = readTouchstone(networkFile("package.s12p"));
    const [series, chain] = await Promise.all(
      (["perturbation", "chain"] as const).map((method) =>
        solve(source, { method, frequencies: network.frequencies }),
      ),
    );
    expect([series.method, chain.method]).toEqual(["perturbation", "chain"]);
    expect(largestDistance(series.network.s, network.s)).toBeLessThan(7e-3);
    expect(largestDistance(series.network.s, chain.network.s)).toBeLessThan(1e-6);
  });

  test.each(engines)(
    "has a step within 3 mV of the computed reference at all 12 ports, on the %s engine",
    async (engine) => {
      const reference = shared("reference", "package-step.csv");
      expect(await packageStepError(source, reference, { output: scratch()(), engine })).toBeLessThan(3e-3);
    },
  );

  test("has its through paths inferred", async () => {
    expect((await info(networkFile("package.s12p"))).paths).toEqual(range(6).map((i) => [i + 1, i + 7]));
  });
});

describe.skipIf(!hasShared)("the measured microstrip", () => {
  test("builds, and its step arrives when its permittivity says", async () => {
    const result = await build(networkFile("MSL100.s2p"), { output: scratch()() });
    expect(result).toMatchObject({
      passive: true,
      accepted: true,
      step: { finalValue: expect.closeTo(0.5, 2) },
    });
    expect(result.step.delay).toBeGreaterThan((0.1 * Math.sqrt(3.33)) / 3e8);
    expect(result.step.delay).toBeLessThan(7.2e-10);
  });

  test("has its permittivity and loss once it is calibrated up to 2 GHz", async () => {
    const { comparison } = await calibrate(inRepo("models", "measured-microstrip.yaml"), {
      measurements: ["MSL100.s2p", "MSL200.s2p"].map(networkFile),
      lengths: [0.1, 0.2],
      to: 2e9,
    });
    const frequencies = comparison.map(({ frequency }) => frequency);
    const at = (key: "modelPermittivity" | "modelLoss", f: number): number =>
      interpolate(
        frequencies,
        comparison.map((row) => row[key]),
        f,
      );
    for (const [f, permittivity, loss] of [
      [1e9, 3.331, 2.65],
      [2e9, 3.324, 5.09],
    ]) {
      expectWithin(at("modelPermittivity", f), permittivity, 4e-3);
      expectWithin(at("modelLoss", f), loss, 0.035);
    }
  });
});
