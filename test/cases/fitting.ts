/** Fits of real files and of random networks, and the figures that they are judged by. */
import {
  evaluateModel,
  eye,
  fit,
  formatSubcircuit,
  type Macromodel,
  readTouchstone,
  sParameter,
  step,
  tdr,
} from "../../src/index.js";
import { decibels, type Network, renormalise, selectSamples } from "../../src/network/network.js";
import { assessQuality } from "../../src/network/quality.js";
import { abs } from "../../src/numeric/complex.js";
import { largestDistance } from "../../src/numeric/complex-matrix.js";
import { interpolate, linspace, quantile, range } from "../../src/numeric/grid.js";
import { maxAbs } from "../../src/numeric/matrix.js";
import { seededRandom } from "../../src/numeric/random.js";
import { runAc } from "../../src/spice/deck.js";
import { countElements } from "../../src/spice/subcircuit.js";

/** The files under networks/, with the bounds that the tests hold their rms and largest errors to. */
export const NETWORKS: readonly (readonly [name: string, rms: number, max: number])[] = [
  ["package.s12p", 2.7e-4, 1.6e-3],
  ["long-pair.s4p", 2.8e-4, 1.7e-3],
  ["diff_dut.s4p", 4.6e-4, 2e-3],
  ["MSL100.s2p", 3.7e-3, 3.3e-2],
  ["MSL200.s2p", 4.5e-3, 3.9e-2],
  ["Agilent_E5071B.s4p", 1.2e-3, 8.5e-3],
  ["ring_slot.s2p", 9e-5, 5e-4],
  ["cst_example_4ports.s4p", 3.6e-2, 0.14],
];

/** The through channels under channels/. */
export const CHANNELS = [
  "TEC_SMT_IO_42GHz_Thru_B5B6_4in",
  "C2C_PCB_SYSVIA_12dB_thru",
  "DPO_4in_Meg7_THRU",
  "CA_19p75dB_thru",
  "example2_THRU",
  "SerDes_Demo_02_Thru",
];

export const elementsOf = (model: Macromodel): number =>
  countElements(formatSubcircuit(model, { name: "dut" }));

/** S from an AC run of the model's subcircuit in ngspice. */
export function inNgspice(
  model: Macromodel,
  sweep: { from: number; to: number; points: number },
): Promise<Network> {
  const { ports } = model;
  return runAc(
    { name: "dut", pins: ports + 1, ports, text: formatSubcircuit(model, { name: "dut" }) },
    sweep,
    {},
  );
}

/** The largest singular value in ngspice up to 100 times the band, and the largest difference from the model. */
export async function sweepInNgspice(model: Macromodel): Promise<{ gain: number; difference: number }> {
  let [gain, difference] = [0, 0];
  for (const times of [2, 100]) {
    const swept = await inNgspice(model, {
      from: 0,
      to: times * model.band[1],
      points: model.ports > 4 ? 60 : 500,
    });
    gain = Math.max(gain, assessQuality(swept).maxSingularValue);
    difference = Math.max(
      difference,
      largestDistance(swept.s, renormalise(evaluateModel(model, swept.frequencies)).s),
    );
  }
  return { gain, difference };
}

/** The farthest that |S21| strays from 0.33 between DC and 10 MHz, in ngspice. */
export async function attenuatorError(path: string): Promise<number> {
  const swept = await inNgspice((await fit(path)).model, { from: 0, to: 1e7, points: 101 });
  return maxAbs(sParameter(swept, 2, 1).map((z) => abs(z) - 0.33));
}

/** The median error in dB, in ngspice, over the samples of an even sweep whose S21 is below −40 dB. */
export async function stopBandError(path: string): Promise<number> {
  const { network } = readTouchstone(path);
  const { model } = await fit(path);
  const swept = await inNgspice(model, {
    from: model.band[0],
    to: model.band[1],
    points: network.frequencies.length,
  });
  const [found, given] = [swept, network].map((own) => sParameter(own, 2, 1).map(decibels));
  return quantile(
    given.flatMap((level, k) => (level < -40 ? [Math.abs(found[k] - level)] : [])),
    0.5,
  );
}

