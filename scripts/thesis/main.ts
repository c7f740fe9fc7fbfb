/** Draws the figures of Chernobryvko's 2014 thesis: npm run thesis -- [--output FOLDER] [--data FOLDER] */
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { plotSvg } from "../../src/report/plot.js";
import { inRepo } from "../support/paths.js";
import { thesisFigures } from "./figures.js";

const { values } = parseArgs({
  options: {
    output: { type: "string", default: "out/thesis" },
    data: { type: "string", default: inRepo("../shared/data") },
  },
});
const plots = Object.entries(await thesisFigures(values.data));
mkdirSync(values.output, { recursive: true });
for (const [name, plot] of plots) writeFileSync(join(values.output, `figure-${name}.svg`), plotSvg(plot));
console.log(`Wrote ${plots.length} plots to ${values.output}.`);
