/** Job scripts that run a study's shards as a Slurm array, and then merge them. */
import { join, resolve } from "node:path";
import { InputError, requireInteger } from "../../common/errors.js";
import { writeOutputs } from "../../host/files.js";
import { packagePath } from "../../host/package.js";
import { openStudy } from "./plan.js";
import { MOST_SHARDS, type StudyOptions } from "./study.js";

/** A word that the shell takes as it stands. */
const shellWord = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

/** Writes `array.sh`, `merge.sh` and `submit.sh`, and returns their paths. */
export async function writeSlurmScripts(
  path: string,
  shards: number,
  { output, set = {}, engine, ngspice, timeout }: StudyOptions,
): Promise<string[]> {
  requireInteger("the number of shards", shards, 1, MOST_SHARDS);
  const plan = await openStudy(path, set);
  if (shards > plan.count)
    throw new InputError("bad-option", `there are ${shards} shards for ${plan.count} samples. Use fewer.`);
  const flags = Object.entries({ engine, ngspice, timeout }).flatMap(([name, value]) =>
    value === undefined ? [] : [`--${name}`, String(value)],
  );
  const settings = Object.entries(set).flatMap(([name, value]) => ["--set", `${name}=${value}`]);
  const command = [
    process.execPath,
    packagePath("dist/cli/main.js"),
    "study",
    resolve(path),
    "--output",
    resolve(output),
    ...settings,
    ...flags,
  ]
    .map(shellWord)
    .join(" ");
  const job = (name: string, directives: readonly string[], rest: string): string =>
    [
      "#!/bin/sh",
      ...[`--job-name=${name}`, "--cpus-per-task=1", ...directives].map((line) => `#SBATCH ${line}`),
      `exec ${command} ${rest}`,
      "",
    ].join("\n");
  const submit = [
    "#!/bin/sh",
    "# Arguments go to sbatch, such as --partition or --time. Run it again to resume.",
    "set -e",
    `cd ${shellWord(resolve(output))}`,
    'array=$(sbatch --parsable "$@" array.sh)',
    'sbatch --dependency="afterok:${array%%;*}" "$@" merge.sh',
    "",
  ];
  return writeOutputs(
    [
      [
        join(output, "array.sh"),
        () =>
          job(
            plan.name,
            [`--array=1-${shards}`, "--output=shard-%a.log"],
            `--shard "$SLURM_ARRAY_TASK_ID/${shards}" --workers "\${SLURM_CPUS_PER_TASK:-1}"`,
          ),
      ],
      [join(output, "merge.sh"), () => job(`${plan.name}_merge`, ["--output=merge.log"], "--merge")],
      [join(output, "submit.sh"), () => submit.join("\n")],
    ],
    plan.files,
  );
}
