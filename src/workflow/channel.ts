/** Any input as a circuit that can be simulated, and the transients on it. */
import { distinctWarnings, type Warning } from "../common/errors.js";
import { controlOf } from "../common/control.js";
import { parseQuantity } from "../formats/quantity.js";
import { KINDS } from "../formats/units.js";
import type { FitOptions } from "../macromodel/fit/fit.js";
import { evaluateModel } from "../macromodel/model/model.js";
import { longestStep, memoryOf } from "../macromodel/model/transient.js";
import { sampleAt } from "../network/network.js";
import { inferTopology, overrideTopology, type Topology } from "../network/topology.js";
import type { BenchOptions, Channel } from "../signal/bench.js";
import { type EyeResult, simulateEye } from "../signal/eye/eye.js";
import { edgeOfEye, type EyeOptions } from "../signal/eye/options.js";
import { simulateStep, type StepOptions, type StepResult } from "../signal/step/step.js";
import { simulateTdr, type TdrOptions, type TdrResult } from "../signal/step/tdr.js";
import { type ChannelCircuit, runAc, type Subcircuit } from "../spice/deck.js";
import { chooseEngine, type EngineOptions } from "../spice/runner.js";
import { ngspiceSimulator } from "../spice/simulator.js";
import { formatSubcircuit } from "../spice/subcircuit.js";
import { fitInput, type Fitted } from "./fit.js";
import { sampleModel, topologyOf } from "./info.js";
import type { Input, InputOptions, Source } from "./input.js";
import { openSubcircuit } from "./open-subcircuit.js";
import { openInput } from "./open.js";

/** `paths` and `pairs` replace those that are inferred. */
export interface ChannelOptions extends InputOptions, EngineOptions, Partial<Topology> {
  /** How an input that is not yet a circuit is fitted. */
  readonly fit?: FitOptions;
}

export interface OpenChannel {
  readonly channel: Channel & { readonly circuit: ChannelCircuit };
  readonly warnings: readonly Warning[];
  readonly fitted?: Fitted;
}

export function channelOf(input: Input, fitted: Fitted, options: ChannelOptions): OpenChannel["channel"] {
  const { model, name } = fitted.result;
  const memory = memoryOf(model);
  const circuit = {
    name,
    pins: model.ports + 1,
    ports: model.ports,
    text: formatSubcircuit(model, { name }),
  };
  return {
    circuit,
    ports: model.ports,
    simulator: ngspiceSimulator(circuit, options),
    topology: topologyOf(input, fitted.data ?? sampleModel(model), options),
    memory,
    roundTrip: 2 * memory,
    top: model.band[1],
    spectrum: {
      model: (frequencies) => evaluateModel(model, frequencies),
      data: fitted.data,
      longestStep: (rise) => longestStep(model, rise),
    },
  };
}

/** At this frequency in Hz, the phase of any line shorter than 50 m gives its delay without ambiguity. */
const PROBE_FREQUENCY = 2e6;

/** A subcircuit shows its paths and its delay in a short AC run. */
async function probeSubcircuit(
  input: Input & { kind: "subcircuit" },
  options: ChannelOptions,
): Promise<OpenChannel["channel"]> {
  const circuit = { ...input.circuit, ports: input.ports };
  const low = await runAc(
    circuit,
    { from: PROBE_FREQUENCY / 2, to: 1.5 * PROBE_FREQUENCY, points: 3 },
    options,
  );
  const [before, after] = [0, 1].map((k) => sampleAt(low, k).pairs);
  let delay = 0;
  for (let at = 0; at < after.length; at += 2) {
    const turn = Math.atan2(
      before[at + 1] * after[at] - before[at] * after[at + 1],
      before[at] * after[at] + before[at + 1] * after[at + 1],
    );
    if (Math.hypot(after[at], after[at + 1]) > 0.1)
      delay = Math.max(delay, turn / (Math.PI * PROBE_FREQUENCY));
  }
  let topology = inferTopology(low);
  if (!options.paths && topology.paths.length < input.ports >> 1)
    topology = inferTopology(await runAc(circuit, { from: PROBE_FREQUENCY, to: 1e10, points: 101 }, options));
  const band = /^\* Band: .* to ([\d.]+ [kMGT]?Hz)$/m.exec(circuit.text);
  return {
    circuit,
    ports: circuit.ports,
    simulator: ngspiceSimulator(circuit, options),
    topology: overrideTopology(topology, input.ports, options),
    memory: 2 * delay,
    roundTrip: 2 * delay,
    top: band ? parseQuantity(band[1], KINDS.frequency) : undefined,
  };
}

