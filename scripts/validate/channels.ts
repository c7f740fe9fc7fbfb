/** Backplane and cable channels, fitted with no options. */
import { fit } from "../../src/index.js";
import { CHANNELS, elementsOf } from "../../test/cases/fitting.js";
import { blocks, error, table } from "../support/markdown.js";
import { type Context, dataFile } from "../support/page.js";

export default async function (context: Context): Promise<string> {
  const rows = [];
  for (const name of CHANNELS) {
    const { model, order, rmsError, maxError, warnings } = await fit(
      dataFile(context, "channels", `${name}.s4p.gz`),
    );
    const codes = warnings.map(({ code }) => `\`${code}\``).join(", ");
    const delays = model.delays.filter((delay) => delay > 0).length;
    rows.push([
      `\`${name}\``,
      order,
      delays,
      elementsOf(model),
      error(rmsError),
      error(maxError),
      model.passive ? "yes" : "no",
      codes,
    ]);
  }
  return blocks(
    "## Backplane and cable channels",
    "The first four are contributions to IEEE 802.3 by TE Connectivity and others, as kept in richard259/serdespy and " +
      "Jvyz/28g-smt-io-channel-analysis (both MIT). `example2` is a VITA 68.2 channel from capn-freako/PyChOpMarg (BSD-3-Clause), and the " +
      "last is from ansys/example-data (MIT). Its largest error is at its first sample, which the fit leaves out. Each row is `nutl fit FILE`.",
    table(["File", "Order", "Delays", "Elements", "rms", "max", "Proved passive", "Warnings"], rows),
  );
}
