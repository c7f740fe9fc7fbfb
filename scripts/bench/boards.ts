/** The time and memory from a real board to its report. */
import { statSync } from "node:fs";
import { join } from "node:path";
import { blocks, figure, table } from "../support/markdown.js";
import { type Context, dataFile } from "../support/page.js";
import { command } from "../support/timing.js";

const PAIR = ["--net", "/CM5/PCIE_PI.RX_P", "--net", "/CM5/PCIE_PI.RX_N"];

export default async function (context: Context): Promise<string> {
  const board = dataFile(context, "boards", "cm5-minima.kicad_pcb");
  const runs: [title: string, args: string[], rounds: number][] = [
    ["`nets`", ["nets", board], 3],
    ["`extract` of the pair", ["extract", board, ...PAIR, "-o", join(context.scratch, "link")], 2],
    ["`solve` of the pair", ["solve", board, ...PAIR, "-o", join(context.scratch, "pair.s4p")], 2],
    [
      "`build` of the pair: subcircuit, step, eye and report",
      ["build", board, ...PAIR, "-o", join(context.scratch, "out")],
      2,
    ],
  ];
  const rows = [];
  for (const [title, args, rounds] of runs) {
    const { seconds, megabytes } = await command(args, rounds);
    rows.push([title, `${figure(seconds, 2)} s`, `${figure(megabytes, 2)} MB`]);
  }
  return blocks(
    "## Boards",
    `piecol's CM5 MINIMA is a six-layer board of ${figure(statSync(board).size / 1e6, 2)} MB. Its PCIe receive pair has 54 mm of track, a meander and a pair of vias. Times are of the whole command, to 20 GHz.`,
    table(["Command", "Time", "Peak memory"], rows),
  );
}
