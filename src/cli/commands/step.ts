import type { Command } from "commander";
import { KINDS } from "../../formats/units.js";
import { stepRows, topologyRows } from "../../report/rows/transient.js";
import type { StepOptions } from "../../signal/step/step.js";
import { writeOutputs } from "../../host/files.js";
import {
  type ChannelFlags,
  channelOptions,
  transientCommand,
  withChannel,
  withEnds,
} from "../flags/transient.js";
import { integer, listOf, quantityOf } from "../flags/values.js";
import { run } from "../run.js";
import { stepJson, wrote } from "../results.js";

export function addStep(program: Command): void {
  const command = withEnds(transientCommand(program, "step", "a ramped step, and its measurements", "50 ps"))
    .option("--stop <time>", "the end (default: when it has settled)", quantityOf(KINDS.time))
    .option("--falling", "go from high to low")
    .option("--aggressors <ports>", "other ports that switch too, such as 2,3", listOf(integer))
    .option("--csv <file>", "write time,v1,...,vN")
    .option("--svg <file>", "plot the step");
  run<StepOptions & ChannelFlags & { csv?: string }>(withChannel(command), async (options, source) => {
    const result = await (
      await import("../../workflow/channel/channel.js")
    ).step(source, channelOptions(options));
    const [{ formatWaveforms }, { plotSvg }, { stepPlots }] = await Promise.all([
      import("../../formats/csv.js"),
      import("../../report/plot.js"),
      import("../../report/plots.js"),
    ]);
    const files = writeOutputs(
      [
        [options.csv, () => formatWaveforms(result)],
        [options.svg, () => plotSvg(stepPlots(result)[0])],
      ],
      result.inputs,
    );
    return {
      json: { ...stepJson(result), files },
      text: [[...topologyRows(result), ...stepRows(result), ...wrote(files)]],
      warnings: result.warnings,
      missed: !result.accepted,
    };
  });
}
