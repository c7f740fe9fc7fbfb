/** An eye of a pattern of bits, by superposing the pulse response or by running every bit. */
import type { Warning } from "../../common/errors.js";
import { centreOf, lengthOf, type PulseResponse, SAMPLES, scalePulse, superpose } from "../pulse.js";
import type { Receiver } from "../receiver/receiver.js";
import { type Density, densityOf, lazily } from "./density.js";
import { applyCtle, applyTaps, type Equalisers } from "./equalise.js";
import { type Lanes, runEveryBit } from "./lanes.js";
import { type Capture, type Eye, type Mask, measureEyes } from "./measure.js";
import { symbolsOf } from "./pattern.js";

/** The symbols of each lane, and where the victim's are measured. */
interface Traffic extends Omit<Capture, "values"> {
  /** For each lane, from −0.5 to 0.5, for every interval of the run. */
  readonly amplitudes: readonly Float64Array[];
}

function amplitudesOf(symbols: Uint8Array, levels: number): Float64Array {
  const amplitudes = new Float64Array(symbols.length);
  for (let k = 0; k < symbols.length; k++) amplitudes[k] = symbols[k] / (levels - 1) - 0.5;
  return amplitudes;
}

/** Symbols are measured once the channel is full of earlier ones, and the run goes on until the last has arrived. */
function trafficOf(
  pulses: readonly PulseResponse[],
  { lanes, levels, measured, prbs }: { lanes: number; levels: number; measured: number; prbs: number },
): Traffic {
  const { centre, sign } = centreOf(pulses[0]);
  const first = Math.max(...pulses.map(lengthOf));
  const intervals = first + measured + Math.ceil(centre / SAMPLES) + 2;
  const sent = Array.from({ length: lanes }, (_, lane) => symbolsOf(prbs, levels, intervals, lane));
  return {
    amplitudes: sent.map((own) => amplitudesOf(own, levels)),
    symbols: sent[0].slice(0, first + measured).map((symbol) => (sign > 0 ? symbol : levels - 1 - symbol)),
    levels,
    first,
    centre,
    interval: pulses[0].interval,
  };
}

async function simulateTraffic(
  lanes: Lanes,
  { amplitudes, interval }: Traffic,
  { ffe = [1], ctle }: Equalisers,
): Promise<{ values: Float64Array; warnings: readonly Warning[] }> {
  const levels = amplitudes.map((own) => applyTaps(own, ffe).map((value) => value + 0.5));
  const { values, warnings } = await runEveryBit(lanes, levels);
  return { values: ctle ? applyCtle(values, interval / SAMPLES, ctle) : values, warnings };
}

/** Held weakly, so that it lasts only while eyes follow each other. */
let spare: WeakRef<Float64Array> | undefined;

/** Room for a waveform, good until the next call. Fresh room for each eye of a study costs a sixth of its time. */
function workspace(length: number): Float64Array {
  let room = spare?.deref();
  if (!room || room.length < length) spare = new WeakRef((room = new Float64Array(Math.ceil(1.02 * length))));
  return room.subarray(0, length);
}

export interface Pattern {
  readonly levels: number;
  readonly prbs: number;
  /** How many symbols are measured. */
  readonly measured: number;
  /** Whether the simulator runs them all. Otherwise `middle` is the voltage midway between the outer levels. */
  readonly isRun: boolean;
  readonly middle: number;
  readonly mask?: Mask;
}

export async function countedEye(
  lanes: Lanes,
  { received, sign, settings, feedback }: Receiver,
  pattern: Pattern,
): Promise<{ eyes: Eye[]; density: Density; warnings: readonly Warning[] }> {
  const pulses = [received.victim, ...received.lanes].map((pulse) =>
    sign > 0 ? pulse : scalePulse(pulse, sign),
  );
  const traffic = trafficOf(pulses, { ...pattern, lanes: lanes.driven.length });
  const run = pattern.isRun ? await simulateTraffic(lanes, traffic, settings) : undefined;
  const capture = (): Capture => {
    const values = workspace(traffic.amplitudes[0].length * SAMPLES);
    if (run) values.set(run.values);
    else values.fill(pattern.middle);
    if (!run) pulses.forEach((pulse, lane) => superpose(values, pulse, traffic.amplitudes[lane]));
    if (feedback) superpose(values, scalePulse(feedback, sign), traffic.amplitudes[0]);
    return { ...traffic, values };
  };
  const { eyes, middle } = measureEyes(capture(), pattern.mask);
  const density = lazily(() => densityOf(capture(), middle));
  return { eyes, density, warnings: run?.warnings ?? [] };
}
