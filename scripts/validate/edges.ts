/** Channels sized for an edge, against their data. */
import { fit, readTouchstone } from "../../src/index.js";
import { CHANNELS, edgeErrors, elementsOf } from "../../test/cases/fitting.js";
import { blocks, figure, table } from "../support/markdown.js";
import { type Context, dataFile } from "../support/page.js";

const EDGE = 2e-11;

export default async function (context: Context): Promise<string> {
  const rows = [];
  for (const name of CHANNELS) {
    const { network } = readTouchstone(dataFile(context, "channels", `${name}.s4p.gz`));
    const { model, stepError = NaN } = await fit(network, { edge: EDGE });
    const { far, near, eye } = await edgeErrors(model, network, EDGE);
    rows.push([
      `\`${name}\``,
      elementsOf(model),
      ...[stepError, far, near, eye].map((volts) => figure(1000 * volts, 2)),
    ]);
  }
  return blocks(
    "## Channels sized for an edge",
    "Each row is `nutl fit FILE --edge 20ps`, with errors in mV. The first is the fit's own, at any port or pair and within the data's band. " +
      "The others compare `step` and a 25 Gb/s `eye` of the model with those of the data, by the direct engine, and are the worse of a single " +
      "and a differential drive. They include the part of the edge that lies above the data, where model and engine each guess. " +
      "That shows at the last file's near ends, since its band is too narrow for this edge. A closed eye counts by how far its levels overlap.",
    table(["File", "Elements", "`stepError`", "Far ends", "Near ends", "Eye opening"], rows),
  );
}
