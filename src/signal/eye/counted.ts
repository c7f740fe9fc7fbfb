/** An eye of a pattern of bits, by superposing the pulse response or by running every bit. */
import type { Warning } from "../../common/errors.js";
import { centreOf, lengthOf, type PulseResponse, SAMPLES, scalePulse } from "../pulse.js";
import type { Receiver } from "../receiver/receiver.js";
import { type Density, densityOf, lazily } from "./density.js";
import { applyCtle, applyTaps, type Equalisers } from "./equalise.js";
import { type Lanes, runEveryBit } from "./lanes.js";
import { type Capture, type Eye, type Mask, measureEyes } from "./measure.js";
import { amplitudesOf, symbolsOf } from "./pattern.js";
import { withTrace } from "./trace.js";

/** The symbols of each lane, and where the victim's are measured. */
interface Traffic extends Omit<Capture, "trace"> {
  /** For each lane, for every interval of the run. */
  readonly sent: readonly Uint8Array[];
  /** The sample at the centre of symbol 0. */
  readonly centre: number;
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
  const symbols = sent[0].subarray(0, first + measured);
  return {
    sent,
    symbols: sign > 0 ? symbols : symbols.map((symbol) => levels - 1 - symbol),
    levels,
    first,
    centre,
    interval: pulses[0].interval,
  };
}

async function simulateTraffic(
  lanes: Lanes,
  { sent, levels, interval }: Traffic,
  { ffe = [1], ctle }: Equalisers,
): Promise<{ values: Float64Array; warnings: readonly Warning[] }> {
  const logic = sent.map((own) => applyTaps(amplitudesOf(own, levels), ffe).map((value) => value + 0.5));
  const { values, warnings } = await runEveryBit(lanes, logic);
  return { values: ctle ? applyCtle(values, interval / SAMPLES, ctle) : values, warnings };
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
  const { sent, levels, centre } = traffic;
  const signal = {
    base: run?.values ?? pattern.middle,
    lanes: [
      ...(run ? [] : pulses.map((pulse, lane) => ({ pulse, symbols: sent[lane] }))),
      ...(feedback ? [{ pulse: scalePulse(feedback, sign), symbols: sent[0] }] : []),
    ],
    levels,
    intervals: sent[0].length,
  };
  const capture = <T>(action: (capture: Capture) => T): T =>
    withTrace(signal, centre, (trace) => action({ ...traffic, trace }));
  const { eyes, middle } = capture((own) => measureEyes(own, pattern.mask));
  const density = lazily(() => capture((own) => densityOf(own, middle)));
  return { eyes, density, warnings: run?.warnings ?? [] };
}