export async function openChannel(
  input: Input,
  options: ChannelOptions & { workers?: number },
  rise?: number,
): Promise<OpenChannel> {
  // A missing simulator is reported before the fit, not after it.
  chooseEngine(options);
  if (input.kind === "subcircuit")
    return { channel: await probeSubcircuit(input, options), warnings: input.warnings };
  const fitted = await fitInput(
    input,
    { ...options.fit, ...controlOf(options), workers: options.workers },
    rise,
  );
  return { channel: channelOf(input, fitted, options), warnings: fitted.result.warnings, fitted };
}

/** Reads the driver and the receiver that options name by their files. */
export async function withCircuits<Options extends BenchOptions>(
  options: Options,
): Promise<
  Omit<Options, "driver" | "receiver"> & { driver?: Subcircuit; receiver?: Subcircuit; files: string[] }
> {
  const [driver, receiver] = await Promise.all(
    [options.driver, options.receiver].map((path) => (path === undefined ? undefined : openSubcircuit(path))),
  );
  return {
    ...options,
    driver: driver?.circuit,
    receiver: receiver?.circuit,
    files: [...(driver?.files ?? []), ...(receiver?.files ?? [])],
  };
}

/** What every transient's result also says of its channel. */
export interface ChannelFacts extends Topology {
  /** False if the channel had to be fitted, and that fit missed a tolerance that was asked for, or is useless. */
  readonly accepted: boolean;
  /** Every file that was read. */
  readonly inputs: readonly string[];
}

async function onChannel<Result extends { warnings: readonly Warning[] }>(
  source: Source,
  options: ChannelOptions,
  rise: number | undefined,
  files: readonly string[],
  run: (channel: Channel) => Promise<Result>,
): Promise<Result & ChannelFacts> {
  const input = await openInput(source, options);
  const { channel, warnings, fitted } = await openChannel(input, options, rise);
  const result = await run(channel);
  return {
    ...result,
    ...channel.topology,
    accepted: fitted?.result.accepted ?? true,
    inputs: [...input.files, ...files],
    warnings: distinctWarnings([...warnings, ...result.warnings]),
  };
}

/** A ramp from 0 to 1 V through a channel in ngspice, measured, and checked against an inverse FFT of S. */
export async function step(
  source: Source,
  options: StepOptions & ChannelOptions = {},
): Promise<StepResult & ChannelFacts> {
  const own = await withCircuits(options);
  return onChannel(source, options, options.rise, own.files, (channel) => simulateStep(channel, own));
}

/** Impedance against time, as a reflectometer shows it. */
export function tdr(
  source: Source,
  options: TdrOptions & ChannelOptions = {},
): Promise<TdrResult & ChannelFacts> {
  return onChannel(source, options, options.rise, [], (channel) => simulateTdr(channel, options));
}

/** An eye diagram and its measurements. */
export async function eye(
  source: Source,
  options: EyeOptions & ChannelOptions = {},
): Promise<EyeResult & ChannelFacts> {
  const own = await withCircuits(options);
  return onChannel(source, options, edgeOfEye(options).rise, own.files, (channel) =>
    simulateEye(channel, own, options),
  );
}
