/** The newest release, built from this repository's history, to compare with. */
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { inRepo } from "./paths.js";

export const RELEASE = "7d541d4";

/** The folder of the built release. It is kept under out/, and uses this checkout's packages. */
export function builtRelease(): string {
  const root = inRepo(`out/release-${RELEASE}`);
  // The schemas are the last thing that a build writes.
  if (existsSync(join(root, "dist/schemas"))) return root;
  rmSync(root, { recursive: true, force: true });
  mkdirSync(root, { recursive: true });
  const input = execFileSync("git", ["archive", RELEASE], { cwd: inRepo(""), maxBuffer: 2 ** 28 });
  execFileSync("tar", ["-x", "-C", root], { input });
  symlinkSync(inRepo("node_modules"), join(root, "node_modules"), "junction");
  execFileSync(process.execPath, [join(root, "scripts/build.js")], { stdio: "inherit" });
  return root;
}
