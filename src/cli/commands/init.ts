import { existsSync } from "node:fs";
import { Argument, type Command } from "commander";
import { InputError } from "../../common/errors.js";
import { readText, writeOutputs } from "../../host/files.js";
import { packagePath } from "../../host/package.js";
import { run } from "../run.js";
import { wrote } from "../results.js";

/** Each is a file in models/. */
const STARTERS = {
  microstrip: "starters/microstrip",
  stripline: "starters/stripline",
  pair: "starters/pair",
  broadside: "starters/broadside",
  coplanar: "starters/coplanar",
  cable: "starters/cable",
  rlgc: "starters/rlgc",
  check: "starters/check",
  study: "starters/study",
  taper: "tapered-microstrip",
  package: "package",
  weave: "fibre-weave",
};

export function addInit(program: Command): void {
  const command = program
    .command("init")
    .description("write a commented starter file")
    .addArgument(
      new Argument("[kind]", "what to start from").choices(Object.keys(STARTERS)).default("microstrip"),
    )
    .option("-o, --output <file>", "default: KIND.yaml");
  run<{ output?: string }>(command, async (options, kind = "microstrip") => {
    const { output = `${kind}.yaml` } = options;
    if (existsSync(output))
      throw new InputError(
        "cannot-write",
        `${output} exists already. Remove it, or name another file with -o.`,
      );
    const files = writeOutputs(
      [[output, () => readText(packagePath(`models/${STARTERS[kind as keyof typeof STARTERS]}.yaml`))]],
      [],
    );
    return { json: { kind, files }, text: [wrote(files)] };
  });
}
