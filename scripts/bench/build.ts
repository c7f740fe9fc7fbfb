import { join } from "node:path";
import { blocks, figure, table } from "../support/markdown.js";
import type { Context } from "../support/page.js";
import { model } from "../support/paths.js";
import { builtRelease, RELEASE } from "../support/release.js";
import { command } from "../support/timing.js";

const ROUNDS = 3;

export default async function ({ scratch }: Context): Promise<string> {
  const args = ["build", model("package"), "-o", join(scratch, "package")];
  const [now, before] = [await command(args, ROUNDS), await command(args, ROUNDS, builtRelease())];
  const row = [
    "`build models/package.yaml`",
    figure(now.seconds),
    Math.round(now.megabytes),
    figure(before.seconds),
    figure(before.seconds / now.seconds),
  ];
  return blocks("## From geometry to report", table(["Command", "s", "MB", `${RELEASE}, s`, "Ratio"], [row]));
}
