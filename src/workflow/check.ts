/** Scripted limits on channels, with a verdict. */
import { distinctWarnings, type Warning } from "../common/errors.js";
import {
  type CheckDocument,
  checkSchema,
  parseCheckDocument,
  readChannels,
  readLimits,
} from "../formats/check-file.js";
import { validate } from "../formats/document.js";
import type { Judgement } from "../signal/limits.js";
import type { EngineOptions } from "../spice/runner.js";
import { beside, readText } from "../host/files.js";
import { type InputOptions, stemOf } from "./input.js";
import { openInput } from "./open.js";
import { locateAsync, Subject } from "./judge.js";

export interface LimitResult extends Judgement {
  readonly name: string;
  readonly channel: string;
  readonly stimulus?: string;
  readonly measure: string;
  /** Of the value, the limit and the margin: `s`, `V`, `ohm`, `dB`, or empty for a fraction. */
  readonly unit: string;
}

export interface CheckResult {
  readonly name: string;
  /** Whether every limit is met, on fits good enough to tell. */
  readonly passed: boolean;
  readonly results: readonly LimitResult[];
  /** Every file that was read. */
  readonly inputs: readonly string[];
  readonly warnings: readonly Warning[];
}

/**
 * Runs a check file, or the same content as an object, whose paths are then relative to the working folder.
 * `set` applies to each channel whose line file has that parameter.
 */
export async function check(
  source: string | CheckDocument,
  options: EngineOptions & InputOptions = {},
): Promise<CheckResult> {
  const path = typeof source === "string" ? source : "check";
  const root =
    typeof source === "string"
      ? parseCheckDocument(readText(source), source)
      : validate(source, checkSchema, path);
  const resolve = (name: string): string => beside(path, name);
  const limits = readLimits(root, resolve);
  const unused = new Set(Object.keys(options.set ?? {}));
  // Every channel is opened first, so that a wrong path does not wait behind a long simulation.
  const channels = [];
  for (const channel of readChannels(root, resolve)) {
    const plain = await locateAsync(channel.place, () => openInput(channel.input, channel));
    const own = Object.entries(options.set ?? {}).filter(
      ([name]) => plain.kind === "line" && plain.line.description.parameters.includes(name),
    );
    own.forEach(([name]) => unused.delete(name));
    channels.push({
      ...channel,
      input:
        own.length > 0
          ? await openInput(channel.input, { set: { ...channel.set, ...Object.fromEntries(own) } })
          : plain,
    });
  }
  for (const name of unused) root.fail("unknown-parameter", `no channel has the parameter "${name}" to set.`);

  const [results, warnings, inputs]: [LimitResult[], Warning[], string[]] = [[], [], [path]];
  for (const { name, input, paths, pairs, fit } of channels) {
    const own = limits.filter(({ channel = name }) => channel === name);
    const subject = new Subject(input, own, { ...options, paths, pairs, fit });
    for (const limit of own) {
      const judgement = await subject.judge(limit);
      const doubted = limit.stimulus !== undefined && !subject.trusted;
      results.push({
        name: limit.name,
        channel: name,
        stimulus: limit.stimulus?.name,
        measure: limit.measure,
        unit: limit.unit,
        ...judgement,
        passed: judgement.passed && !doubted,
      });
    }
    warnings.push(...subject.warnings.map(({ code, message }) => ({ code, message: `${name}: ${message}` })));
    if (!subject.trusted)
      warnings.push({
        code: "fit-not-accepted",
        message: `${name}: its fit is not good enough to judge by, so its transient limits fail.`,
      });
    inputs.push(...input.files, ...subject.files);
  }
  return {
    name: root.value.name ?? stemOf(path),
    passed: results.every((result) => result.passed),
    results,
    inputs,
    warnings: distinctWarnings(warnings),
  };
}
