import type { Command } from "commander";
import { KINDS } from "../../formats/units.js";
import { eyeRows, topologyRows } from "../../report/rows/transient.js";
import type { Mask } from "../../signal/eye/measure.js";
import type { EyeOptions } from "../../signal/eye/options.js";
import type { Ctle } from "../../signal/eye/equalise.js";
import { writeOutputs } from "../../host/files.js";
import {
  type ChannelFlags,
  channelOptions,
  transientCommand,
  withChannel,
  withEnds,
} from "../flags/transient.js";
import { choice, integer, listOf, quantityOf, tupleOf } from "../flags/values.js";
import { run } from "../run.js";
import { eyeJson, wrote } from "../results.js";

function ctleOf(text: string): Ctle {
  const [gain, zero, ...poles] = tupleOf(
    "GAIN,ZERO,POLE[,POLE], such as -6dB,2GHz,8GHz",
    3,
    [KINDS.decibels, KINDS.frequency, KINDS.frequency, KINDS.frequency].map(quantityOf),
  )(text);
  return { gain, zero, poles };
}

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
      choice("--method <method>", "superpose the pulse response, or run every bit in ngspice", [
        "superposition",
        "transient",
      ]),
    )
    .option("--aggressors <ports>", "other ports that carry data, such as 2,3", listOf(integer))
    .option("--ffe <taps>", "transmit taps, such as -0.1,0.75,-0.15", listOf(quantityOf(KINDS.ratio)))
    .option("--ctle <gain,zero,poles>", "receive equaliser, such as -6dB,2GHz,8GHz,16GHz", ctleOf)
    .option("--mask <width,height[,top]>", "exit with 1 if the traces enter it, such as 0.4UI,100mV", maskOf)
    .option("--svg <file>", "draw the eye");
  run<EyeOptions & ChannelFlags>(withChannel(command), async (options, source) => {
    const result = await (await import("../../workflow/channel.js")).eye(source, channelOptions(options));
    const { drawEye } = await import("../../report/eye-diagram.js");
    const files = writeOutputs([[options.svg, () => drawEye(result)]], result.inputs);
    const missed = !result.accepted || (result.maskMargin ?? 0) < 0;
    return {
      json: { ...eyeJson(result), files },
      text: [[...topologyRows(result), ...eyeRows(result), ...wrote(files)]],
      warnings: result.warnings,
      missed,
    };
  });
}
