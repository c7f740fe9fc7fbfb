import { InputError } from "../common/errors.js";
import { formatQuantity } from "../common/text.js";
import { type Complex, complex } from "../numeric/complex.js";
import { type ComplexMatrix, divideComplex } from "../numeric/complex-matrix.js";

/** The reference impedance of every solved line and of every transient's ends, in ohms. */
export const STANDARD_REFERENCE = 50;

/** Sampled S-parameters, with time dependence exp(+jωt). */
export interface Network {
  readonly ports: number;
  /** In Hz, rising. */
  readonly frequencies: Float64Array;
  /** S(i, j) at sample k, counted from 0, has its real part at s[2 ((k ports + i) ports + j)], then its imaginary. */
  readonly s: Float64Array;
  /** The real reference impedance of each port, in ohms. */
  readonly references: readonly number[];
}

export function emptyNetwork(frequencies: Float64Array, references: readonly number[]): Network {
  return {
    ports: references.length,
    frequencies,
    s: new Float64Array(2 * frequencies.length * references.length ** 2),
    references,
  };
}

export function standardReferences(ports: number): number[] {
  return new Array<number>(ports).fill(STANDARD_REFERENCE);
}

/** The matrix of sample k, sharing the network's storage. */
export function sampleAt({ ports, s }: Network, k: number): ComplexMatrix {
  return { rows: ports, cols: ports, pairs: s.subarray(2 * k * ports * ports, 2 * (k + 1) * ports * ports) };
}

/** S(to, from) at every frequency. Ports are counted from 1. */
export function sParameter(network: Network, to: number, from: number): Complex[] {
  return weightedResponse(
    network,
    [[checkPort(network.ports, to), 1]],
    [[checkPort(network.ports, from), 1]],
  );
}

/** Ports, counted from 1, each with the weight of its wave. */
export type PortWeights = readonly (readonly [port: number, weight: number])[];

/** Σ wᵢ wⱼ S(i, j) at every frequency. */
export function weightedResponse(
  { ports, frequencies, s }: Network,
  to: PortWeights,
  from: PortWeights,
): Complex[] {
  return Array.from(frequencies, (_, k) => {
    let [re, im] = [0, 0];
    for (const [i, a] of to) {
      for (const [j, b] of from) {
        re += a * b * s[2 * ((k * ports + i - 1) * ports + j - 1)];
        im += a * b * s[2 * ((k * ports + i - 1) * ports + j - 1) + 1];
      }
    }
    return complex(re, im);
  });
}

export function checkPort(ports: number, port: number): number {
  if (!(Number.isInteger(port) && port >= 1 && port <= ports)) {
    throw new InputError("bad-port", `there is no port ${port}. The ports are 1 to ${ports}.`);
  }
  return port;
}

/** The network at the samples with these indices. */
export function selectSamples(network: Network, indices: readonly number[]): Network {
  const result = emptyNetwork(
    Float64Array.from(indices, (k) => network.frequencies[k]),
    network.references,
  );
  indices.forEach((k, at) => sampleAt(result, at).pairs.set(sampleAt(network, k).pairs));
  return result;
}

export function highestFrequency({ frequencies }: Pick<Network, "frequencies">): number {
  return frequencies[frequencies.length - 1];
}

/** 20 log₁₀|z|, held above −400 dB so that it stays a number. */
export function decibels(z: Complex): number {
  return 10 * Math.log10(Math.max(1e-40, z.re * z.re + z.im * z.im));
}

/**
 * S from the port voltages and inward currents of N independent states, one state in each column.
 * The waves are a, b = (V ± R I) / 2√R.
 */
export function scatteringOf(
  voltages: ComplexMatrix,
  currents: ComplexMatrix,
  references: readonly number[],
): ComplexMatrix {
  const wave = (sign: number): ComplexMatrix => ({
    ...voltages,
    pairs: voltages.pairs.map((v, at) => {
      const r = references[Math.floor(at / (2 * voltages.cols))];
      return (v + sign * r * currents.pairs[at]) / Math.sqrt(r);
    }),
  });
  return divideComplex(wave(-1), wave(1));
}

/** The port voltages and currents for a unit wave into each port in turn. */
export function statesOf(
  s: ComplexMatrix,
  references: readonly number[],
): { voltages: ComplexMatrix; currents: ComplexMatrix } {
  const state = (sign: number): ComplexMatrix => ({
    ...s,
    pairs: s.pairs.map((value, at) => {
      const i = Math.floor(at / (2 * s.cols));
      const root = Math.sqrt(references[i]);
      return ((at === 2 * i * (s.cols + 1) ? 1 : 0) + sign * value) * (sign > 0 ? root : 1 / root);
    }),
  });
  return { voltages: state(1), currents: state(-1) };
}

/** The reference of each port, from one for all or one for each. */
export function checkReferences(
  ports: number,
  reference: number | readonly number[] = STANDARD_REFERENCE,
): readonly number[] {
  const references = typeof reference === "number" ? new Array<number>(ports).fill(reference) : reference;
  if (references.length !== ports || !references.every((r) => r > 0 && Number.isFinite(r))) {
    throw new InputError(
      "bad-option",
      `the reference is ${[reference].flat().join(", ")}. Give one positive impedance, or one for each of the ${ports} ports.`,
    );
  }
  return references;
}

/** The same network, seen from other real reference impedances in ohms. */
export function renormalise(
  network: Network,
  reference: number | readonly number[] = STANDARD_REFERENCE,
): Network {
  const references = checkReferences(network.ports, reference);
  if (references.every((r, i) => r === network.references[i])) return network;
  const result = emptyNetwork(network.frequencies, references);
  network.frequencies.forEach((frequency, k) => {
    const { voltages, currents } = statesOf(sampleAt(network, k), network.references);
    const { pairs } = scatteringOf(voltages, currents, references);
    if (!pairs.every(Number.isFinite)) {
      throw new InputError(
        "singular",
        `at ${formatQuantity(frequency, "Hz")} the network has no S-parameters for that reference. Choose another.`,
      );
    }
    sampleAt(result, k).pairs.set(pairs);
  });
  return result;
}

/** Refuses frequencies that are not finite, non-negative and rising. */
export function checkFrequencies(frequencies: ArrayLike<number>): void {
  if (frequencies.length === 0)
    throw new InputError("bad-frequencies", "there are no frequencies. Give at least one.");
  for (let k = 0; k < frequencies.length; k++) {
    if (!(
      Number.isFinite(frequencies[k]) && (k === 0 ? frequencies[k] >= 0 : frequencies[k] > frequencies[k - 1])
    )) {
      throw new InputError(
        "bad-frequencies",
        `frequency ${k + 1} is ${frequencies[k]} Hz. Frequencies must rise from zero or above.`,
      );
    }
  }
}
