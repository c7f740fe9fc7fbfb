/** Flags of the commands that simulate. */
import type { Command } from "commander";
import { KINDS } from "../../formats/units.js";
import type { FitOptions } from "../../macromodel/fit/fit.js";
import type { ChannelOptions } from "../../workflow/channel/channel.js";
import { fitOptions, withFit } from "./fit.js";
import { withInput, withTopology } from "./input.js";
import { pinsFlag } from "./pins.js";
import { assignments, choice, integer, quantityOf, resistance } from "./values.js";

export function withEngine(command: Command): Command {
  return command
    .addOption(
      choice("--engine <engine>", "a transform of S, or which ngspice runs (default: auto)", [
        "auto",
        "direct",
        "native",
        "embedded",
      ]),
    )
    .addOption(
      choice("--compatibility <simulator>", "what your subcircuits were written for", [
        "pspice",
        "ltspice",
        "hspice",
      ]),
    )
    .option("--ngspice <path>", "the ngspice program (or set NGSPICE)")
    .option(
      "--timeout <seconds>",
      "time limit for each ngspice run (default: 600)",
      quantityOf({ ...KINDS.time, example: "600", bare: [0, Infinity], most: Infinity }),
    );
}

export function withDecks(command: Command): Command {
  return withEngine(command).option("--keep-decks <dir>", "save each ngspice deck there, to run again");
}

/** A command that simulates a channel, with the flags for its loads. */
export function transientCommand(program: Command, name: string, description: string, rise: string): Command {
  return program
    .command(name)
    .description(description)
    .argument("<input>", "a line or link file, Touchstone file, saved model or subcircuit")
    .option("--port <n>", "the driven port, or either port of the driven pair (default: 1)", integer)
    .addOption(choice("--drive <mode>", "default: single", ["single", "differential", "common"]))
    .option("--rise <time>", `the edge, 0 to 100 % (default: ${rise})`, quantityOf(KINDS.time))
    .option("--load <ohms>", "on every undriven port; also open or short (default: 50)", resistance)
    .option("--terminate <port=ohms>", "another load on one port (repeatable)", assignments(resistance))
    .option("--capacitance <farads>", "on the observed ports", quantityOf(KINDS.capacitance));
}

export function withEnds(command: Command): Command {
  return command
    .option("--observe <n>", "the measured port (default: the driven one's far end)", integer)
    .option("--source <ohms>", "behind each source (default: 50)", resistance)
    .option("--driver <file>", "FILE.ibs:NAME, or a subcircuit with pins in, out, ref")
    .option("--receiver <file>", "FILE.ibs:NAME, or a subcircuit with pins pad, ref or pad, out, ref")
    .option("--driver-at <port=file>", "another driver on one port (repeatable)", assignments(String))
    .option("--receiver-at <port=file>", "another receiver on one port (repeatable)", assignments(String))
    .option("--hold <port=level>", "a quiet lane's driver, low or high (repeatable)", assignments(String))
    .addOption(choice("--corner <corner>", "of the IBIS buffers (default: typ)", ["typ", "min", "max"]));
}

export function withChannel(command: Command): Command {
  return withDecks(withFit(withTopology(withInput(command)).addOption(pinsFlag())));
}

export type ChannelFlags = ChannelOptions &
  FitOptions & {
    readonly terminate?: Record<number, number>;
    readonly driverAt?: Record<number, string>;
    readonly receiverAt?: Record<number, string>;
    readonly svg?: string;
  };

/** The library's options from a transient command's flags. */
export function channelOptions<Flags extends ChannelFlags>(
  flags: Flags,
): Flags & { terminations?: Record<number, number> } {
  return {
    ...flags,
    terminations: flags.terminate,
    drivers: flags.driverAt,
    receivers: flags.receiverAt,
    fit: fitOptions(flags),
  };
}
