/**
 * Installs the package outside the checkout, and uses it as a stranger would, with no ngspice on the PATH.
 * It takes the output of `npm pack` or, with `--git`, the last commit through a git URL.
 */
import assert from "node:assert";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { inRepo } from "./support/paths.js";

const PROGRAM = `import { fit, formatSubcircuit, type Macromodel, step } from "nutl";

const model: Macromodel = (await fit("node_modules/nutl/models/tapered-microstrip.yaml")).model;
const { engine, finalValue } = await step(model, { rise: 1e-10 });
console.log(JSON.stringify({ engine, finalValue, netlist: formatSubcircuit(model, { name: "taper" }) }));
`;

const folder = mkdtempSync(join(tmpdir(), "My Board "));
const npm = (cwd: string, ...args: string[]) =>
  execFileSync("npm", [...args, "--no-audit", "--no-fund", "--silent"], { cwd });
const run = (program: string, ...args: string[]) =>
  execFileSync(process.execPath, [program, ...args], { cwd: folder, encoding: "utf8", env: { PATH: "" } });

try {
  let source = `git+${pathToFileURL(inRepo(""))}`;
  if (!process.argv.includes("--git")) {
    npm(inRepo(""), "pack", "--pack-destination", folder);
    source = `./${readdirSync(folder)[0]}`;
  }
  writeFileSync(join(folder, "package.json"), JSON.stringify({ private: true, type: "module" }));
  npm(folder, "install", "--prefer-offline", source);

  const built = JSON.parse(
    run(
      "node_modules/.bin/nutl",
      "build",
      "node_modules/nutl/models/package.yaml",
      "-o",
      "Out Put",
      "--json",
    ),
  );
  assert.deepEqual([built.passive, built.step.engine], [true, "embedded"]);

  writeFileSync(join(folder, "main.ts"), PROGRAM);
  run(
    inRepo("node_modules/typescript/bin/tsc"),
    "--strict",
    "--module",
    "nodenext",
    "--target",
    "es2022",
    "main.ts",
  );
  const { engine, finalValue, netlist } = JSON.parse(run("main.js"));
  assert.equal(engine, "embedded");
  assert(Math.abs(finalValue - 0.5) < 0.005, `a matched line settles at ${finalValue} V`);
  assert.match(netlist, /^\.subckt taper p1 p2 ref$/m);
  console.log(
    "The installed package builds its example, and a TypeScript program compiles and runs against it.",
  );
} finally {
  rmSync(folder, { recursive: true, force: true });
}
