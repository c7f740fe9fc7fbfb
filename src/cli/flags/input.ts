/** Flags that say how an input is read. */
import type { Command } from "commander";
import { KINDS } from "../../formats/units.js";
import { withBoard } from "./board.js";
import { assignments, choice, listOf, portPairs, quantityOf } from "./values.js";

export function withSet(command: Command): Command {
  return command.option(
    "--set <name=value>",
    "set a parameter of the line or link file (repeatable)",
    assignments(String),
  );
}

export function withBand(command: Command): Command {
  const frequency = quantityOf(KINDS.lowFrequency);
  return command
    .option("--from <f>", "drop data below this frequency, or start the sweep there", frequency)
    .option(
      "--to <f>",
      "drop data above this frequency, or end the sweep there",
      quantityOf(KINDS.frequency),
    );
}

/** Every flag of `InputOptions`. */
export function withInput(command: Command): Command {
  const onePath = "fill in a two-port file whose S12 and S22 are all zero, by symmetry (default: complete)";
  return withBoard(withBand(withSet(command))).addOption(
    choice("--one-path <mode>", onePath, ["complete", "keep"]),
  );
}

export function withReference(command: Command): Command {
  const parse = (text: string): number | number[] => {
    const references = listOf(quantityOf(KINDS.resistance))(text);
    return references.length === 1 ? references[0] : references;
  };
  return command.option(
    "--reference <ohms>",
    "the reference impedance, or one for each port: 50,100",
    parse,
    50,
  );
}

export function withTopology(command: Command): Command {
  return command
    .option(
      "--paths <list>",
      "through paths as near,far ports, such as 1,3:2,4 (default: inferred)",
      portPairs,
    )
    .option("--pairs <list>", "differential pairs, such as 1,2:3,4 (default: inferred)", portPairs);
}
