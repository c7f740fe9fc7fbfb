/** Opens whatever a command is given. The readers of each kind load only when they are needed. */
import { InputError } from "../common/errors.js";
import type { Settings } from "../formats/line/read.js";
import { MODEL_KIND } from "../formats/model-writer.js";
import { parseTouchstone, type TouchstoneResult } from "../formats/touchstone/read.js";
import { readText } from "../host/files.js";
import { spiceName } from "../spice/subcircuit.js";
import { type Input, type InputOptions, NOUNS, type Source, stemOf } from "./input.js";
import { openModel } from "./open-model.js";
import { openSubcircuit, splitName } from "./open-subcircuit.js";

function kindOf(path: string, text: string): Input["kind"] {
  if (/\.([syzhg]\d+p|ts)$/i.test(path)) return "network";
  if (/^\s*\{/.test(text) && text.includes(`"${MODEL_KIND}"`)) return "model";
  if (/\.(ya?ml|json)$/i.test(path) || /^\s*"?segments"?\s*:/m.test(text)) return "line";
  return /\.(cir|sp|spi|spice|sub|subckt|lib|ckt|inc)$/i.test(path) || /^\s*\.subckt\b/im.test(text)
    ? "subcircuit"
    : "network";
}

async function openAny(source: Source, set: Settings | undefined): Promise<Input> {
  if (typeof source !== "string") {
    if ("text" in source)
      return (await import("./line.js")).openLine(source.text, source.path ?? "line", { set });
    const common = { name: "channel", files: [], warnings: [] };
    return "poles" in source
      ? { ...common, kind: "model", label: "the model", model: source }
      : { ...common, kind: "network", label: "the network", network: source };
  }
  const [path, wanted] = splitName(source);
  const text = readText(path);
  const kind = wanted ? "subcircuit" : kindOf(path, text);
  if (kind === "subcircuit") return openSubcircuit(source);
  if (kind === "model") return openModel(text, path);
  if (kind === "line") return (await import("./line.js")).openLine(text, path, { set });
  return { kind, name: spiceName(stemOf(path)), label: path, files: [path], ...parseTouchstone(text, path) };
}

export async function openInput(source: Source, { set }: InputOptions = {}): Promise<Input> {
  const input = await openAny(source, set);
  if (input.kind !== "line" && Object.keys(set ?? {}).length > 0)
    throw new InputError(
      "bad-option",
      `${input.label} is ${NOUNS[input.kind]}, and has no parameters to set.`,
    );
  return input;
}

/** Reads a Touchstone file of any version, as single-ended S-parameters. */
export function readTouchstone(path: string): TouchstoneResult {
  return parseTouchstone(readText(path), path);
}
