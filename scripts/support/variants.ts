import { readFileSync } from "node:fs";
import { model } from "./paths.js";

/** A line of models/, with some of the keys of its `random` block replaced. */
export function variant(name: string, keys: Record<string, number | string> = {}): { text: string } {
  let text = readFileSync(model(name), "utf8");
  for (const [key, value] of Object.entries(keys))
    text = text.replace(new RegExp(`(random: .*\\b${key}: )\\w+`), `$1${value}`);
  return { text };
}
