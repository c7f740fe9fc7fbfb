/** Steps, TDR profiles and eyes against closed forms, and the direct engine against ngspice. */
import { range } from "../../src/numeric/grid.js";
import { GRIDS, ladderGap, RANDOM_STEP, randomEnds, randomLadder } from "../../test/cases/ladders.js";
import {
  bothMethods,
  crosstalkError,
  ENGINES,
  EQUALISED,
  rcEdgeError,
  rcEyeError,
  rcNetwork,
  tdrError,
} from "../../test/cases/measurements.js";
import type { ChannelOptions } from "../../src/index.js";
import { blocks, figure, percent, table } from "../support/markdown.js";
import type { Context } from "../support/page.js";

const SEEDS = 12;
const millivolts = (volts: number): string => `${figure(1000 * volts, 2)} mV`;

async function superpositionError(options: ChannelOptions): Promise<number> {
  let most = 0;
  for (const own of EQUALISED) {
    const { summed, simulated } = await bothMethods({ ...own, ...options });
    most = Math.max(most, Math.abs(summed.height - simulated.height));
  }
  return most;
}

const CASES: Readonly<Record<string, (options: ChannelOptions) => Promise<string>>> = {
  "An RC channel's edge": async (options) => percent(await rcEdgeError(rcNetwork, options)),
  "Its eye, worst case and mask margin": async (options) => percent(await rcEyeError(rcNetwork, options)),
  "TDR of a 50/75/50 ohm line": async (options) => `${figure(await tdrError(options), 2)} ohm`,
  "Crosstalk of a pair, against the theory of weak coupling": async (options) =>
    percent(await crosstalkError(options)),
  "A superposed eye's height, against every bit in ngspice": async (options) =>
    millivolts(await superpositionError(options)),
};

export default async function ({ scratch }: Context): Promise<string> {
  const closed = [];
  for (const [name, run] of Object.entries(CASES))
    closed.push([name, await run(ENGINES.ngspice), await run(ENGINES.direct)]);
  const grids = [];
  for (const [name, frequencies] of Object.entries(GRIDS)) {
    const found = [];
    for (const seed of range(SEEDS))
      found.push(
        await ladderGap(randomLadder(seed), frequencies, { ...RANDOM_STEP, ...randomEnds(seed) }, scratch),
      );
    grids.push([
      name,
      frequencies.length,
      found.filter(({ fitted }) => fitted).length,
      millivolts(Math.max(...found.map(({ gap }) => gap))),
      millivolts(Math.max(...found.map(({ gapElsewhere }) => gapElsewhere))),
    ]);
  }
  return blocks(
    "## Measurements",
    table(["Closed form or other method", "ngspice", "Direct engine"], closed),
    `The direct engine is given the exact S-parameters, up to 40 GHz, of ${SEEDS} random ladders of ideal lines, vias and pads. ` +
      "ngspice runs each ladder itself, with no fit. The source is 0 to 200 ohm, and the load is a short, 30 ohm or open, with or " +
      "without 2 pF. The difference is the largest at either port, for a 1 V edge of 100 ps. It is largest within " +
      "12.5 ps of the source's two corners, which these ladders pass above the band.",
    table(["Samples", "Points", "Needed a fit", "Difference", "Away from the corners"], grids),
  );
}
