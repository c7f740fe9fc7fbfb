import { readTouchstone, solve } from "../../src/index.js";
import { largestDistance } from "../../src/numeric/complex-matrix.js";
import { range } from "../../src/numeric/grid.js";
import { CLOSED_FORMS, PUBLISHED } from "../../test/cases/capacitance.js";
import { exponentialError, orderOfConvergence, worstOnRandomLine } from "../../test/cases/line-solver.js";
import { LOSSES } from "../../test/cases/loss.js";
import { lineFile } from "../../test/support/lines.js";
import { comparisonTable } from "../support/comparisons.js";
import { blocks, error, figure, table } from "../support/markdown.js";
import { type Context, dataFile } from "../support/page.js";

const RANDOM_LINES = 200;

async function againstAds(context: Context): Promise<number> {
  const { network } = readTouchstone(dataFile(context, "w-element", "4lines_ADSW_200mil.s8p"));
  const file = dataFile(context, "w-element", "m4lines_ADS_W_tab.hsp");
  const line = lineFile({ segments: [{ length: "200 mil", rlgc: { file } }] });
  return largestDistance(
    (await solve(line, { frequencies: network.frequencies, workers: 1 })).network.s,
    network.s,
  );
}

async function lineSolver(context: Context): Promise<string> {
  const ads = await againstAds(context);
  const powers = await Promise.all(
    [1, 2, 3, 4].map(async (order) => (await orderOfConvergence(order)).power.toFixed(2)),
  );
  let worst = 0;
  for (const seed of range(RANDOM_LINES)) worst = Math.max(worst, await worstOnRandomLine(seed));
  return table(
    ["Case", "Result"],
    [
      [
        "An exponential line against its closed form, at a tolerance of 1e-9",
        error((await exponentialError("auto")).error),
      ],
      ["The power of the deviation by which the error falls, for orders 1 to 4", powers.join(", ")],
      [
        `${RANDOM_LINES} seeded random lines of 1 to 16 conductors, to 60 % deviation, 100 wavelengths and 200 dB: the worst error, estimate, asymmetry or gain`,
        `${figure(worst, 2)} of the tolerance`,
      ],
      [
        "A W-element table from Keysight ADS against ADS's S-parameters (Guorui Wei's transmission-line-params-extractor)",
        error(ads),
      ],
    ],
  );
}

export default async function (context: Context): Promise<string> {
  return blocks(
    "## The line solver",
    await lineSolver(context),
    "## Cross-sections",
    "These are quasi-TEM, at the default `fieldTolerance`. L is that of perfect conductors in the first table.",
    await comparisonTable([...CLOSED_FORMS, ...PUBLISHED]),
    "With the metal's resistance and internal inductance:",
    await comparisonTable(LOSSES),
  );
}
