import type { Command } from "commander";
import { KINDS } from "../../formats/units.js";
import { fitRows } from "../../report/rows/fit.js";
import { designRows } from "../../report/rows/link.js";
import { stepRows, topologyRows } from "../../report/rows/transient.js";
import type { BuildOptions } from "../../workflow/build/build.js";
import { withSubcircuit } from "../flags/fit.js";
import { withReceiver } from "../flags/receiver.js";
import { withChannel } from "../flags/transient.js";
import { integer, quantityOf } from "../flags/values.js";
import { run } from "../run.js";
import { eyeJson, fitJson, stepJson, wrote } from "../results.js";

export function addBuild(program: Command): void {
  const command = program
    .command("build")
    .description("the main job: S-parameters, a passive subcircuit, its step response and a report")
    .argument("<input>", "a line or link file, Touchstone file or saved model")
    .option("-o, --output <dir>", "the folder to write to", "out")
    .option("--port <n>", "the step's port (default: 1)", integer)
    .option(
      "--rise <time>",
      "the step's edge, 0 to 100 % (default: 50 ps, or as the band allows)",
      quantityOf(KINDS.time),
    )
    .option("--stop <time>", "the step's end (default: when it has settled)", quantityOf(KINDS.time))
    .option("--rate <rate>", "the eye's bit rate (default: one bit in two edges)", quantityOf(KINDS.rate));
  run<BuildOptions>(withChannel(withReceiver(withSubcircuit(command))), async (options, input) => {
    const result = await (await import("../../workflow/build/build.js")).build(input, options);
    const { solved, step, eye, files, warnings } = result;
    return {
      json: { ...fitJson(result), step: stepJson(step), eye: eye && eyeJson(eye) },
      text: [
        [
          ...(solved ? designRows(solved) : []),
          ...fitRows(result),
          ...topologyRows(result),
          ...stepRows(step),
          ...wrote(Object.values(files)),
        ],
      ],
      warnings,
      missed: !result.accepted,
    };
  });
}
