/** Ideal resistors, inductors and capacitors as networks. */
import { emptyNetwork, type Network, STANDARD_REFERENCE, standardReferences } from "./network.js";

export interface Lumped {
  readonly element: "R" | "L" | "C";
  /** In ohms, henries or farads. Zero is a short for R and L, and an open for C. */
  readonly value: number;
}

/** The element in series between two ports: S21 = 2R / (Z + 2R), and S11 = 1 − S21. Ground one port for a shunt. */
export function lumpedNetwork({ element, value }: Lumped, frequencies: Float64Array): Network {
  const network = emptyNetwork(frequencies, standardReferences(2));
  const loop = 2 * STANDARD_REFERENCE;
  frequencies.forEach((frequency, k) => {
    const omega = 2 * Math.PI * frequency;
    // S21 is 1 / (1 + jx) for an inductor, and jx / (1 + jx) for a capacitor.
    const x = element === "L" ? (omega * value) / loop : omega * value * loop;
    const size = 1 + x * x;
    const re = element === "R" ? loop / (value + loop) : (element === "L" ? 1 : x * x) / size;
    const im = element === "R" ? 0 : (element === "L" ? -x : x) / size;
    network.s.set([1 - re, -im, re, im, re, im, 1 - re, -im], 8 * k);
  });
  return network;
}
