/** Flags of an eye's equalisers and statistics. */
import type { Command } from "commander";
import { KINDS } from "../../formats/units.js";
import type { Ctle } from "../../signal/eye/equalise.js";
import { integer, listOf, quantityOf, tupleOf } from "./values.js";

function ctleOf(text: string): Ctle | "auto" {
  if (text === "auto") return text;
  const [gain, zero, ...poles] = tupleOf(
    "GAIN,ZERO,POLE[,POLE], such as -6dB,2GHz,8GHz, or auto",
    3,
    [KINDS.decibels, KINDS.frequency, KINDS.frequency, KINDS.frequency].map(quantityOf),
  )(text);
  return { gain, zero, poles };
}

const ratio = quantityOf(KINDS.ratio);
const ffeOf = (text: string): number[] | "auto" => (text === "auto" ? text : listOf(ratio)(text));

function withEqualisers(command: Command): Command {
  return command
    .option("--ffe <taps>", "transmit taps, such as -0.1,0.75,-0.15; auto finds the best", ffeOf)
    .option(
      "--ffe-span <before,after>",
      "how many taps auto sets about the main one (default: 1,1)",
      tupleOf("two counts, such as 2,1", 2, [integer, integer]),
    )
    .option(
      "--ctle <gain,zero,poles>",
      "receive equaliser, such as -6dB,2GHz,8GHz,16GHz; auto finds the best",
      ctleOf,
    )
    .option("--dfe <n>", "the taps of a decision-feedback equaliser", integer)
    .option(
      "--dfe-limit <parts>",
      "the largest taps, as parts of the main cursor, such as 0.5,0.2 (default: 1)",
      listOf(ratio),
    );
}

function withStatistics(command: Command): Command {
  const files = (text: string, earlier: string[] = []): string[] => [...earlier, ...listOf(String)(text)];
  return command
    .option("--ber <ratio>", "the error ratio of a statistical eye (default: 1e-12)", ratio)
    .option("--noise <volts>", "rms, at the slicer", quantityOf(KINDS.voltage))
    .option("--rj <ui>", "random jitter, rms, in unit intervals", quantityOf(KINDS.intervals))
    .option("--dj <ui>", "deterministic jitter, peak to peak", quantityOf(KINDS.intervals))
    .option("--fext <files>", "far-end aggressors, each in a file with the victim's ports", files)
    .option("--next <files>", "near-end aggressors, likewise", files);
}

/** Every flag of `ReceiverOptions`. */
export const withReceiver = (command: Command): Command => withStatistics(withEqualisers(command));
