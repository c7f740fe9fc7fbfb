/** A fit, written out as a subcircuit with its companions. */
import { basename, dirname, relative } from "node:path";
import { formatModel } from "../formats/model-writer.js";
import type { FitOptions } from "../macromodel/fit/fit.js";
import {
  countElements,
  formatSubcircuit,
  requireSpiceName,
  type SubcircuitOptions,
} from "../spice/subcircuit.js";
import { formatKicadSymbol, formatLtspiceSymbol, type SymbolOptions } from "../spice/symbols.js";
import { checkOutputs, writeOutputs } from "../host/files.js";
import { fitInput, type FitResult } from "./fit.js";
import type { InputOptions } from "./input.js";
import { openInput } from "./open.js";

/** The paths of the subcircuit, the saved model and the symbols. */
export interface SubcircuitOutputs extends Partial<Pick<SubcircuitOptions, "name" | "referencePins">> {
  readonly output?: string;
  readonly model?: string;
  readonly ltspice?: string;
  readonly kicad?: string;
}

export async function fitToFiles(
  source: string,
  options: FitOptions & InputOptions & SubcircuitOutputs,
): Promise<FitResult & { elements: number; files: string[] }> {
  const input = await openInput(source, options);
  const { name = input.name, output = `${name}.cir`, referencePins, ltspice, kicad } = options;
  requireSpiceName(name);
  checkOutputs([output, options.model, ltspice, kicad], input.files);
  const { result } = await fitInput({ ...input, name }, options);
  const { model } = result;
  const netlist = formatSubcircuit(model, { name, referencePins, comment: basename(input.label) });
  const symbolIn = (path = ""): SymbolOptions => ({
    name,
    referencePins,
    ports: model.ports,
    file: relative(dirname(path), output),
  });
  const files = writeOutputs(
    [
      [output, () => netlist],
      [options.model, () => formatModel(model, name)],
      [ltspice, () => formatLtspiceSymbol(symbolIn(ltspice))],
      [kicad, () => formatKicadSymbol(symbolIn(kicad))],
    ],
    input.files,
  );
  return { ...result, elements: countElements(netlist), files };
}
