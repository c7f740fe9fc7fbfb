/** The example studies, by the command, on every core. */
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { blocks, figure, percent, table } from "../support/markdown.js";
import type { Context } from "../support/page.js";
import { inRepo } from "../support/paths.js";
import { command } from "../support/timing.js";

const STUDIES = {
  "random-pair": "Two losses, with random variation along the line",
  "pair-eye": "The height of a 16 Gb/s eye, with a new cross-section for each sample",
};

export default async function ({ scratch }: Context): Promise<string> {
  const rows = [];
  for (const [name, limits] of Object.entries(STUDIES)) {
    const args = ["study", inRepo(`models/studies/${name}.yaml`), "-o", join(scratch, name), "--json"];
    const { seconds, megabytes, json } = await command<{ samples: number; yield: number }>(args);
    rows.push([
      `\`${name}.yaml\``,
      limits,
      json.samples,
      percent(json.yield, 3),
      figure(seconds),
      figure(megabytes),
    ]);
  }
  return blocks(
    "## Studies",
    `\`nutl study\` on the files of \`models/studies/\`, whole process, with ${availableParallelism()} threads.`,
    table(["Study", "Limits", "Samples", "Yield", "s", "MB"], rows),
  );
}
