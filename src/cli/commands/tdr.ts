import type { Command } from "commander";
import { formatQuantity } from "../../common/text.js";
import { KINDS } from "../../formats/units.js";
import { engineText, topologyRows } from "../../report/rows/transient.js";
import type { TdrOptions } from "../../signal/step/tdr.js";
import { writeOutputs } from "../../host/files.js";
import { type ChannelFlags, channelOptions, transientCommand, withChannel } from "../flags/transient.js";
import { quantityOf } from "../flags/values.js";
import { run } from "../run.js";
import { wrote } from "../results.js";

export function addTdr(program: Command): void {
  const command = transientCommand(program, "tdr", "impedance against time", "50 ps")
    .option("--stop <time>", "the end (default: when it has settled)", quantityOf(KINDS.time))
    .option("--csv <file>", "write time,impedance")
    .option("--svg <file>", "plot the profile");
  run<TdrOptions & ChannelFlags & { csv?: string }>(withChannel(command), async (options, source) => {
    const result = await (
      await import("../../workflow/channel/channel.js")
    ).tdr(source, channelOptions(options));
    const [{ formatColumns }, { plotSvg }, { tdrPlot }] = await Promise.all([
      import("../../formats/csv.js"),
      import("../../report/plot.js"),
      import("../../report/plots.js"),
    ]);
    const { time, impedance, minImpedance, maxImpedance, driven, reference } = result;
    const files = writeOutputs(
      [
        [options.csv, () => formatColumns(["time", "impedance"], [time, impedance])],
        [options.svg, () => plotSvg(tdrPlot(result))],
      ],
      result.inputs,
    );
    const extreme = (label: string, value: number): string[] => [
      label,
      `${formatQuantity(value, "ohm")} at ${formatQuantity(time[impedance.indexOf(value)], "s")}`,
    ];
    const rows = [
      ...topologyRows(result),
      ["TDR", `port ${driven.join(",")}, from ${reference} ohm, ${engineText(result.engine)}`],
      extreme("Lowest", minImpedance),
      extreme("Highest", maxImpedance),
      ...wrote(files),
    ];
    return { json: { ...result, files }, text: [rows], warnings: result.warnings, missed: !result.accepted };
  });
}
