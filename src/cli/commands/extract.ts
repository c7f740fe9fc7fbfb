import type { Command } from "commander";
import { oneLine, plural } from "../../common/text.js";
import type { ExtractOptions } from "../../workflow/board/extract.js";
import { withBoard } from "../flags/board.js";
import { withSet } from "../flags/input.js";
import { run } from "../run.js";

export function addExtract(program: Command): void {
  const command = program
    .command("extract")
    .description("write a board's nets as a link and its line files, to edit")
    .argument("<board>", "a KiCad board, .kicad_pcb")
    .option("-o, --output <path>", "the folder to write to, or the link file itself", ".");
  run<ExtractOptions>(withSet(withBoard(command)), async (options, path) => {
    const result = await (await import("../../workflow/board/extract.js")).extract(path, options);
    const count = (kind: string): number => result.blocks.filter((block) => block.kind === kind).length;
    const rows = [
      ["Nets", result.nets.join(", ")],
      ["Ports", result.ports.map(({ name }, i) => `${i + 1} ${name}`).join(", ")],
      [
        "Blocks",
        [plural(count("line"), "line"), plural(count("via"), "via"), plural(count("lumped"), "part")].join(
          ", ",
        ),
      ],
      ["Wrote", `${result.files.link} and ${plural(result.files.lines.length, "line file")}`],
    ];
    return { json: result, text: [rows.map((row) => row.map(oneLine))], warnings: result.warnings };
  });
}
