/** IBIS buffers on a channel, in both engines, against a run of HSPICE. */
import { hspiceErrors } from "../../test/cases/buffers.js";
import { ENGINES } from "../../test/cases/measurements.js";
import { blocks, figure, table } from "../support/markdown.js";
import { type Context, dataFile } from "../support/page.js";

export default async function (context: Context): Promise<string> {
  dataFile(context, "ibis", "hspice-waveforms.csv");
  const rows = [];
  for (const [name, options] of Object.entries({ ngspice: ENGINES.ngspice, Direct: ENGINES.direct })) {
    const errors = Object.values(await hspiceErrors(context.data, options));
    rows.push([name, ...errors.map((volts) => `${figure(1000 * volts, 2)} mV`)]);
  }
  return blocks(
    "## Buffers on a line",
    "Three IBIS buffers drive 1.2 m of three coupled conductors with open ends. The outer two fall and then rise, and the " +
      "middle one holds low. The reference is HSPICE's own IBIS element, from the repository simon9721/s2ibispy, with a " +
      "model by the Missouri S&T EMC Laboratory. The swing is 4.2 V, and each figure is the largest difference in 50 ns.",
    table(["Engine", "Driver", "Its far end", "Quiet far end"], rows),
  );
}
