import type { Command } from "commander";
import { InputError } from "../../common/errors.js";
import { KINDS } from "../../formats/units.js";
import { eyeRows } from "../../report/rows/eye.js";
import { topologyRows } from "../../report/rows/transient.js";
import type { Mask } from "../../signal/eye/measure.js";
import type { EyeOptions } from "../../signal/eye/options.js";
import { writeOutputs } from "../../host/files.js";
import {
  type ChannelFlags,
  channelOptions,
  transientCommand,
  withChannel,
  withEnds,
} from "../flags/transient.js";
import { choice, integer, listOf, quantityOf, tupleOf } from "../flags/values.js";
import { withReceiver } from "../flags/receiver.js";
import { run } from "../run.js";
import { eyeJson, wrote } from "../results.js";

function maskOf(text: string): Mask {
  const [width, height, top] = tupleOf(
    "WIDTH,HEIGHT[,TOP], such as 0.4UI,100mV",
    2,
    [KINDS.intervals, KINDS.voltage, KINDS.intervals].map(quantityOf),
  )(text);
  return { width, height, top };
}

export function addEye(program: Command): void {
  const command = withEnds(
    transientCommand(
      program,
      "eye",
      "an eye diagram, and its measurements",
      "a quarter of a symbol, or what the band carries",
    ),
  )
    .option("--rate <rate>", "the bit rate (default: 10 Gbps)", quantityOf(KINDS.rate))
    .addOption(choice("--modulation <kind>", "default: nrz", ["nrz", "pam4"]))
    .option("--prbs <order>", "7, 9, 11, 13, 15, 20, 23 or 31 (default: 15)", integer)
    .option("--bits <n>", "how many are measured (default: 32768 superposed, else 1000)", integer)
    .addOption(
      choice(
        "--method <method>",
        "superpose the pulse response, run every bit, or find the eye at an error ratio",
        ["superposition", "transient", "statistical"],
      ),
    )
    .option("--aggressors <ports>", "other ports that carry data, such as 2,3", listOf(integer))
    .option("--mask <width,height[,top]>", "exit with 1 if the traces enter it, such as 0.4UI,100mV", maskOf)
    .option("--svg <file>", "draw the eye")
    .option("--bathtub <file>", "draw a statistical eye's bathtub curves as SVG");
  run<EyeOptions & ChannelFlags & { bathtub?: string }>(
    withChannel(withReceiver(command)),
    async (flags, source) => {
      const { bathtub, svg, ...options } = flags;
      const isStatistical = (options.method ?? "statistical") === "statistical";
      if (bathtub !== undefined && !isStatistical)
        throw new InputError(
          "bad-option",
          "--bathtub belongs to the statistical method. Use that, or leave it out.",
        );
      const method = bathtub === undefined ? options.method : "statistical";
      const result = await (
        await import("../../workflow/channel/channel.js")
      ).eye(source, channelOptions({ ...options, method }));
      const draw = (svg ?? bathtub) === undefined ? undefined : await import("../../report/eye-diagram.js");
      const files = draw
        ? writeOutputs(
            [
              [svg, () => draw.drawEye(result)],
              [bathtub, () => draw.drawBathtubs(result)],
            ],
            result.inputs,
          )
        : [];
      const missed = !result.accepted || (result.maskMargin ?? 0) < 0;
      return {
        json: { ...eyeJson(result), files },
        text: [[...topologyRows(result), ...eyeRows(result), ...wrote(files)]],
        warnings: result.warnings,
        missed,
      };
    },
  );
}
