/** Steps, TDR profiles and eyes of any input. */
import { warnEarly } from "../common/control.js";
import { distinctWarnings, type Warning } from "../common/errors.js";
import type { Topology } from "../network/topology.js";
import { type BenchOptions, type Channel, DEFAULT_RISE, makeBench } from "../signal/bench.js";
import { type EyeResult, simulateEye } from "../signal/eye/eye.js";
import { makeLanes, pulseRun } from "../signal/eye/lanes.js";
import { checkEyeOptions, edgeOfEye, type EyeOptions } from "../signal/eye/options.js";
import {
  compareStep,
  simulateStep,
  type StepOptions,
  type StepResult,
  stepRun,
} from "../signal/step/step.js";
import { profileOf, type TdrOptions, type TdrResult, tdrStep } from "../signal/step/tdr.js";
import type { ChannelCircuit } from "../spice/deck.js";
import { checkEngineOptions } from "../spice/runner.js";
import { ngspiceSeconds } from "../spice/simulator.js";
import type { Subcircuit } from "../transient/simulator.js";
import {
  type ChannelContext,
  type ChannelOptions,
  type Demand,
  Engines,
  type OpenChannel,
  QUICK,
} from "./engines.js";
import type { Input, Source } from "./input.js";
import { openEnds } from "./open-subcircuit.js";
import { openInput } from "./open.js";

export type { ChannelOptions };

/** What every transient's result also says of its channel. */
export interface ChannelFacts extends Topology {
  /** False if the channel had to be fitted, and that fit missed a tolerance that was asked for, or is useless. */
  readonly accepted: boolean;
  /** Every file that was read. */
  readonly inputs: readonly string[];
}

/** What was read with a stimulus's options. */
interface Read {
  readonly files: readonly string[];
  readonly warnings: readonly Warning[];
}

/** Reads the driver and the receiver that options name by their files. */
export async function withCircuits<Options extends BenchOptions>(
  options: Options,
): Promise<Omit<Options, "driver" | "receiver"> & { driver?: Subcircuit; receiver?: Subcircuit } & Read> {
  return { ...options, ...(await openEnds(options)) };
}

function stepDemand(options: StepOptions<Subcircuit>): Demand {
  const runOn: Demand["runOn"] = (channel) => stepRun(makeBench(channel, options), options);
  return { runOn, runs: 1, nonlinear: Boolean(options.driver ?? options.receiver) };
}

/** However long it takes, ngspice's check of a step goes on for so many round trips, in which the first wave has passed. */
const LEAST_CHECK = 0.6;

/** The transients of one input, each by the engine that suits it. */
export class Transients {
  private readonly engines: Engines;

  constructor(
    private readonly input: Input,
    private readonly options: ChannelOptions & { workers?: number },
    private readonly context: ChannelContext,
  ) {
    checkEngineOptions(options);
    this.engines = new Engines(input, options, context);
  }

  private withFacts<Result extends Pick<Read, "warnings">>(
    result: Result,
    open: OpenChannel,
    read: Read,
  ): Result & ChannelFacts {
    return {
      ...result,
      ...open.channel.topology,
      accepted: open.accepted,
      inputs: [...this.input.files, ...read.files],
      warnings: distinctWarnings([...open.warnings, ...read.warnings, ...result.warnings]),
    };
  }

  private async runStep(options: StepOptions, showsSettling: boolean): Promise<StepResult & ChannelFacts> {
    const own = await withCircuits(options);
    warnEarly(this.options, own.warnings);
    await this.engines.warnOfEdge(() => options.rise ?? DEFAULT_RISE);
    const open = await this.engines.choose(stepDemand(own));
    const control = showsSettling ? this.options : { ...this.options, onWarning: undefined };
    return this.withFacts(await simulateStep(open.channel, own, control), open, own);
  }

  step(options: StepOptions): Promise<StepResult & ChannelFacts> {
    return this.runStep(options, true);
  }

