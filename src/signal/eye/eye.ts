/** Eye diagrams, by superposing the pulse response or by running every bit. */
import { checkpoint, type Control } from "../../common/control.js";
import type { Warning } from "../../common/errors.js";
import { sum } from "../../numeric/grid.js";
import type { EngineName, Subcircuit } from "../../transient/simulator.js";
import { type Channel, type Drive, edgeWarnings } from "../bench.js";
import { centreOf, lengthOf, type PulseResponse, SAMPLES, scalePulse, superpose } from "../pulse.js";
import { type Density, densityOf } from "./density.js";
import { applyCtle, applyTaps, equalise, type Equalisers } from "./equalise.js";
import { type Lanes, makeLanes, pulseOf, runEveryBit } from "./lanes.js";
import { type Capture, type Eye, type Mask, measureEyes } from "./measure.js";
import { checkEyeOptions, DEFAULT_RATE, type EyeOptions } from "./options.js";
import { symbolsOf } from "./pattern.js";
import { worstCase } from "./worst-case.js";

/** The figures are those of the worst eye, for a source that swings 1 V. */
export interface EyeResult extends Omit<Eye, "threshold"> {
  /** From the lowest up: one for NRZ, three for PAM4. */
  readonly eyes: readonly Eye[];
  /** By peak distortion; null with a driver or receiver of the user's own. */
  readonly worstCaseHeight: number | null;
  readonly worstCaseWidth: number | null;
  readonly density: Density;
  readonly rate: number;
  /** The time of a symbol, in seconds. */
  readonly unitInterval: number;
  /** How many were measured. */
  readonly bits: number;
  readonly method: "superposition" | "transient";
  /** The edge, from 0 to 100 %, in seconds. */
  readonly rise: number;
  readonly engine: EngineName;
  readonly modulation: "nrz" | "pam4";
  readonly drive: Drive;
  readonly driven: readonly number[];
  readonly observed: readonly number[];
  readonly mask?: Mask;
  readonly warnings: readonly Warning[];
}

const DEFAULT_PRBS = 15;
const DEFAULT_BITS = { superposition: 32_768, transient: 1000 };

/** The symbols of each lane, and where the victim's are measured. */
interface Traffic extends Omit<Capture, "values"> {
  /** For each lane, from −0.5 to 0.5, for every interval of the run. */
  readonly amplitudes: readonly Float64Array[];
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
    amplitudes: sent.map((own) => new Float64Array(own).map((symbol) => symbol / (levels - 1) - 0.5)),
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

function superposeTraffic(
  pulses: readonly PulseResponse[],
  { amplitudes }: Traffic,
  middle: number,
): Float64Array {
  const values = new Float64Array(amplitudes[0].length * SAMPLES).fill(middle);
  pulses.forEach((pulse, lane) => superpose(values, pulse, amplitudes[lane]));
  return values;
}

/** The figures of the worst of the eyes. */
function worstOf(eyes: readonly Eye[]): Omit<Eye, "threshold"> {
  const margins = eyes.flatMap(({ maskMargin }) => maskMargin ?? []);
  return {
    height: Math.min(...eyes.map(({ height }) => height)),
    width: Math.min(...eyes.map(({ width }) => width)),
    jitter: Math.max(...eyes.map(({ jitter }) => jitter)),
    rmsJitter: Math.max(...eyes.map(({ rmsJitter }) => rmsJitter)),
    maskMargin: margins.length > 0 ? Math.min(...margins) : null,
  };
}

function swingWarnings({ ffe = [1] }: Equalisers): Warning[] {
  const message = "The FFE taps' magnitudes add up to more than 1, so the source swings more than 1 V.";
  return sum(ffe.map(Math.abs)) > 1 + 1e-9 ? [{ code: "ffe-swing", message }] : [];
}

export async function simulateEye(
  channel: Channel,
  options: EyeOptions<Subcircuit>,
  control: Control,
): Promise<EyeResult> {
  checkEyeOptions(options);
  const linear = !options.driver && !options.receiver;
  const { rate = DEFAULT_RATE, modulation = "nrz", prbs = DEFAULT_PRBS, ctle, mask } = options;
  const { method: asked = linear ? "superposition" : "transient", bits = DEFAULT_BITS[asked] } = options;
  // The direct engine's ends are linear, and between such ends a run of every bit is the superposition.
  const method = channel.simulator.engine === "direct" ? "superposition" : asked;
  const [levels, bitsEach] = modulation === "nrz" ? [2, 1] : [4, 2];
  const lanes = makeLanes(channel, options);

  const responses = [];
  for (const lane of linear ? lanes.driven.keys() : [0]) responses.push(await pulseOf(lanes, lane, control));
  const pulses = responses.map(({ pulse }) => equalise(pulse, options));
  const measured = Math.ceil(bits / bitsEach);
  const traffic = trafficOf(pulses, { lanes: lanes.driven.length, levels, measured, prbs });
  const run = method === "transient" ? await simulateTraffic(lanes, traffic, options) : undefined;

  await checkpoint(control, "Measuring the eye");
  const middle = responses[0].middle * 10 ** ((ctle?.gain ?? 0) / 20);
  const capture = { ...traffic, values: run?.values ?? superposeTraffic(pulses, traffic, middle) };
  const { eyes, middle: phase } = measureEyes(capture, mask);
  const upright = scalePulse(pulses[0], centreOf(pulses[0]).sign);
  const worst = linear ? worstCase(upright, pulses.slice(1), traffic) : undefined;
  const { drive, driven, observed } = lanes.bench;
  return {
    ...worstOf(eyes),
    worstCaseHeight: worst?.height ?? null,
    worstCaseWidth: worst?.width ?? null,
    eyes,
    density: densityOf(capture, phase),
    rate,
    unitInterval: lanes.interval,
    bits: measured * bitsEach,
    method,
    rise: lanes.rise,
    engine: channel.simulator.engine,
    modulation,
    drive,
    driven,
    observed,
    mask,
    warnings: [
      ...responses.flatMap(({ warnings }) => warnings),
      ...(run?.warnings ?? []),
      ...edgeWarnings(channel, lanes.rise),
      ...swingWarnings(options),
    ],
  };
}
