/** Applies limits to one input, solving, fitting and simulating only as far as they need. */
import { distinctWarnings, InputError, type Warning } from "../common/errors.js";
import type { Limit, Reference } from "../formats/check/limits.js";
import type { Stimulus } from "../formats/check/stimuli.js";
import { parseGolden } from "../formats/csv.js";
import { type Network, renormalise, STANDARD_REFERENCE } from "../network/network.js";
import type { Topology } from "../network/topology.js";
import { extent } from "../numeric/grid.js";
import { DEFAULT_RISE } from "../signal/bench.js";
import { edgeOfEye, type EyeResult, simulateEye } from "../signal/eye.js";
import { goldenDistance, judge, type Judgement, judgeLoss, type Loss, lossOf } from "../signal/limits.js";
import { simulateStep, type StepResult } from "../signal/step.js";
import { simulateTdr, type TdrResult } from "../signal/tdr.js";
import { runAc } from "../spice/deck.js";
import { type ChannelOptions, type OpenChannel, openChannel, withCircuits } from "./channel.js";
import { readText } from "../host/files.js";
import { networkOf, topologyOf } from "./info.js";
import type { Input } from "./input.js";
import type { PinOptions } from "./pins.js";

/** A subcircuit's losses are sampled at this many frequencies. */
const AC_POINTS = 801;

export async function locateAsync<T>(place: string, action: () => Promise<T>): Promise<T> {
  try {
    return await action();
  } catch (error) {
    throw error instanceof InputError && !error.message.startsWith(place)
      ? new InputError(error.code, `${place}: ${error.message}`)
      : error;
  }
}

const riseOf = (stimulus: Stimulus): number =>
  stimulus.kind === "eye" ? edgeOfEye(stimulus.options).rise : (stimulus.options.rise ?? DEFAULT_RISE);

/** One input under one list of limits. Each thing is worked out once, when a limit first asks for it. */
export class Subject {
  readonly files: string[] = [];
  private readonly doubts: Warning[] = [];
  private opened?: OpenChannel;
  private sampled?: { network: Network; topology: Topology };
  private readonly results = new Map<Stimulus, StepResult | TdrResult | EyeResult>();

  constructor(
    private readonly input: Input,
    private readonly limits: readonly Limit[],
    private readonly options: ChannelOptions & PinOptions & { workers?: number; reference?: Reference },
  ) {}

  get warnings(): Warning[] {
    return distinctWarnings(this.doubts);
  }

  /** False if a fit was needed and is not good enough to judge by. */
  get trusted(): boolean {
    return this.opened?.fitted?.result.accepted ?? true;
  }

  private async channel(): Promise<OpenChannel> {
    const rises = this.limits.flatMap(({ stimulus }) => (stimulus ? [riseOf(stimulus)] : []));
    this.opened ??= await openChannel(
      this.input,
      this.options,
      rises.length > 0 ? Math.min(...rises) : undefined,
    );
    this.doubts.push(...this.opened.warnings);
    return this.opened;
  }

  /** S-parameters at 50 ohm, as the transients see the channel. */
  async network(): Promise<{ network: Network; topology: Topology }> {
    if (this.sampled) return this.sampled;
    if (this.input.kind !== "subcircuit") {
      const { network, warnings } = await networkOf(this.input, this.options);
      this.doubts.push(...warnings);
      return (this.sampled = {
        network: renormalise(network),
        topology: topologyOf(this.input, network, this.options),
      });
    }
    const { channel } = await this.channel();
    const to =
      channel.top ??
      Math.max(
        0,
        ...this.limits.flatMap(({ limit }) =>
          typeof limit === "number" ? [] : [limit[limit.length - 1][0]],
        ),
      );
    if (to === 0)
      throw new InputError(
        "bad-limit",
        "this subcircuit does not say its band. Give the loss a mask, as corners [frequency, dB].",
      );
    return (this.sampled = {
      network: await runAc(channel.circuit, { from: 0, to, points: AC_POINTS }, this.options),
      topology: channel.topology,
    });
  }

  private async run(stimulus: Stimulus): Promise<StepResult | TdrResult | EyeResult> {
    const known = this.results.get(stimulus);
    if (known) return known;
    const { channel } = await this.channel();
    const result = await locateAsync<StepResult | TdrResult | EyeResult>(stimulus.place, async () => {
      const own = await withCircuits(stimulus.options);
      this.files.push(...own.files);
      return { step: simulateStep, tdr: simulateTdr, eye: simulateEye }[stimulus.kind](
        channel,
        own,
        this.options,
      );
    });
    this.doubts.push(...result.warnings);
    this.results.set(stimulus, result);
    return result;
  }

  async judge(limit: Limit): Promise<Judgement> {
    const { stimulus, measure, bound, golden, window, place } = limit;
    if (!stimulus) {
      const { network, topology } = await this.network();
      const reference = [limit.reference ?? this.options.reference ?? STANDARD_REFERENCE].flat();
      return locateAsync(place, async () => {
        const seen = renormalise(network, reference.length === 1 ? reference[0] : reference);
        return judgeLoss(seen, lossOf(seen, topology, measure as Loss, limit), bound, limit.limit);
      });
    }
    const result = await this.run(stimulus);
    const value = await locateAsync(place, async () => {
      if (golden) {
        this.files.push(golden);
        return goldenDistance(result as StepResult, parseGolden(readText(golden), golden));
      }
      if (!("impedance" in result)) return Reflect.get(result, measure) as number | null;
      const inside = result.impedance.filter(
        (_, k) => result.time[k] >= window[0] && result.time[k] <= window[1],
      );
      return inside.length > 0 ? extent(inside)[measure === "minImpedance" ? 0 : 1] : null;
    });
    return judge(value, bound, limit.limit as number);
  }
}
