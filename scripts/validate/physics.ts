import { fit, type LineText, solve, sParameter } from "../../src/index.js";
import { largestDistance } from "../../src/numeric/complex-matrix.js";
import { linspace } from "../../src/numeric/grid.js";
import { CABLES } from "../../test/cases/cables.js";
import { DISPERSION } from "../../test/cases/dispersion.js";
import { MATERIALS } from "../../test/cases/materials.js";
import { astraLine, astraRise, mslLines } from "../../test/cases/measured-lines.js";
import { slantedAgainstStraight } from "../../test/cases/slant.js";
import { comparisonTable } from "../support/comparisons.js";
import { blocks, error, figure, percent, table } from "../support/markdown.js";
import { type Context, dataFile } from "../support/page.js";
import { variant } from "../support/variants.js";

async function measuredLines(context: Context): Promise<string> {
  dataFile(context, "dispersion");
  const [on, off] = [await mslLines(context.data, true), await mslLines(context.data, false)];
  const rows = on.samples.map(({ frequency, measured, modelled }, k) => [
    figure(frequency / 1e9, 2),
    ...[measured, modelled, off.samples[k].modelled].map(({ dk }) => dk.toFixed(3)),
    ...[measured, modelled].map(({ loss }) => figure(loss)),
  ]);
  const { dk, df, roughness } = on.calibration;
  const [astra, still] = [await astraRise(context.data, true), await astraRise(context.data, false)];
  return blocks(
    "### Measured microstrips",
    `scikit-rf's MSL100 and MSL200 are two lengths of a 3 mm trace on 1.55 mm of FR-4. Calibrated up to 2 GHz,
\`models/measured-microstrip.yaml\` gets a dk of ${figure(dk, 4)}, a df of ${figure(df)} and a roughness of ${figure(1e6 * roughness, 2)} µm. That roughness is
not physical: this band can hardly tell it from df. Above 2 GHz the model is a prediction.`,
    table(
      ["GHz", "Effective dk, measured", "Model", "With `dispersion` off", "Loss in dB/m, measured", "Model"],
      rows,
    ),
    `Ziad Hatab's 0.284 mm trace on 0.127 mm of Astra MT77 (Schafsteller et al., IMAPS 2023) rises in effective dk by
${percent(astra.measured)} from 10 to 100 GHz. With the materials that he fits, nutl gives ${percent(astra.modelled)}, and ${percent(still.modelled)} with \`dispersion\` off.`,
  );
}

async function fits(): Promise<string> {
  const msl = (dispersion: boolean): LineText => ({
    text: `${variant("measured-microstrip").text.replace("to: 5 GHz", "to: 10 GHz")}physics: { dispersion: ${dispersion} }\n`,
  });
  const rows = [];
  for (const [name, lineWith] of [
    ["100 mm of the MSL line, to 10 GHz", msl],
    ["20 mm of the Astra line, to 100 GHz", astraLine],
  ] as const) {
    const [on, off] = [await fit(lineWith(true)), await fit(lineWith(false))];
    rows.push([name, error(on.maxError), on.passive ? "yes" : "no", on.order, off.order]);
  }
  return table(
    ["Fitted with the defaults", "Largest error in S", "Passive", "Order", "Order with `dispersion` off"],
    rows,
  );
}

/** The first conductor's phase delay at the last frequency, counting the turns from the first. */
function delayOf(through: readonly { re: number; im: number }[], top: number): number {
  let phase = 0;
  for (const { re, im } of through) {
    const own = -Math.atan2(im, re);
    phase = own + 2 * Math.PI * Math.round((phase - own) / (2 * Math.PI));
  }
  return phase / (2 * Math.PI * top);
}

async function thesisModels(): Promise<string> {
  const rows = [];
  for (const [name, top] of [
    ["tapered-microstrip", 1e10],
    ["random-pair", 1e10],
    ["ten-conductors", 2e10],
    ["package", 6e10],
    ["fibre-weave", 1e10],
  ] as const) {
    const { text } = variant(name);
    const options = { frequencies: linspace(0, top, 61), workers: 1 };
    const [off, on] = [
      await solve({ text }, options),
      await solve({ text: text.replace(/^physics:.*\n/m, "") }, options),
    ];
    const delays = [off, on].map(({ network }) =>
      figure(1e12 * delayOf(sParameter(network, network.ports / 2 + 1, 1), top), 4),
    );
    rows.push([`\`${name}\``, top / 1e9, ...delays, figure(largestDistance(on.network.s, off.network.s), 2)]);
  }
  return table(
    ["Model", "To, GHz", "Trace 1's phase delay there, ps", "With `physics` on", "Largest change in S"],
    rows,
  );
}

export default async function (context: Context): Promise<string> {
  const measured = await measuredLines(context);
  return blocks(
    "## Lines as they are built",
    "### Dispersion",
    `nutl uses Kirschning and Jansen's frequency dependence, so the last two rows check what it feeds their formulas from the solved
fields. The first row, and the measurements below, are independent of them.`,
    await comparisonTable(DISPERSION),
    await fits(),
    measured,
    "### Slant",
    `Three traces at 40° to the axis differ from the same traces laid straight by ${(await slantedAgainstStraight(3, true)) < 1e-6 ? "under 1e-6" : "over 1e-6"} in S up to 20 GHz, and
by ${figure(await slantedAgainstStraight(3, false), 2)} with \`slant\` off. A fan is compared with [openEMS](#a-fan-of-traces-against-openems).`,
    "### Silicon and cables",
    await comparisonTable([...MATERIALS, ...CABLES]),
    "### What `physics` changes in the thesis's models",
    "They set it off. The weave is a stripline that runs straight, so nothing changes there.",
    await thesisModels(),
  );
}
