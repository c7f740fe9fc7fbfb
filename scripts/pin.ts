/** Adds new types, flags and JSON fields to test/pins, and never takes one away: npm run pin -- [BUILT CHECKOUT] */
import { writeFileSync } from "node:fs";
import { comparePins, PINS } from "../test/pins/pins.js";
import { inRepo } from "./support/paths.js";

for (const name of Object.keys(PINS)) {
  const { path, pinned, lost, added } = comparePins(name, process.argv[2] ?? inRepo(""));
  writeFileSync(path, `${[...pinned, ...added].sort().join("\n")}\n`);
  console.log(`${name}: ${added.length} lines added.`);
  for (const line of lost) console.error(`Promised, and gone or changed: ${line}`);
  if (lost.length > 0) process.exitCode = 1;
}
