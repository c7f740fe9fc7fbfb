/** Whole commands, and how each stage grows with its input. */
import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { drawNormal, seededRandom } from "../../dist/numeric/random.js";
import { blocks, figure, table } from "../support/markdown.js";
import type { Context } from "../support/page.js";
import { model } from "../support/paths.js";
import { command } from "../support/timing.js";

/** A four-port of random numbers, of about this many megabytes. */
function largeTouchstone(folder: string, megabytes: number): string {
  const path = join(folder, `large${megabytes}.s4p`);
  const random = seededRandom(1);
  const row = (): string =>
    Array.from({ length: 8 }, () => (0.1 * drawNormal(random)).toExponential(9)).join(" ");
  writeFileSync(path, "# Hz S RI R 50\n");
  for (let [size, f] = [0, 0]; size < megabytes * 1e6;) {
    const text = Array.from(
      { length: 1000 },
      () => `${(f += 1e5)} ${[row(), row(), row(), row()].join("\n")}\n`,
    ).join("");
    appendFileSync(path, text);
    size += text.length;
  }
  return path;
}

function studyOf(folder: string, samples: number): string {
  const path = join(folder, `study${samples}.yaml`);
  const text = readFileSync(model("studies/random-pair"), "utf8").replace(
    "../random-pair.yaml",
    JSON.stringify(model("random-pair")),
  );
  writeFileSync(path, text.replace(/samples: \d+/, `samples: ${samples}`));
  return path;
}

export default async function ({ scratch }: Context): Promise<string> {
  const cases: [string, (scale: number) => string[]][] = [
    ["`info` on a Touchstone file, from 10 MB", (scale) => ["info", largeTouchstone(scratch, 10 * scale)]],
    [
      "`study` of the random pair, from 200 samples",
      (scale) => ["study", studyOf(scratch, 200 * scale), "-o", join(scratch, `study${scale}`)],
    ],
  ];
  const rows = [];
  for (const [label, argsOf] of cases) {
    const [small, big] = [await command(argsOf(1)), await command(argsOf(10))];
    const megabytes = [small, big].map((own) => Math.round(own.megabytes)).join(", ");
    rows.push([
      label,
      figure(small.seconds),
      figure(big.seconds),
      figure(big.seconds / small.seconds),
      megabytes,
    ]);
  }
  const help = await command(["--help"], 10);
  return blocks(
    "## Start-up, and growth at ten times the size",
    `\`nutl --help\` takes ${figure(help.seconds, 2)} s and ${Math.round(help.megabytes)} MB. Fixed costs such as that keep these ratios below ten.`,
    table(["Case", "s", "Ten times, s", "Ratio", "MB"], rows),
  );
}
