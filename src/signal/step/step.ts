/** A ramped step through a channel in ngspice, measured and checked against the S-parameters. */
import type { Warning } from "../../common/errors.js";
import { formatQuantity } from "../../common/text.js";
import { maxAbs } from "../../numeric/matrix.js";
import { rampFromSpectrum } from "../../transient/inverse-fft.js";
import { areLinear, type EngineName, type Subcircuit } from "../../transient/simulator.js";
import {
  type Bench,
  type BenchOptions,
  type Channel,
  DEFAULT_RISE,
  type Drive,
  edgeWarnings,
  endsOf,
  makeBench,
  probeOf,
  rampOf,
  sourcesOf,
} from "../bench.js";
import { type EdgeMeasurements, measureEdge } from "./edge.js";
import { runEdge } from "../edge-run.js";
import { evenly, peakChange, read, resample, type Waveforms } from "../waveform.js";

export interface StepOptions<Circuit = string> extends BenchOptions<Circuit> {
  /** In seconds; by default, when every port has settled. */
  readonly stop?: number;
}

/** A figure is null where it does not apply. Voltages are for a source step of 1 V. */
export interface StepMeasurements extends EdgeMeasurements {
  /** The largest magnitude on any other lane, at the driven end and at the far one, in volts. */
  readonly nearEndCrosstalk: number | null;
  readonly farEndCrosstalk: number | null;
  /** Between the two wires of the observed pair, in seconds. */
  readonly skew: number | null;
  /** The largest magnitude of the mode that was not driven, on the observed pair, in volts. */
  readonly modeConversion: number | null;
  /** The largest difference at any port between ngspice and an inverse FFT of S, in volts. */
  readonly fftDifference: number | null;
}

export interface StepResult extends Waveforms, StepMeasurements {
  readonly engine: EngineName;
  readonly drive: Drive;
  readonly driven: readonly number[];
  readonly observed: readonly number[];
  readonly rise: number;
  readonly warnings: readonly Warning[];
}

/** Steps in an edge, for the simulator and for the samples that are returned. */
const PARTS = 50;
const MOST_SAMPLES = 50_000;
/** A difference from the inverse FFT above this, 2 % of a matched swing, is worth a warning. */
const DOUBTFUL_DIFFERENCE = 0.01;

function crosstalk(
  { channel, drive, driven, observed }: Bench,
  waveforms: Waveforms,
): Pick<StepMeasurements, "nearEndCrosstalk" | "farEndCrosstalk"> {
  const { paths, pairs } = channel.topology;
  const sideOf = (port: number): number => Math.max(-1, ...paths.map((path) => path.indexOf(port)));
  const lanes = (drive === "single" ? paths.flat().map((port) => [port]) : pairs).filter(
    (lane) => !lane.some((port) => driven.includes(port) || observed.includes(port)),
  );
  const largest = (near: boolean): number | null => {
    const peaks = lanes
      .filter((lane) => (sideOf(lane[0]) === sideOf(driven[0])) === near)
      .map((lane) => peakChange(read(waveforms, probeOf(lane, drive))));
    return peaks.length > 0 ? maxAbs(peaks) : null;
  };
  return { nearEndCrosstalk: largest(true), farEndCrosstalk: largest(false) };
}

function imbalance(
  { drive, observed }: Bench,
  waveforms: Waveforms,
  rise: number,
): Pick<StepMeasurements, "skew" | "modeConversion"> {
  if (drive === "single") return { skew: null, modeConversion: null };
  const [plus, minus] = observed.map(
    (port) => measureEdge(waveforms.time, waveforms.voltages[port - 1], rise).delay,
  );
  return {
    skew: plus === null || minus === null ? null : Math.abs(plus - minus),
    modeConversion: Math.abs(
      peakChange(read(waveforms, probeOf(observed, drive === "common" ? "differential" : "common"))),
    ),
  };
}

export async function simulateStep(channel: Channel, options: StepOptions<Subcircuit>): Promise<StepResult> {
  const bench = makeBench(channel, options);
  const { rise = DEFAULT_RISE } = options;
  const ends = endsOf(bench, sourcesOf(bench, bench.driven, rampOf(rise)));
  const { warnings: doubts, ...waveforms } = await runEdge(channel, ends, {
    rise,
    stop: options.stop,
    parts: PARTS,
  });
  const warnings = [...doubts, ...edgeWarnings(channel, rise)];

  let fftDifference: number | null = null;
  if (channel.spectrum && areLinear(ends)) {
    const expected = rampFromSpectrum(
      channel.spectrum,
      ends,
      rise,
      Math.max(waveforms.time[waveforms.time.length - 1], channel.memory),
    );
    const found = resample(
      waveforms,
      expected.time.filter((t) => t <= waveforms.time[waveforms.time.length - 1]),
    );
    fftDifference = maxAbs(
      found.voltages.map((values, i) => maxAbs(values.map((value, k) => value - expected.voltages[i][k]))),
    );
    if (!(fftDifference < DOUBTFUL_DIFFERENCE)) {
      warnings.push({
        code: "fft-difference",
        message: `ngspice and an inverse FFT of S differ by ${formatQuantity(fftDifference, "V", 2)}. The fit is loose, or the ends ring for longer than the transform covers.`,
      });
    }
  }
  const { drive, driven, observed } = bench;
  return {
    ...evenly(waveforms, rise / PARTS, MOST_SAMPLES),
    ...measureEdge(waveforms.time, read(waveforms, probeOf(observed, drive)), rise),
    ...crosstalk(bench, waveforms),
    ...imbalance(bench, waveforms, rise),
    fftDifference,
    engine: channel.simulator.engine,
    drive,
    driven,
    observed,
    rise,
    warnings,
  };
}
