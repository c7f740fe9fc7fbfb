/** What users' programs rest on, each as a file of lines that may only grow. */
import { existsSync } from "node:fs";
import { inRepo, read } from "../support/environment.js";
import { flagLines, jsonLines } from "./commands.js";
import { typeLines } from "./types.js";

export const PINS = { types: typeLines, flags: flagLines, json: jsonLines };

/** @param root - A built checkout. */
export function comparePins(name, root) {
  const path = inRepo("test", "pins", `${name}.txt`);
  const pinned = new Set(existsSync(path) ? read(path).trim().split("\n") : []);
  const found = new Set(PINS[name](root));
  const stands = (line) => found.has(line) || [...found].some((own) => own.startsWith(`${line}: `));
  return {
    path,
    pinned: [...pinned],
    lost: [...pinned].filter((line) => !stands(line)),
    added: [...found].filter((line) => !pinned.has(line)),
  };
}
