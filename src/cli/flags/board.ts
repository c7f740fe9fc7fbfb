/** Flags that choose what to take from a board. */
import type { Command } from "commander";
import { choice } from "./values.js";

export function withNet(command: Command, purpose: string): Command {
  return command.option(
    "--net <name>",
    `${purpose}: a name, or a pattern with * and ? (repeatable)`,
    (name: string, names: string[] = []) => [...names, name],
  );
}

/** Every flag of `BoardOptions`. */
export function withBoard(command: Command): Command {
  return withNet(command, "a net of the board")
    .option(
      "--ports <pads>",
      "the board's ports, such as J1.1,U2.A4 (default: both ends of each lane)",
      (text: string) => text.split(",").map((pad) => pad.trim()),
    )
    .option("--stackup <file>", "a stackup file or another board, in place of the board's stackup")
    .addOption(
      choice(
        "--port-pads <which>",
        "which pads of the ports are modelled (default: auto, all under 1.5 pF)",
        ["auto", "all", "none"],
      ),
    )
    .option("--no-follow", "stop at series resistors and capacitors that lead to other nets");
}
