import { setImmediate } from "node:timers/promises";
import { expect, test } from "vitest";
import { step } from "../../src/index.js";
import { spareWork } from "../../src/workflow/build/spare-work.js";
import { engines, inRepo } from "../support/environment.js";

test.each([
  [undefined, 1],
  [600, 0],
])(
  "with a timeout of %s, spare work is done %d times while ngspice runs, and once in all",
  async (timeout, during) => {
    let runs = 0;
    const stages = [];
    const { onProgress, result } = spareWork(() => ++runs, {
      timeout,
      onProgress: ({ stage }) => stages.push(stage),
    });
    await step(inRepo("models", "tapered-microstrip.yaml"), {
      engine: engines[0],
      rise: 1e-10,
      timeout,
      onProgress,
    });
    expect(runs).toBe(during);
    expect([result(), result()]).toEqual([1, 1]);
    expect(stages).toContain("Solving the line");
  },
);

test("spare work that fails does so for the caller, and not in the background", async () => {
  const { onProgress, result } = spareWork(() => JSON.parse("{"), {});
  onProgress({ stage: "Running ngspice" });
  await setImmediate();
  expect(result).toThrow(SyntaxError);
});
