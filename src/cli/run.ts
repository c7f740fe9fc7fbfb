/** What every command does round its own work. */
import { join } from "node:path";
import type { Command } from "commander";
import { InputError, SimulatorError, type Warning } from "../common/errors.js";
import { writeOutputs } from "../host/files.js";
import type { ChannelOptions } from "../workflow/channel/channel.js";
import { fittedTo } from "./advice.js";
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
    const advised = ({ code, message }: Warning): Warning => ({ code, message: fittedTo(command, message) });
    const onWarning = (warning: Warning): void => showWarning(advised(warning));
    const outcome = await action(
      { ...options, onProgress: showProgress, onWarning, onDeck },
      ...command.args,
    ).catch((error) => {
      if (error instanceof InputError || error instanceof SimulatorError)
        error.message = fittedTo(command, error.message);
      throw error;
    });
    printOutcome({ ...outcome, warnings: outcome.warnings?.map(advised) }, options.json);
  });
}
