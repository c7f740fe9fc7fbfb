/** The installed package's own files. */
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

export function packagePath(name: string): string {
  return fileURLToPath(new URL(`../../${name}`, import.meta.url));
}

export function packageVersion(): string {
  return JSON.parse(readFileSync(packagePath("package.json"), "utf8")).version;
}
