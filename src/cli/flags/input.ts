/** Flags that say how an input is read. */
import type { Command } from "commander";
import { assignments, portPairs } from "./values.js";

export function withSet(command: Command): Command {
  return command.option(
    "--set <name=value>",
    "set a parameter of the line file (repeatable)",
    assignments(String),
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
