import type { Command } from "commander";
import { formatMeasure, formatQuantity } from "../../common/text.js";
import { formatJunit } from "../../formats/junit.js";
import type { LimitResult } from "../../workflow/check.js";
import { writeOutputs } from "../../host/files.js";
import { withSet } from "../flags/input.js";
import { withDecks } from "../flags/transient.js";
import { run } from "../run.js";
import { wrote } from "../results.js";

function cellsOf({
  channel,
  name,
  value,
  frequency,
  unit,
  bound,
  limit,
  margin,
  passed,
}: LimitResult): string[] {
  const where = frequency === undefined ? "" : ` at ${formatQuantity(frequency, "Hz")}`;
  return [
    passed ? "pass" : "FAIL",
    channel,
    name,
    formatMeasure(value, unit) + where,
    `${bound} ${formatMeasure(limit, unit)}`,
    formatMeasure(margin, unit),
  ];
}

export function addCheck(program: Command): void {
  const command = program
    .command("check")
    .description("scripted limits, with a verdict for CI")
    .argument("<checks>", "a check file")
    .option("-o, --output <file>", "write the results as JSON")
    .option("--junit <file>", "write the results as JUnit XML");
  run<{ output?: string; junit?: string }>(withDecks(withSet(command)), async (options, path) => {
    const result = await (await import("../../workflow/check.js")).check(path, options);
    const cases = result.results.map((own) => {
      const [, , , value, limit, margin] = cellsOf(own);
      return {
        group: own.channel,
        name: `${own.name} (${own.bound})`,
        failure: own.passed ? undefined : `${value}, against ${limit}: margin ${margin}`,
      };
    });
    const files = writeOutputs([[options.output, () => `${JSON.stringify(result, null, 2)}\n`], [options.junit, () => formatJunit(result.name, cases)]], result.inputs); // prettier-ignore
    const failed = result.results.filter(({ passed }) => !passed).length;
    const verdict = `${result.passed ? "PASS" : "FAIL"}: ${result.results.length - failed} of ${result.results.length} limits met`;
    const table = [
      ["Verdict", "Channel", "Limit", "Value", "Bound", "Margin"],
      ...result.results.map(cellsOf),
    ];
    return {
      json: { ...result, files },
      text: [table, verdict, wrote(files)],
      warnings: result.warnings,
      missed: !result.passed,
    };
  });
}
