/** The main job: from a line or a Touchstone file to a passive subcircuit, its step response and a report. */
import { basename, join } from "node:path";
import { checkpoint, controlOf } from "../common/control.js";
import { distinctWarnings, type Warning } from "../common/errors.js";
import { formatWaveforms } from "../formats/csv.js";
import { formatModel } from "../formats/model-writer.js";
import { touchstoneChunks } from "../formats/touchstone/write.js";
import type { FitOptions } from "../macromodel/fit/fit.js";
import { evaluateModel } from "../macromodel/model/model.js";
import { highestFrequency, type Network, renormalise, selectSamples } from "../network/network.js";
import { farEnd, type Topology } from "../network/topology.js";
import { intervalOf, linspace, logspace } from "../numeric/grid.js";
import { formatBuildReport } from "../report/build-report.js";
import { DEFAULT_RISE, kneeOf } from "../signal/bench.js";
import { type EyeResult, simulateEye } from "../signal/eye.js";
import { simulateStep, type StepResult } from "../signal/step.js";
import { profileOf } from "../signal/tdr.js";
import { chooseEngine, type EngineOptions } from "../spice/runner.js";
import {
  countElements,
  formatSubcircuit,
  requireSpiceName,
  type SubcircuitOptions,
} from "../spice/subcircuit.js";
import { channelOf } from "./channel.js";
import { checkOutputs, sameFile, writeOutputs } from "../host/files.js";
import { fitInput, type FitResult } from "./fit.js";
import { sampleModel } from "./info.js";
import { type Input, type InputOptions, requireKind, type Source } from "./input.js";
import { openInput } from "./open.js";
import type { SolveResult } from "./solve.js";

export interface BuildOptions
  extends
    InputOptions,
    FitOptions,
    EngineOptions,
    Partial<Topology>,
    Partial<Pick<SubcircuitOptions, "name" | "referencePins">> {
  /** The folder to write to. */
  readonly output: string;
  /** The step's port, its edge in seconds (50 ps, or slower for data that ends below 5 GHz) and its end. */
  readonly port?: number;
  readonly rise?: number;
  readonly stop?: number;
  /** The eye's bit rate; by default, one bit in two edges. */
  readonly rate?: number;
}

export interface BuildResult extends FitResult, Topology {
  readonly elements: number;
  /** For a line. */
  readonly solved?: Omit<SolveResult, "network" | "warnings">;
  readonly step: StepResult;
  /** If the driven port has a through path. */
  readonly eye?: EyeResult;
  readonly files: {
    readonly touchstone: string;
    readonly subcircuit: string;
    readonly model: string;
    readonly step: string;
    readonly report: string;
  };
}

/** Below this band in Hz, the usual edge would show nothing but the model's guess. */
const NARROW_BAND = 5e9;
const EYE_BITS = 4096;

/** A line's own sweep, out of the denser grid that it was fitted on. */
async function samplesToWrite(input: Input, data: Network, rise: number | undefined): Promise<Network> {
  if (input.kind !== "line") return data;
  const grid = [...data.frequencies, Infinity];
  return selectSamples(
    data,
    Array.from((await import("./solve.js")).sweepOf(input.line, rise), (f) => intervalOf(grid, f)),
  );
}

async function drawingsOf(input: Input): Promise<{ title: string; svg: string }[]> {
  return input.kind === "line" ? (await import("./drawings.js")).drawLine(input.line.description) : [];
}

/** Writes NAME.sNp, NAME.cir, NAME.model.json, step.csv and report.html. */
export async function build(source: Source, options: BuildOptions): Promise<BuildResult> {
  const input = requireKind(await openInput(source, options), "line", "network", "model");
  const { name = input.name, output, referencePins, port = 1 } = options;
  requireSpiceName(name);
  const engine = chooseEngine(options).kind;
  const ports =
    input.kind === "line"
      ? 2 * input.line.description.conductors
      : input.kind === "network"
        ? input.network.ports
        : input.model.ports;
  const [touchstone, subcircuit, saved, csv, report] = [
    `${name}.s${ports}p`,
    `${name}.cir`,
    `${name}.model.json`,
    "step.csv",
    "report.html",
  ].map((file) => join(output, file));
  // Building beside the input leaves the input as the file of its kind.
  const own = input.kind === "network" ? touchstone : input.kind === "model" ? saved : undefined;
  const fresh = (path: string): string | undefined =>
    path === own && input.files.some((file) => sameFile(path, file)) ? undefined : path;
  checkOutputs([touchstone, subcircuit, saved, csv, report].map(fresh), input.files);

  const fitted = await fitInput({ ...input, name }, options, options.rise);
  const { model } = fitted.result;
  const channel = channelOf(input, fitted, options);
  const data = fitted.data ?? sampleModel(model);
  const written = await samplesToWrite(input, data, options.rise);
  const netlist = formatSubcircuit(model, { name, referencePins, comment: basename(input.label) });
  const uniform = written.references.every((r) => r === written.references[0])
    ? written
    : renormalise(written);
  // The model is saved first, so that it outlives a failure of the simulator.
  writeOutputs([[fresh(touchstone), () => touchstoneChunks(uniform, { comments: [name] })], [subcircuit, () => netlist], [fresh(saved), () => formatModel(model, name)]], input.files); // prettier-ignore

  const top = highestFrequency(data);
  const {
    rise = top < NARROW_BAND ? Number((1.3 * kneeOf(top)).toPrecision(2)) : DEFAULT_RISE,
    rate = 0.5 / rise,
  } = options;
  const paired =
    channel.topology.paths.length === 2 && channel.topology.pairs.some((pair) => pair.includes(port));
  const runEye = async (): Promise<EyeResult | undefined> =>
    farEnd(channel.topology, port)
      ? simulateEye(
          channel,
          {
            port,
            rate,
            rise: Math.min(rise, 1 / rate),
            bits: EYE_BITS,
            drive: paired ? "differential" : "single",
          },
          options,
        )
      : undefined;
  const stepping = simulateStep(channel, { port, rise, stop: options.stop }, options);
  // Each embedded engine takes some 300 MB, so those run one after the other.
  const runs = [stepping, engine === "native" ? runEye() : stepping.then(runEye)] as const;
  await Promise.allSettled(runs);
  const [step, eye] = await Promise.all(runs);

  await checkpoint(controlOf(options), "Writing the report");
  const warnings: Warning[] = distinctWarnings([
    ...fitted.result.warnings,
    ...step.warnings,
    ...(eye?.warnings ?? []),
  ]);
  const { network: _network, warnings: _warnings, ...solved } = fitted.solved ?? {};
  const files = { touchstone, subcircuit, model: saved, step: csv, report };
  const result = {
    ...fitted.result,
    ...channel.topology,
    elements: countElements(netlist),
    solved: fitted.solved && (solved as BuildResult["solved"]),
    step,
    eye,
    files,
    warnings,
  };
  const wide = evaluateModel(model, [...linspace(0, top, 400), ...logspace(1.005 * top, 100 * top, 400)]);
  const page = {
    ...result,
    source: basename(input.label),
    data: fitted.data,
    fitted: evaluateModel(model, data.frequencies),
    wide,
    tdr: profileOf(step),
    drawings: await drawingsOf(input),
  };
  writeOutputs([[csv, () => formatWaveforms(step)], [report, () => formatBuildReport(page)]], input.files); // prettier-ignore
  return result;
}
