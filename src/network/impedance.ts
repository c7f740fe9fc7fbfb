/** The impedance that a network shows at its pins. */
import { add, type Complex, complex, mul } from "../numeric/complex.js";
import { entry, solveComplex, tabulateComplex } from "../numeric/complex-matrix.js";
import { range } from "../numeric/grid.js";
import { type Network, sampleAt, statesOf } from "./network.js";

/** Ports are counted from 1. Any that is not named is open. */
export interface Probe {
  /** The port that the current goes into. */
  readonly driven: number;
  /** The port whose voltage is read; by default the same. */
  readonly read?: number;
  readonly grounded?: number;
}

/** In ohms, at every frequency. It is not finite where the current has no path. */
export function impedanceAt(network: Network, { driven, read = driven, grounded }: Probe): Complex[] {
  const n = network.ports;
  const drive = tabulateComplex(n, 1, (i) => complex(Number(i + 1 === driven)));
  return range(network.frequencies.length).map((k) => {
    const { voltages, currents } = statesOf(sampleAt(network, k), network.references);
    const ends = tabulateComplex(n, n, (i, j) => entry(i + 1 === grounded ? voltages : currents, i, j));
    const waves = solveComplex(ends, drive);
    return range(n)
      .map((j) => mul(entry(voltages, read - 1, j), entry(waves, j, 0)))
      .reduce(add);
  });
}
