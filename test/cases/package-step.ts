/** The thesis's package against a reference that was computed apart from this program. */
import { readFileSync } from "node:fs";
import { build } from "../../src/index.js";
import { interpolate, range } from "../../src/numeric/grid.js";
import type { EngineOptions } from "../../src/spice/runner.js";

function columnsOf(path: string): number[][] {
  const rows = readFileSync(path, "utf8").trim().split("\n").slice(1);
  const cells = rows.map((row) => row.split(",").map(Number));
  return cells[0].map((_, i) => cells.map((row) => row[i]));
}

/** The largest difference in volts, at any of the 12 ports, between the step that `build` writes and the reference. */
export async function packageStepError(
  source: string,
  reference: string,
  options: EngineOptions & { output: string },
): Promise<number> {
  const { files } = await build(source, options);
  const [[time, ...found], [times, ...expected]] = [files.step, reference].map(columnsOf);
  return Math.max(
    ...range(12).flatMap((port) =>
      times.map((t, k) => Math.abs(interpolate(time, found[port], t) - expected[port][k])),
    ),
  );
}
