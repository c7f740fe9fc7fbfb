import { dirname, isAbsolute, relative } from "node:path";
import type { Command } from "commander";
import { portableWarnings } from "../../common/portable.js";
import { formatMeasure, formatQuantity } from "../../common/text.js";
import { formatJunit, type TestCase } from "../../formats/junit.js";
import { KINDS } from "../../formats/units.js";
import { writeOutputs } from "../../host/files.js";
import type { CheckOptions, CheckResult, LimitResult } from "../../workflow/check/check.js";
import { withInput } from "../flags/input.js";
import { pinsFlag } from "../flags/pins.js";
import { withDecks } from "../flags/transient.js";
import { listOf, quantityOf } from "../flags/values.js";
import { wrote } from "../results.js";
import { run } from "../run.js";

function cellsOf({
  channel,
  title,
  value,
  frequency,
  corner,
  unit,
  bound,
  limit,
  margin,
  passed,
}: LimitResult): string[] {
  const where =
    frequency === undefined ? (corner ? ` at ${corner}` : "") : ` at ${formatQuantity(frequency, "Hz")}`;
  return [
    passed ? "pass" : "FAIL",
    channel,
    title.replace(/ \(m(in|ax)\)$/, ""),
    formatMeasure(value, unit) + where,
    `${bound} ${formatMeasure(limit, unit)}`,
    formatMeasure(margin, unit),
  ];
}

function caseOf(result: LimitResult, { warnings }: CheckResult): TestCase {
  const [, , , value, limit, margin] = cellsOf(result);
  const doubts = warnings
    .map(({ message }) => message)
    .filter((own) => own.startsWith(`${result.channel}: `));
  return {
    group: result.channel,
    name: result.title,
    detail: [
      `Value: ${value}`,
      `Limit: ${limit}`,
      `Margin: ${margin}`,
      ...doubts.map((own) => `Warning on ${own}`),
    ],
    failure: result.passed ? undefined : `${value}, against ${limit}: margin ${margin}`,
  };
}

/** The result for files that are sent on. An absolute path becomes one from the check file. */
function portable(result: CheckResult, path: string): CheckResult {
  return {
    ...result,
    inputs: result.inputs.map((file) => (isAbsolute(file) ? relative(dirname(path), file) : file)),
    warnings: portableWarnings(result.warnings, result.inputs),
  };
}

export function addCheck(program: Command): void {
  const command = program
    .command("check")
    .description("scripted limits, with a verdict for CI")
    .argument("<checks>", "a check file")
    .option("-o, --output <file>", "write the results as JSON")
    .option("--junit <file>", "write the results as JUnit XML")
    .option(
      "--reference <ohms>",
      "what losses are measured into, or one for each port: 50,100 (default: 50)",
      listOf(quantityOf(KINDS.resistance)),
    )
    .addOption(pinsFlag());
  run<CheckOptions & { output?: string; junit?: string }>(
    withDecks(withInput(command)),
    async (options, path) => {
      const result = await (await import("../../workflow/check/check.js")).check(path, options);
      const sent = portable(result, path);
      const files = writeOutputs(
        [
          [options.output, () => `${JSON.stringify(sent, null, 2)}\n`],
          [
            options.junit,
            () =>
              formatJunit(
                sent.name,
                sent.results.map((own) => caseOf(own, sent)),
              ),
          ],
        ],
        result.inputs,
      );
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
    },
  );
}
