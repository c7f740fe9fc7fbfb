/** Flags of the fit, and of the subcircuit that it is written as. */
import type { Command } from "commander";
import { KINDS } from "../../formats/units.js";
import type { FitOptions } from "../../macromodel/fit/fit.js";
import { choice, integer, quantityOf } from "./values.js";

export function withFit(command: Command): Command {
  return command
    .option(
      "--tolerance <x>",
      "bound on the fit's largest error in S (default aim: 2e-3)",
      quantityOf(KINDS.ratio),
    )
    .option(
      "--edge <time>",
      "the smallest model whose step is within 2 mV for this edge, 0 to 100 %, and slower ones",
      quantityOf(KINDS.time),
    )
    .option("--max-order <n>", "the most poles", integer)
    .addOption(
      choice("--delay <mode>", "use ideal delays where they simulate faster (default: auto)", [
        "auto",
        "off",
      ]),
    )
    .addOption(
      choice("--measure <mode>", "what the fit holds: impedance and loss, or S (default: auto)", [
        "auto",
        "impedance",
        "scattering",
      ]),
    )
    .addOption(choice("--passivity <mode>", "make the model passive (default: enforce)", ["enforce", "off"]))
    .addOption(
      choice("--dc <mode>", "hold the model to a sound 0 Hz sample (default: keep)", ["keep", "free"]),
    )
    .addOption(
      choice("--weighting <mode>", "how much small entries are favoured (default: balanced)", [
        "uniform",
        "balanced",
        "relative",
      ]),
    );
}

export function withSubcircuit(command: Command): Command {
  return command
    .option("--name <name>", "the subcircuit's name (default: the input's)")
    .addOption(
      choice("--reference-pins <mode>", "one reference pin, or one for each port (default: common)", [
        "common",
        "per-port",
      ]),
    )
    .addOption(
      choice("--simulator <name>", "the netlist's dialect (default: generic)", [
        "generic",
        "ngspice",
        "xyce",
      ]),
    );
}

/** The fit's options out of a command's flags. */
export function fitOptions(flags: FitOptions): FitOptions {
  const { tolerance, edge, maxOrder, delay, passivity, dc, weighting, measure } = flags;
  return { tolerance, edge, maxOrder, delay, passivity, dc, weighting, measure };
}
