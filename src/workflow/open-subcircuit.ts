/** Opens a subcircuit of the user's, with the files that it includes. */
import { existsSync } from "node:fs";
import { InputError } from "../common/errors.js";
import { beside, readText } from "../host/files.js";
import { spiceName } from "../spice/subcircuit.js";
import type { Input } from "./input.js";

/** A path, or `path#name` to pick one of a file's subcircuits. */
export function splitName(source: string): [path: string, name?: string] {
  const [, path, name] = /^(.+)#([^#\\/]+)$/.exec(source) ?? [];
  return path && !existsSync(source) ? [path, name] : [source];
}

export async function openSubcircuit(source: string): Promise<Input & { kind: "subcircuit" }> {
  const { parseNetlist } = await import("../formats/netlist.js");
  const [path, wanted] = splitName(source);
  const files: string[] = [];
  const read = (file: string): { path: string; text: string } => (
    files.push(file),
    { path: file, text: readText(file) }
  );
  const { name, pins, text } = parseNetlist(
    read(path),
    (included, from) => read(beside(from, included)),
    wanted,
  );
  if (pins.length < 2)
    throw new InputError(
      "bad-subcircuit",
      `${path}: ${name} has ${pins.length} pins. It needs its ports, then a reference.`,
    );
  const half = pins.length / 2;
  const perPort = pins.every((pin, i) => pin === (i < half ? `p${i + 1}` : `ref${i + 1 - half}`));
  return {
    kind: "subcircuit",
    name: spiceName(name),
    label: path,
    files,
    warnings: [],
    circuit: { name, pins: pins.length, text },
    ports: perPort ? half : pins.length - 1,
  };
}
