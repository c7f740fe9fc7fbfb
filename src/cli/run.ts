/** What every command does round its own work. */
import { join } from "node:path";
import type { Command } from "commander";
import { writeOutputs } from "../host/files.js";
import type { ChannelOptions } from "../workflow/channel.js";
import { type Outcome, printOutcome, showProgress, showWarning } from "./print.js";

/** The flags that every command has, and what `run` adds to them. */
export interface Common extends Pick<ChannelOptions, "set" | "onProgress" | "onWarning" | "onDeck"> {
  readonly json?: boolean;
  readonly keepDecks?: string;
}

/** Adds `--json`, and prints what the action returns. */
export function run<Options>(
  command: Command,
  action: (options: Options & Common, ...args: string[]) => Promise<Outcome>,
): void {
  command.option("--json", "print one JSON object, in SI units").action(async () => {
    const options = command.opts() as Options & Common;
    let decks = 0;
    const { keepDecks } = options;
    const onDeck =
      keepDecks === undefined
        ? undefined
        : (deck: string) =>
            void writeOutputs([[join(keepDecks, `deck-${++decks}.cir`), () => deck]], command.args);
    printOutcome(
      await action({ ...options, onProgress: showProgress, onWarning: showWarning, onDeck }, ...command.args),
      options.json,
    );
  });
}
