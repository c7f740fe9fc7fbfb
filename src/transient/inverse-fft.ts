/** The response to a ramp straight from S, with no circuit simulator: the independent check on each transient. */
import { type Network, sampleAt } from "../network/network.js";
import { solveComplex } from "../numeric/complex-matrix.js";
import { fourier, nextPowerOfTwo } from "../numeric/fourier.js";
import { intervalOf } from "../numeric/grid.js";
import type { LinearEnd, Waveforms } from "./simulator.js";

/** What is known of a channel in the frequency domain. */
export interface Spectrum {
  readonly model: (frequencies: Float64Array) => Network;
  /** The samples that it was fitted to, in the model's references. */
  readonly data?: Network;
  /** The longest accurate time step for an edge, both in seconds. */
  readonly longestStep: (rise: number) => number;
}

/** The transform repeats after this many runs, by when a slow tail has little left to wrap round. */
const PERIODS = 8;
const MOST_POINTS = 2 ** 17;
const BATCH = 1024;

/**
 * The data at any frequency: the model, plus its misfit taken straight between samples. That passes through every
 * sample, follows the phase between them on any grid, and leaves the model to say what the data does not.
 */
function interpolator({ model, data }: Spectrum): (frequencies: Float64Array) => Network {
  if (!data) return model;
  const misfit = model(data.frequencies).s.map((value, at) => data.s[at] - value);
  const [known, size] = [data.frequencies, 2 * data.ports ** 2];
  return (frequencies) => {
    const network = model(frequencies);
    frequencies.forEach((f, m) => {
      if (f < known[0] || f > known[known.length - 1]) return;
      const k = intervalOf(known, f);
      const t = (f - known[k]) / (known[k + 1] - known[k]);
      for (let at = 0; at < size; at++)
        network.s[m * size + at] += (1 - t) * misfit[k * size + at] + t * misfit[(k + 1) * size + at];
    });
    return network;
  };
}

/** The port voltages at sample k for sources of the given swings. Each end sends back a = Γ b + a₀. */
function portVoltages(
  network: Network,
  k: number,
  ends: readonly LinearEnd[],
  swings: readonly number[],
): Float64Array {
  const n = network.ports;
  const s = sampleAt(network, k).pairs;
  const [system, launched] = [new Float64Array(2 * n * n), new Float64Array(2 * n)];
  let matched = true;
  for (let i = 0; i < n; i++) {
    const r = network.references[i];
    const g = r / Math.max(1e-6, ends[i].resistance);
    const b = 2 * Math.PI * network.frequencies[k] * ends[i].capacitance * r;
    const square = (1 + g) ** 2 + b * b;
    const [re, im] = [(2 * (1 + g)) / square - 1, (-2 * b) / square];
    launched[2 * i] = (swings[i] * g * (1 + g)) / square / Math.sqrt(r);
    launched[2 * i + 1] = (-swings[i] * g * b) / square / Math.sqrt(r);
    matched &&= re === 0 && im === 0;
    for (let j = 0, at = 2 * i * n; j < n; j++, at += 2) {
      system[at] = (i === j ? 1 : 0) - re * s[at] + im * s[at + 1];
      system[at + 1] = -re * s[at + 1] - im * s[at];
    }
  }
  const a = matched
    ? launched
    : solveComplex({ rows: n, cols: n, pairs: system }, { rows: n, cols: 1, pairs: launched }).pairs;
  const voltages = a.slice();
  for (let i = 0; i < n; i++) {
    for (let j = 0, at = 2 * i * n; j < n; j++, at += 2) {
      voltages[2 * i] += s[at] * a[2 * j] - s[at + 1] * a[2 * j + 1];
      voltages[2 * i + 1] += s[at] * a[2 * j + 1] + s[at + 1] * a[2 * j];
    }
    for (let part = 0; part < 2; part++) voltages[2 * i + part] *= Math.sqrt(network.references[i]);
  }
  return voltages;
}

/** The change in each voltage, for linear ends whose sources ramp from time 0. */
export function rampFromSpectrum(
  spectrum: Spectrum,
  ends: readonly LinearEnd[],
  rise: number,
  stop: number,
): Waveforms {
  const step = Math.max(rise / 25, (PERIODS * stop) / MOST_POINTS);
  const size = nextPowerOfTwo((PERIODS * stop) / step - 1);
  const period = size * step;
  const swings = ends.map(({ source }) => (source ? source[source.length - 1][1] - source[0][1] : 0));
  const sample = interpolator(spectrum);
  const responses = ends.map(() => new Float64Array(size));
  for (let first = 0; first < size / 2; first += BATCH) {
    const network = sample(
      new Float64Array(Math.min(BATCH, size / 2 - first)).map((_, m) => (first + m) / period),
    );
    network.frequencies.forEach((_, m) =>
      portVoltages(network, m, ends, swings).forEach(
        (value, at) => (responses[at >> 1][2 * (first + m) + (at & 1)] = value),
      ),
    );
  }
  const time = new Float64Array(Math.floor(stop / step) + 1).map((_, i) => i * step);
  const voltages = responses.map((response) => {
    // What passes at once is taken out and added back exactly, which spares the ramp's corners from ringing.
    let direct = 0;
    for (let m = size / 4; m < size / 2; m++) direct += response[2 * m] / (size / 4);
    const integral = new Float64Array(2 * size);
    for (let m = 1; m < size / 2; m++) {
      // The spectrum of the ramp's slope, over jω: −(1 − exp(−jω rise)) / (ω² rise).
      const omega = (2 * Math.PI * m) / period;
      const [re, im] = [Math.cos(omega * rise) - 1, -Math.sin(omega * rise)].map(
        (part) => part / (omega * omega * rise),
      );
      integral[2 * m] = (response[2 * m] - direct) * re - response[2 * m + 1] * im;
      integral[2 * m + 1] = (response[2 * m] - direct) * im + response[2 * m + 1] * re;
    }
    const periodic = fourier(integral, "inverse");
    return time.map(
      (t, i) =>
        (2 * (periodic[2 * i] - periodic[0])) / step +
        ((response[0] - direct) * t) / period +
        direct * Math.min(1, t / rise),
    );
  });
  return { time, voltages };
}
