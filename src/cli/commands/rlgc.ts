import type { Command } from "commander";
import { InputError } from "../../common/errors.js";
import { formatNumber, formatQuantity } from "../../common/text.js";
import { KINDS } from "../../formats/units.js";
import { logspace } from "../../numeric/grid.js";
import { writeOutputs } from "../../host/files.js";
import { matrixTable, placeTable, waveTables } from "../../report/rows/rlgc.js";
import type { RlgcOptions, RlgcResult } from "../../workflow/rlgc/rlgc.js";
import { withBoard } from "../flags/board.js";
import { withSet } from "../flags/input.js";
import { choice, quantityOf } from "../flags/values.js";
import { run } from "../run.js";
import { wrote } from "../results.js";

/** A W-element table has DC, and then eight points in each decade from 1 kHz to 300 GHz. */
const tableFrequencies = (): number[] => [0, ...logspace(1e3, 3e11, 69)];

function textOf(result: RlgcResult): (string | string[][])[] {
  const { name, at, frequency, target, traces } = result;
  const found =
    target &&
    `${target.vary}: ${target.text} gives a ${target.impedance} impedance of ${formatNumber(target.reached, 5)} ohm`;
  return [
    `${name} at z = ${formatQuantity(at, "m")}, ${formatQuantity(frequency, "Hz")}`,
    ...(found ? [found] : []),
    ...(traces ? [placeTable(traces)] : []),
    matrixTable(result),
    ...waveTables(result),
  ];
}

export function addRlgc(program: Command): void {
  const command = program
    .command("rlgc")
    .description("per-metre matrices, impedances, delays and losses of one cross-section")
    .argument("<line>", "a line file, link or board")
    .option("--block <name>", "the line block of a link (default: its longest)")
    .option("--at <z>", "the position along the line (default: 0)", quantityOf(KINDS.length))
    .option("--frequency <f>", "default: 1 GHz", quantityOf(KINDS.lowFrequency))
    .option(
      "--target <ohms>",
      "find the value of --vary that gives this impedance",
      quantityOf(KINDS.resistance),
    )
    .option("--vary <name>", "a parameter, or the traces' width, gap, pitch or diameter (default: width)")
    .addOption(
      choice(
        "--impedance <kind>",
        "which the target is (default: differential for two traces, else single)",
        ["single", "differential", "common", "odd", "even"],
      ),
    )
    .option("-o, --output <file>", "write an HSPICE W-element model, or a drawing if it ends in .svg")
    .option("--svg <file>", "draw the cross-section");
  run<RlgcOptions & { output?: string; svg?: string }>(withBoard(withSet(command)), async (options, line) => {
    const { openInput } = await import("../../workflow/open/open.js");
    const { lineOf } = await import("../../workflow/open/line-of.js");
    const input = lineOf(await openInput(line, options), options.block);
    const { result, model, section } = await (
      await import("../../workflow/rlgc/rlgc.js")
    ).crossSectionOf(input, options);
    const { drawCrossSection } = await import("../../report/cross-section.js");
    const { formatWElement } = await import("../../formats/w-element/write.js");
    const draw = (): string => {
      if (!section)
        throw new InputError("wrong-input", `${line} gives matrices there, so there is no geometry to draw.`);
      return drawCrossSection(section);
    };
    const table = (): string => formatWElement(model, input.name, tableFrequencies());
    const files = writeOutputs(
      [
        [options.output, /\.svg$/i.test(options.output ?? "") ? draw : table],
        [options.svg, draw],
      ],
      input.files,
    );
    return {
      json: { ...result, files },
      text: [...textOf(result), wrote(files)],
      warnings: result.warnings,
    };
  });
}
