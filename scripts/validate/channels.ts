/** Backplane and cable channels, fitted with no options. */
import { eye, fit, step } from "../../src/index.js";
import { CHANNELS, elementsOf } from "../../test/cases/fitting.js";
import { stepGap } from "../../test/cases/ladders.js";
import { blocks, error, figure, percent, table } from "../support/markdown.js";
import { type Context, dataFile } from "../support/page.js";

const DIRECT = { engine: "direct" } as const;
const DIFFERENTIAL = { ...DIRECT, drive: "differential" } as const;

export default async function (context: Context): Promise<string> {
  const rows = [];
  for (const name of CHANNELS) {
    const path = dataFile(context, "channels", `${name}.s4p.gz`);
    const { model, order, rmsError, maxError, warnings } = await fit(path);
    const modelled = await step(model, DIRECT);
    const gap = stepGap(modelled, await step(path, { ...DIRECT, stop: modelled.time.at(-1) }));
    const eyes = [await eye(model, DIFFERENTIAL), await eye(path, DIFFERENTIAL)];
    const codes = warnings.map(({ code }) => `\`${code}\``).join(", ");
    const delays = model.delays.filter((delay) => delay > 0).length;
    rows.push([
      `\`${name}\``,
      order,
      delays,
      elementsOf(model),
      error(rmsError),
      error(maxError),
      `${figure(1000 * gap, 2)} mV`,
      percent(Math.abs(eyes[0].height / eyes[1].height - 1)),
      model.passive ? "yes" : "no",
      codes,
    ]);
  }
  return blocks(
    "## Backplane and cable channels",
    "The first four are contributions to IEEE 802.3 by TE Connectivity and others, as kept in richard259/serdespy and " +
      "Jvyz/28g-smt-io-channel-analysis (both MIT). `example2` is a VITA 68.2 channel from capn-freako/PyChOpMarg (BSD-3-Clause), and the " +
      "last is from ansys/example-data (MIT). Its first sample is wrong, and is replaced. Each row is `nutl fit FILE`. " +
      "The model's default step, until it settles, and its differential eye are compared with those of the data, by the direct engine.",
    table(
      [
        "File",
        "Order",
        "Delays",
        "Elements",
        "rms",
        "max",
        "Step",
        "Eye height",
        "Proved passive",
        "Warnings",
      ],
      rows,
    ),
  );
}
