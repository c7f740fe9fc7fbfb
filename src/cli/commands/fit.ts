import type { Command } from "commander";
import type { FitOptions } from "../../macromodel/fit/fit.js";
import { fitRows } from "../../report/rows/fit.js";
import type { SubcircuitOutputs } from "../../workflow/fit/subcircuit.js";
import { withFit, withSubcircuit } from "../flags/fit.js";
import { withInput } from "../flags/input.js";
import { run } from "../run.js";
import { fitJson, wrote } from "../results.js";

export function addFit(program: Command): void {
  const command = program
    .command("fit")
    .description("a passive SPICE subcircuit")
    .argument("<input>", "a Touchstone file, line or link file, or saved model")
    .option("-o, --output <file>", "the subcircuit (default: NAME.cir)")
    .option("--model <file>", "also save the model, as JSON")
    .option("--ltspice <file>", "also write an LTspice symbol (.asy)")
    .option("--kicad <file>", "also write a KiCad symbol library (.kicad_sym)");
  run<FitOptions & SubcircuitOutputs>(
    withInput(withFit(withSubcircuit(command))),
    async (options, source) => {
      const result = await (await import("../../workflow/fit/subcircuit.js")).fitToFiles(source, options);
      return {
        json: fitJson(result),
        text: [[...fitRows(result), ...wrote(result.files)]],
        warnings: result.warnings,
        missed: !result.accepted,
      };
    },
  );
}
