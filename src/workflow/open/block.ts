/** A line, a Touchstone file or a saved model as a part of a link, with its through paths. */
import type { Part } from "../../formats/link/part.js";
import { parseModel } from "../../formats/model-reader.js";
import { linkOf } from "../../link/link.js";
import type { Pair } from "../../network/mixed-mode.js";
import { inferTopology, lineTopology } from "../../network/topology.js";
import { type BlockInput, type DataInput, type InputOptions, portsOf, requireKind } from "../input.js";
import { openNetwork, samplesOf } from "./data.js";
import { adoptModel } from "./model.js";

function partOf(input: BlockInput, paths: readonly Pair[]): Part<BlockInput> {
  return { ...linkOf(portsOf(input), (placed) => ({ ...placed, kind: "input", input, paths })), paths };
}

export function linePart(input: BlockInput & { kind: "line" }): Part<BlockInput> {
  return partOf(input, lineTopology(input.line.description.conductors).paths);
}

function openSaved(text: string, path: string): DataInput {
  const input = requireKind(adoptModel(parseModel(text, path).model), "model");
  const warnings = input.warnings.map(({ code, message }) => ({ code, message: `${path}: ${message}` }));
  return { ...input, label: path, files: [path], warnings };
}

export function dataPart(
  kind: DataInput["kind"],
  text: string,
  path: string,
  options: InputOptions,
): { input: DataInput; part: Part<BlockInput> } {
  const input = kind === "model" ? openSaved(text, path) : openNetwork(text, path, options);
  return { input, part: partOf(input, inferTopology(samplesOf(input)).paths) };
}
