import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { solve, sParameter } from "../../src/index.js";
import { lineFile } from "../../test/support/lines.js";
import { blocks, table } from "../support/markdown.js";
import { type Context, Unavailable } from "../support/page.js";
import { inRepo } from "../support/paths.js";

/** In mm and Hz. Every end and edge lies on the mesh, which has eight cells across a trace. */
const BOARD = { dk: 4.4, height: 0.5, cell: 0.125, frequency: 3e9 };
const [WIDTH, LENGTH] = [1, 8];
const FAN = [
  [0, -4.5],
  [2, 5],
  [4, 10.75],
].map(([start, end]) => ({ width: WIDTH, length: LENGTH, start, end }));

type Traces = typeof FAN;

/** Each trace of the fan, and then one alone. nutl is exact for that, so it shows the error of openEMS's own mesh. */
const CASES = [...FAN.map((_, driven) => ({ traces: FAN, driven })), { traces: [FAN[1]], driven: 0 }];

/** The phase delay of each case, without what its two ports add to a straight trace. */
function fullWaveDelays({ python, scratch }: Context): number[] {
  if (spawnSync(python, ["-c", "import openEMS"]).status !== 0)
    throw new Unavailable(`${python} has no openEMS`);
  const straight = [LENGTH, LENGTH / 2].map((length) => ({
    traces: [{ width: WIDTH, length, start: 0, end: 0 }],
    driven: 0,
  }));
  const job = join(scratch, "job.json");
  writeFileSync(job, JSON.stringify({ ...BOARD, runs: [...straight, ...CASES] }));
  const { status, stderr } = spawnSync(python, [inRepo("scripts/validate/openems_traces.py"), job, scratch], {
    encoding: "utf8",
  });
  if (status !== 0) throw new Error(`openEMS failed: ${stderr}`);
  const [whole, half, ...cases]: number[] = JSON.parse(readFileSync(join(scratch, "delays.json"), "utf8"));
  return cases.map((delay) => delay - (2 * half - whole));
}

async function delayOf(
  { traces, driven }: { traces: Traces; driven: number },
  slant: boolean,
): Promise<number> {
  const mm = (value: number): string => `${value} mm`;
  const line = lineFile({
    physics: { slant },
    materials: { board: { dk: BOARD.dk, model: "constant" }, ideal: { conductivity: 1e12 } },
    stackup: [
      { plane: "ideal", thickness: "10 um" },
      { dielectric: "board", thickness: mm(BOARD.height) },
    ],
    traces: { width: mm(WIDTH), thickness: "1 um", metal: "ideal" },
    segments: [
      {
        length: mm(LENGTH),
        traces: traces.map(({ start, end }) => ({ x: { from: mm(start), to: mm(end) } })),
      },
    ],
  });
  const { network } = await solve(line, { frequencies: [BOARD.frequency] });
  const [{ re, im }] = sParameter(network, traces.length + driven + 1, driven + 1);
  return -Math.atan2(im, re) / (2 * Math.PI * BOARD.frequency);
}

export default async function (context: Context): Promise<string> {
  const rows = [];
  for (const [i, reference] of fullWaveDelays(context).entries()) {
    const { traces, driven } = CASES[i];
    const cells = (delay: number): string[] => [
      (1e12 * delay).toFixed(1),
      (100 * (delay / reference - 1)).toFixed(1),
    ];
    const angle = Math.round((Math.atan2(traces[driven].end - traces[driven].start, LENGTH) * 180) / Math.PI);
    const [on, off] = [await delayOf(CASES[i], true), await delayOf(CASES[i], false)];
    rows.push([
      `${angle}°${traces.length === 1 ? ", alone" : ""}`,
      cells(reference)[0],
      ...cells(on),
      ...cells(off),
    ]);
  }
  return blocks(
    "## A fan of traces against openEMS",
    `Three thin traces, ${WIDTH} mm wide across the axis, spread over ${LENGTH} mm on ${BOARD.height} mm of dk ${BOARD.dk}. Each delay is the phase of
its transmission at ${BOARD.frequency / 1e9} GHz between 50 ohm ports. openEMS runs on a mesh of ${BOARD.cell} mm, on which a slanted edge is a staircase,
and the delay of its ports, found from two lengths of a straight trace, is taken off. The last row is a trace by itself,
whose true length is not in doubt, so its difference is that of the staircase and the ends.`,
    table(["Angle", "openEMS, ps", "nutl, ps", "Error, %", "With `slant` off, ps", "Error, %"], rows),
  );
}