/** |S21| at DC and at 100 kHz, and the height in volts of a 5 Gb/s eye, all from the subcircuit in ngspice. */
export async function acCoupled(path: string): Promise<{ atDc: number; passed: number; height: number }> {
  const { model } = await fit(path);
  const [atDc, , passed] = sParameter(await inNgspice(model, { from: 0, to: 1e5, points: 3 }), 2, 1).map(abs);
  const { height } = await eye(model, { rate: 5e9, timeout: 600 });
  return { atDc, passed, height };
}

/** The highest impedance in ohms that a TDR shows on a cable whose far end is open. */
export async function openEndOf(path: string): Promise<number> {
  return maxAbs(
    (await tdr(path, { load: Infinity, rise: 3e-9, timeout: 600 })).impedance.filter(Number.isFinite),
  );
}

/** The response to a ramp by a plain Fourier sum over an even grid from DC, which owes nothing to any model. */
export function fourierStep(even: Network, to: number, from: number, rise: number): (time: number) => number {
  const [values, spacing] = [sParameter(even, to, from), even.frequencies[1]];
  return (time) =>
    values.reduce((total, { re, im }, k) => {
      if (k === 0) return 0.5 * re * time * spacing;
      const omega = 2 * Math.PI * k * spacing;
      const integral = (t: number): number =>
        re * Math.sin(omega * (t - rise / 2)) + im * Math.cos(omega * (t - rise / 2));
      return (
        total +
        (spacing * (integral(time) - integral(0)) * Math.sin((omega * rise) / 2)) /
          ((omega * omega * rise) / 2)
      );
    }, 0);
}

/** The long pair's far ends in ngspice, in volts: before the wave arrives, and against a Fourier sum of the data. */
export async function longPairErrors(path: string): Promise<{ early: number; late: number }> {
  const { network } = readTouchstone(path);
  const rise = 1e-10;
  const { time, voltages } = await step(network, { rise, stop: 5e-9, timeout: 600 });
  const even = selectSamples(
    network,
    range(network.frequencies.length).filter((k) => network.frequencies[k] % 5e7 === 0),
  );
  const errors = [3, 4].map((port) => {
    const expected = fourierStep(even, port, 1, rise);
    return maxAbs(
      linspace(0, 4.98e-9, 250).map((t) => expected(t) - interpolate(time, voltages[port - 1], t)),
    );
  });
  const early = [2, 3].map((i) => maxAbs(voltages[i].filter((_, k) => time[k] < 1.5e-9)));
  return { early: maxAbs(early), late: maxAbs(errors) };
}

/** How far a model's responses are from its data's, in volts, for a single and a differential drive. A closed eye counts by its overlap. */
export async function edgeErrors(
  model: Macromodel,
  data: Network,
  rise: number,
): Promise<{ far: number; near: number; eye: number }> {
  let [far, near, height] = [0, 0, 0];
  for (const drive of ["single", "differential"] as const) {
    const options = { drive, rise, engine: "direct" } as const;
    const steps = [
      await step(data, { ...options, stop: 18e-9 }),
      await step(model, { ...options, stop: 18e-9 }),
    ];
    const gapAt = (port: number): number =>
      maxAbs(
        steps[0].time.map(
          (t, k) =>
            steps[0].voltages[port - 1][k] - interpolate(steps[1].time, steps[1].voltages[port - 1], t),
        ),
      );
    [far, near] = [Math.max(far, gapAt(2), gapAt(4)), Math.max(near, gapAt(1), gapAt(3))];
    const eyes = [await eye(data, { ...options, rate: 25e9 }), await eye(model, { ...options, rate: 25e9 })];
    height = Math.max(height, Math.abs(eyes[0].opening - eyes[1].opening));
  }
  return { far, near, eye: height };
}

/** The design of a random passive network: seeds below 16 have 1 to 16 ports. */
export function randomDesign(seed: number) {
  const random = seededRandom(seed);
  const pick = (choices: number[]): number => choices[Math.floor(random() * choices.length)];
  return {
    seed,
    ports: seed < 16 ? seed + 1 : pick([1, 2, 4]),
    resonances: pick([3, 8, 14]),
    q: pick([10, 300, 1e5]),
    noise: pick([0, 0, 1e-4, 3e-3]),
    from: pick([0, 0, 2e7, 3e9]),
  };
}
