/** Sweeps and Monte Carlo runs over a line's parameters. */
import { basename, join } from "node:path";
import { checkpoint, controlOf } from "../../common/control.js";
import { requireInteger, type Warning } from "../../common/errors.js";
import { formatColumns, formatCsvRow } from "../../formats/csv.js";
import { formatStudyReport, type StudySummary } from "../../report/study-report.js";
import { formatSubcircuit } from "../../spice/subcircuit.js";
import { type Output, writeOutputs } from "../../host/files.js";
import { fitInput } from "../fit.js";
import { findShards, journalPath, type Shard } from "./journal.js";
import { openStudy, type StudyPlan } from "./plan.js";
import { type RunOptions, runShard } from "./run.js";
import { decodeBands, measureSample } from "./sample.js";
import { rankSamples, summarise, type Table, tabulateSamples } from "./summary.js";

export const MOST_SHARDS = 10_000;

export interface StudyOptions extends RunOptions {
  /** The folder for the results, and for the journal from which a killed run resumes. */
  readonly output: string;
  /** Runs nothing, and reports on the shards that are in the folder. */
  readonly merge?: boolean;
}

export interface StudyResult extends StudySummary {
  /** Every file that was written. */
  readonly files: readonly string[];
}

function* sampleRows(
  plan: StudyPlan,
  { parameters, values, margins, errors, passed }: Table,
): Generator<string> {
  const limits = plan.limits.flatMap(({ name, bound }) => [
    `${name} (${bound})`,
    `${name} (${bound}) margin`,
  ]);
  yield formatCsvRow([
    "sample",
    ...plan.distributions.map(({ name }) => name),
    ...limits,
    "verdict",
    "error",
  ]);
  for (let i = 0; i < plan.count; i++) {
    const figures = values.flatMap((column, l) =>
      [column[i], margins[l][i]].map((value) => (Number.isNaN(value) ? null : value)),
    );
    yield formatCsvRow([
      i + 1,
      ...parameters.map((column) => column[i]),
      ...figures,
      errors.has(i) ? "unsolved" : passed[i] ? "pass" : "fail",
      errors.get(i) ?? null,
    ]);
  }
}

function studyWarnings(plan: StudyPlan, { errors, doubts }: Table, nominal: readonly Warning[]): Warning[] {
  const [first] = [...errors].sort(([a], [b]) => a - b);
  const others = [...doubts].filter(([code]) => !nominal.some((warning) => warning.code === code)).sort();
  return [
    ...nominal,
    ...(first
      ? [
          {
            code: "unsolved-samples",
            message: `${errors.size} of ${plan.count} samples could not be solved, and count as failures. Sample ${first[0] + 1}: ${first[1]}`,
          },
        ]
      : []),
    ...others.map(([code, count]) => ({
      code,
      message: `${count} of ${plan.count} samples have the warning "${code}".`,
    })),
  ];
}

async function prepare(
  path: string,
  options: StudyOptions,
): Promise<{ plan: StudyPlan; nominal: Awaited<ReturnType<typeof measureSample>> }> {
  requireInteger("workers", options.workers, 1, 256);
  const plan = await openStudy(path, options.set);
  await checkpoint(options, "Solving the nominal line");
  // A fault in the files shows here as an error, rather than as a thousand failed samples.
  return { plan, nominal: await measureSample(plan, undefined, options) };
}

/** Runs one share of a study's samples, for `study` with `merge` to report on later. Returns its journal's path. */
export async function studyShard(
  path: string,
  shard: Shard,
  options: StudyOptions,
): Promise<{ journal: string; resumed: number }> {
  requireInteger("the number of shards", shard.count, 1, MOST_SHARDS);
  requireInteger("the shard", shard.index, 1, shard.count);
  const { plan } = await prepare(path, options);
  const journal = journalPath(options.output, shard);
  return { journal, resumed: await runShard(path, plan, journal, shard, options) };
}

/** Runs a study file, or resumes it. Writes its yield and bands, and subcircuits of the nominal and the worst samples. */
export async function study(path: string, options: StudyOptions): Promise<StudyResult> {
  const { output } = options;
  const { plan, nominal } = await prepare(path, options);
  const whole = { index: 1, count: 1 };
  const journals = options.merge ? findShards(output) : [journalPath(output, whole)];
  if (!options.merge) await runShard(path, plan, journals[0], whole, options);
  const table = tabulateSamples(plan, journals);

  const warnings = studyWarnings(plan, table, nominal.subject.warnings);
  const corners: Output[] = [];
  const worst: StudySummary["worst"][number][] = [];
  for (const [rank, index] of [undefined, ...rankSamples(table).slice(0, plan.worst)].entries()) {
    const label = index === undefined ? "nominal" : `worst${rank}`;
    const { result } = await fitInput(plan.lineOf(index), controlOf(options));
    if (!result.toleranceMet)
      warnings.push(
        ...result.warnings
          .filter(({ code }) => /tolerance-missed|noise-floor|poor-fit/.test(code))
          .map(({ code, message }) => ({ code, message: `${label}.cir: ${message}` })),
      );
    const comment = `${basename(path)}, ${index === undefined ? "nominal" : `sample ${index + 1}`}`;
    corners.push([
      join(output, `${label}.cir`),
      () => formatSubcircuit(result.model, { name: `${plan.name}_${label}`, comment }),
    ]);
    if (index === undefined) continue;
    const parameters = Object.fromEntries(
      plan.distributions.map(({ name }, p) => [name, table.parameters[p][index]]),
    );
    worst.push({
      sample: index + 1,
      passed: table.passed[index] === 1,
      parameters,
      subcircuit: `${label}.cir`,
    });
  }

  const { frequencies } = (await nominal.subject.network()).network;
  const summary = {
    ...summarise(plan, journals, table, frequencies, decodeBands(nominal.bands)),
    worst,
    warnings,
  };
  const curves = summary.bands.flatMap(({ name, nominal: own, percentiles }) => [
    { name: `${name} nominal`, values: own },
    ...percentiles.map(({ percentile, values }) => ({ name: `${name} p${percentile}`, values })),
  ]);
  const outputs: Output[] = [
    [join(output, "study.html"), () => formatStudyReport(summary, table.margins)],
    [join(output, "study.json"), () => `${JSON.stringify(summary)}\n`],
    [join(output, "samples.csv"), () => sampleRows(plan, table)],
    [
      join(output, "bands.csv"),
      () =>
        formatColumns(
          ["frequency", ...curves.map(({ name }) => name)],
          [frequencies, ...curves.map(({ values }) => values)],
        ),
    ],
  ];
  return { ...summary, files: writeOutputs([...outputs, ...corners], plan.files) };
}
