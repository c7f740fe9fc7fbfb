import type { Command } from "commander";
import { withInput, withReference } from "../flags/input.js";
import { choice } from "../flags/values.js";
import { run } from "../run.js";
import { wrote } from "../results.js";

interface Flags {
  readonly output: string;
  readonly reference: number | number[];
  readonly touchstone?: "1" | "2";
  readonly format?: "ri" | "ma" | "db";
}

export function addConvert(program: Command): void {
  const command = program
    .command("convert")
    .description("write any input as a plain Touchstone file")
    .argument("<input>", "a Touchstone, line or link file, a board or a saved model")
    .requiredOption("-o, --output <file>", "the Touchstone file")
    .addOption(
      choice("--touchstone <version>", "default: 1, or 2 for a .ts file or unequal references", ["1", "2"]),
    )
    .addOption(choice("--format <format>", "default: ri", ["ri", "ma", "db"]));
  run<Flags>(withInput(withReference(command)), async (options, source) => {
    const input = await (await import("../../workflow/open/open.js")).openInput(source, options);
    const { network, warnings } = await (await import("../../workflow/info.js")).networkOf(input, options);
    const { output, reference, format, touchstone } = options;
    const version = touchstone && (Number(touchstone) as 1 | 2);
    const files = (await import("../../workflow/convert.js")).writeTouchstone(
      output,
      network,
      { reference, format, version },
      input.files,
    );
    return {
      json: { ports: network.ports, points: network.frequencies.length, reference, files },
      text: [wrote(files)],
      warnings,
    };
  });
}