  /** A step that has always been through ngspice: whole if that is quick, and else for as long as is quick. */
  async checkedStep(options: Omit<StepOptions, "driver" | "receiver">): Promise<StepResult & ChannelFacts> {
    const step = await this.step(options);
    if (step.engine !== "direct" || this.options.engine === "direct") return step;
    const { elements, plan, channel: direct } = await this.engines.direct(stepDemand(options).runOn);
    const { channel } = await this.engines.inNgspice();
    const quick = (plan.stop * QUICK) / ngspiceSeconds(elements, plan);
    const passed = Math.min(
      LEAST_CHECK * direct.roundTrip,
      (step.delay ?? 0) + 8 * (step.riseTime ?? step.rise),
    );
    const { warnings, ...found } = await compareStep(channel, {
      ...options,
      stop: Math.min(plan.stop, Math.max(quick, passed)),
    });
    return { ...step, ...found, warnings: distinctWarnings([...step.warnings, ...warnings]) };
  }

  async tdr(options: TdrOptions): Promise<TdrResult & ChannelFacts> {
    const step = await this.runStep(tdrStep(options), false);
    const { paths, pairs, accepted, inputs } = step;
    return { ...profileOf(step), paths, pairs, accepted, inputs };
  }

  /** The channel and the engine for an eye's pulses, and its options with their subcircuits read. */
  async openForEye(options: EyeOptions): Promise<{ open: OpenChannel; own: EyeOptions<Subcircuit> & Read }> {
    checkEyeOptions(options);
    const own = await withCircuits(options);
    warnEarly(this.options, own.warnings);
    await this.engines.warnOfEdge((top) => edgeOfEye(options, top).rise);
    const open = await this.engines.choose({
      runOn: (channel: Channel) => pulseRun(makeLanes(channel, own), 0),
      runs: 1 + (options.aggressors?.length ?? 0),
      nonlinear: Boolean(own.driver ?? own.receiver),
      wantsNgspice: options.method === "transient",
    });
    return { open, own };
  }

  async eye(options: EyeOptions): Promise<EyeResult & ChannelFacts> {
    const { open, own } = await this.openForEye(options);
    const others =
      (options.fext ?? options.next) &&
      (await (await import("./aggressors.js")).aggressorsOf(open.channel, own, this.options));
    const read = others
      ? { files: [...own.files, ...others.files], warnings: [...own.warnings, ...others.warnings] }
      : own;
    return this.withFacts(await simulateEye(open.channel, own, this.options, others), open, read);
  }

  /** Its through paths and pairs. */
  topology(): Promise<Topology> {
    return this.engines.topology();
  }

  /** The input as ngspice runs it. */
  async circuit(): Promise<{
    circuit: ChannelCircuit;
    topology: Topology;
    top?: number;
    warnings: readonly Warning[];
  }> {
    const { circuit, channel, warnings } = await this.engines.inNgspice();
    return { circuit, topology: channel.topology, top: channel.top, warnings };
  }
}

export function openTransients(
  input: Input,
  options: ChannelOptions & { workers?: number },
  context: ChannelContext = {},
): Transients {
  return new Transients(input, options, context);
}

/** A ramp from 0 to 1 V through a channel, measured. A run in ngspice is checked against a transform of S. */
export async function step(
  source: Source,
  options: StepOptions & ChannelOptions = {},
): Promise<StepResult & ChannelFacts> {
  return openTransients(await openInput(source, options), options, { rise: options.rise }).step(options);
}

/** Impedance against time, as a reflectometer shows it. */
export async function tdr(
  source: Source,
  options: TdrOptions & ChannelOptions = {},
): Promise<TdrResult & ChannelFacts> {
  return openTransients(await openInput(source, options), options, { rise: options.rise }).tdr(options);
}

/** An eye diagram and its measurements. */
export async function eye(
  source: Source,
  options: EyeOptions & ChannelOptions = {},
): Promise<EyeResult & ChannelFacts> {
  const { rise } = edgeOfEye(options);
  return openTransients(await openInput(source, options), options, { rise }).eye(options);
}
