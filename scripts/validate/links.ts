/** Links against closed forms, ngspice and scikit-rf. */
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { readTouchstone, solve } from "../../src/index.js";
import { largestDistance } from "../../src/numeric/complex-matrix.js";
import { range } from "../../src/numeric/grid.js";
import {
  chainError,
  dcBlock,
  linkFile,
  otherGridsError,
  randomTopologyError,
  stubError,
  tenBlocksError,
} from "../../test/cases/links.js";
import { readBackError } from "../../test/cases/sweeps.js";
import { blocks, error, figure, percent, table } from "../support/markdown.js";
import { type Context, dataFile, Unavailable } from "../support/page.js";
import { inRepo } from "../support/paths.js";

const SEEDS = 40;

async function worstOf(count: number, errorOf: (seed: number) => Promise<number>): Promise<number> {
  let worst = 0;
  for (const seed of range(count)) worst = Math.max(worst, await errorOf(seed + 1));
  return worst;
}

async function cascadeRow(context: Context): Promise<string[]> {
  const { scratch, skrf, python } = context;
  const files = ["diff_dut.s4p", "long-pair.s4p"].map((name) => dataFile(context, "networks", name));
  const output = join(scratch, "cascade.s4p");
  const run = spawnSync(python, [inRepo("scripts/validate/skrf_connect.py"), ...files, output], {
    env: { ...process.env, PYTHONPATH: skrf },
    encoding: "utf8",
  });
  if (run.status !== 0)
    throw new Unavailable(`scikit-rf did not run (${run.stderr.trim().split("\n").pop()}). Give --skrf`);
  const expected = readTouchstone(output).network;
  const { network } = await solve(linkFile(scratch, { chain: files.map((input) => ({ input })) }), {
    frequencies: expected.frequencies,
  });
  const against = `scikit-rf's \`connect\`, on their ${expected.frequencies.length} common samples`;
  return [
    "diff_dut.s4p and long-pair.s4p in cascade",
    against,
    error(largestDistance(network.s, expected.s)),
  ];
}

export default async function (context: Context): Promise<string> {
  const { scratch } = context;
  const rows = [
    ["A chain of lines, R, L and C", "the product of ABCD matrices", error(await chainError(scratch))],
    ["An open and a shorted stub", "the same", error(await stubError(scratch))],
    [
      `${SEEDS} random topologies of 14 blocks`,
      "an AC run of ngspice",
      error(await worstOf(SEEDS, (seed) => randomTopologyError(scratch, seed))),
    ],
    await cascadeRow(context),
    [
      "Two files on different grids, between their samples",
      "the closed form of both",
      error(await otherGridsError(scratch)),
    ],
    ["A tapered pair as ten blocks", "the line in one piece", error(await tenBlocksError(scratch))],
  ];
  const { leak, height, unblocked } = await dcBlock(scratch);
  const delay = await worstOf(SEEDS, (seed) =>
    readBackError(1e-3 * 1e5 ** (seed / SEEDS), 25 + ((37 * seed) % 75)),
  );
  return blocks(
    "## Links",
    table(["Link", "Compared with", "Largest error in S"], rows),
    `A 220 nF capacitor between two lines passes ${figure(leak)} at DC. The eye behind it is ${figure(1e3 * height, 4)} mV high at 10 Gb/s, and ${figure(1e3 * unblocked, 4)} mV with a wire in its place.`,
    `${SEEDS} lines from 1 mm to 100 m long, of 25 to 100 ohm, were solved with the default sweep, written and read back. The phase in each file gives the line's delay within ${percent(delay)}.`,
  );
}
