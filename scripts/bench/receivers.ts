import { comCases } from "../../test/cases/com.js";
import { blocks, figure, table } from "../support/markdown.js";
import { type Context, dataFile } from "../support/page.js";
import { command } from "../support/timing.js";

const ROUNDS = 2;
const OPTIMISED =
  "--drive differential --ffe auto --ctle auto --dfe 14 --noise 1mV --rj 0.01 --dj 0.05".split(" ");

export default async function (context: Context): Promise<string> {
  dataFile(context, "com");
  const cases = comCases(context.data);
  const rows = [];
  for (const { label, thru, config, fext, next, seconds: tool } of cases) {
    const aggressors = fext.length > 0 ? ["--fext", fext.join(), "--next", next.join()] : [];
    const { seconds, megabytes } = await command(["com", thru, "--config", config, ...aggressors], ROUNDS);
    rows.push([`\`com\`: ${label}`, figure(seconds), Math.round(megabytes), Math.round(tool)]);
  }
  const eyes = [
    ["the VITA example at 25.8 Gb/s", [cases[0].thru, "--rate", "25.78125Gbps"]],
    [
      "chip to chip, PAM4 at 106 Gb/s",
      [cases[2].thru, "--rate", "106.25Gbps", "--modulation", "pam4", "--ber", "1e-6"],
    ],
  ] as const;
  for (const [label, args] of eyes) {
    const { seconds, megabytes } = await command(["eye", ...args, ...OPTIMISED], ROUNDS);
    rows.push([`\`eye\`: ${label}`, figure(seconds), Math.round(megabytes), ""]);
  }
  return blocks(
    "## COM and statistical eyes",
    "The eyes search the FFE and the CTLE, with 14 DFE taps, noise and jitter. The times of the IEEE's tool are stored with its results, from a run under Octave on such a machine; the last includes ERL.",
    table(["Command", "s", "MB", "The IEEE's tool, s"], rows),
  );
}
