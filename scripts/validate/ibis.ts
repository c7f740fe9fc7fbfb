import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { cmosError, cmosModel, sampleErrors } from "../../test/cases/ibis.js";
import { blocks, percent, table } from "../support/markdown.js";
import { type Context, dataFile } from "../support/page.js";

async function samples(context: Context): Promise<string> {
  dataFile(context, "ibis");
  const found: { file: string; errors: number[] }[] = await sampleErrors(context.data);
  const rows = [...new Set(found.map(({ file }) => file))].map((file) => {
    const own = found.filter((row) => row.file === file);
    return [
      `\`${file}\``,
      own.length,
      ...[0, 1, 2].map((corner) => percent(Math.max(...own.map(({ errors }) => errors[corner])))),
    ];
  });
  return table(["File", "Output models", "typ", "min", "max"], rows);
}

async function transistors({ scratch }: Context): Promise<string> {
  const rows = [];
  for (const ramp of [20e-12, 50e-12]) {
    const path = join(scratch, "cmos.ibs");
    writeFileSync(path, await cmosModel(ramp));
    for (const [impedance, load] of [
      [75, 150],
      [50, 1e9],
    ]) {
      const { near, far } = await cmosError(path, { ramp, bitTime: 0.5e-9, impedance, load });
      rows.push([
        Math.round(1e12 * ramp),
        `${impedance} ohm, ${load > 1e3 ? "open" : `into ${load} ohm`}`,
        percent(near),
        percent(far),
      ]);
    }
  }
  return table(["Gate's ramp, ps", "Line", "At the driver", "At the far end"], rows);
}

export default async function (context: Context): Promise<string> {
  return blocks(
    "## IBIS models",
    "Each output model with waveforms is run in its own fixtures, in ngspice. These are the largest gaps from its tables, against each waveform's swing. `io_buf.ibs` is Missouri S&T EMC Lab's, and the others are the IBIS Open Forum's public samples.",
    await samples(context),
    "A model is made by simulating `netlists/cmos-driver.sub`. Both then send 0.5 ns bits, single ones among them, down a line with 1 pF at its end. These are the largest gaps, against 1.8 V. On the open line the driver switches while an echo holds it far beyond its supply, where a weighted I-V curve is not what a half-on transistor does.",
    await transistors(context),
  );
}
