import type { Command } from "commander";
import { InputError } from "../../common/errors.js";
import { formatNumber, formatQuantity } from "../../common/text.js";
import type { Wave } from "../../field/rlgc/properties.js";
import { KINDS } from "../../formats/units.js";
import { logspace } from "../../numeric/grid.js";
import { writeOutputs } from "../../host/files.js";
import type { RlgcOptions, RlgcResult } from "../../workflow/rlgc.js";
import { withSet } from "../flags/input.js";
import { quantityOf } from "../flags/values.js";
import { requireKind } from "../../workflow/input.js";
import { run } from "../run.js";
import { wrote } from "../results.js";

/** A W-element table has DC, and then eight points in each decade from 1 kHz to 300 GHz. */
const tableFrequencies = (): number[] => [0, ...logspace(1e3, 3e11, 69)];

function tablesOf(result: RlgcResult): string[][][] {
  const units = [
    ["R", "ohm/m", 1],
    ["L", "nH/m", 1e9],
    ["G", "mS/m", 1e3],
    ["C", "pF/m", 1e12],
  ] as const;
  const matrices = units.flatMap(([key, unit, factor]) =>
    result[key].map((values, i) => [
      i === 0 ? `${key} (${unit})` : "",
      ...values.map((value) => formatNumber(value * factor)),
    ]),
  );
  const row = (label: string, wave: Wave): string[] => [
    label,
    ...[
      wave.impedance,
      wave.delay * 1e9,
      wave.effectivePermittivity,
      wave.loss,
      wave.conductorLoss,
      wave.dielectricLoss,
    ].map((value) => formatNumber(value)),
  ];
  const waves = [
    ["", "Z (ohm)", "Delay (ns/m)", "Effective dk", "Loss (dB/m)", "in metal", "in dielectric"],
    ...result.singles.map((wave, i) => row(`Trace ${i + 1}`, wave)),
    ...result.pairs.flatMap(({ conductors, odd, even, differentialImpedance, commonImpedance }) => [
      row(`${conductors.join(",")} odd`, odd),
      row(`${conductors.join(",")} even`, even),
      [`${conductors.join(",")} differential`, formatNumber(differentialImpedance)],
      [`${conductors.join(",")} common`, formatNumber(commonImpedance)],
    ]),
  ];
  return [matrices, waves];
}

export function addRlgc(program: Command): void {
  const command = program
    .command("rlgc")
    .description("per-metre matrices, impedances, delays and losses of one cross-section")
    .argument("<line>", "a line file")
    .option("--at <z>", "the position along the line (default: 0)", quantityOf(KINDS.length))
    .option("--frequency <f>", "default: 1 GHz", quantityOf(KINDS.lowFrequency))
    .option("-o, --output <file>", "write an HSPICE W-element model, or a drawing if it ends in .svg")
    .option("--svg <file>", "draw the cross-section");
  run<RlgcOptions & { output?: string; svg?: string }>(withSet(command), async (options, line) => {
    const { openInput } = await import("../../workflow/open.js");
    const input = requireKind(await openInput(line, options), "line");
    const { result, model, section } = await (
      await import("../../workflow/rlgc.js")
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
    const heading = `${result.name} at z = ${formatQuantity(result.at, "m")}, ${formatQuantity(result.frequency, "Hz")}`;
    return {
      json: { ...result, files },
      text: [heading, ...tablesOf(result), wrote(files)],
      warnings: result.warnings,
    };
  });
}
