/** Opens a saved model. */
import { rescale } from "../macromodel/model/model.js";
import { provePassivity } from "../macromodel/passivity/proof.js";
import { spiceName } from "../spice/subcircuit.js";
import type { Input } from "./input.js";

/** A saved model's word on its passivity is not taken: the proof is run again. */
export async function openModel(text: string, path: string): Promise<Input> {
  const { model, name } = (await import("../formats/model-reader.js")).parseModel(text, path);
  const { passive } = provePassivity(rescale(model, 1 / (2 * Math.PI * model.band[1])));
  const warnings = passive
    ? []
    : [
        {
          code: "not-passive",
          message: `The model in ${path} is not passive, so a simulation with it may grow without bound.`,
        },
      ];
  return {
    kind: "model",
    name: spiceName(name),
    label: path,
    files: [path],
    warnings,
    model: { ...model, passive },
  };
}
