/** What an ohmmeter reads on a network. */
import { solve } from "../numeric/factor.js";
import { argMax, range } from "../numeric/grid.js";
import { multiply, tabulate } from "../numeric/matrix.js";
import type { Network } from "./network.js";

/** Between two pins, with all the others open. */
export interface DcResistance {
  /** Ports are counted from 1, and 0 is the reference. */
  readonly from: number;
  readonly to: number;
  /** Null for an open circuit. */
  readonly ohms: number | null;
}

/** In ohms. Beyond these, a reading is the leak or the stub of wire that stands for an open or a short. */
const [OPEN, SHORT] = [1e11, 1e-8];
/** S is shrunk by this much, so that an open reads some 10¹⁵ ohms. */
const SHRINK = 1e-13;

/**
 * From each port to the reference, and from each port to the one that it is best joined to. A two-port has all three.
 * @param dc - Its first sample is taken, and should be that at 0 Hz.
 */
export function dcResistancesOf({ ports: n, references, s }: Network): DcResistance[] {
  const real = tabulate(n, n, (i, j) => (1 - SHRINK) * s[2 * (i * n + j)]);
  const partners = range(n).map((i) =>
    argMax(range(n).map((j) => (i === j ? -1 : Math.abs(real.data[j * n + i])))),
  );
  const isListed = (i: number, j: number): boolean =>
    i !== j && !(j < i && partners[j] === i) && (n === 2 || Math.abs(real.data[j * n + i]) > 1e-9);
  const pairs = [
    ...partners.flatMap((j, i) => (isListed(i, j) ? [[Math.min(i, j) + 1, Math.max(i, j) + 1]] : [])),
    ...range(n).map((i) => [i + 1, 0]),
  ];
  // With V = √R (1 + S) a and I = (1 − S) a / √R. Each pair has its own solve, so milliohms are not lost beside an open.
  const probes = tabulate(n, pairs.length, (i, p) => {
    return Math.sqrt(references[i]) * (Number(pairs[p][0] === i + 1) - Number(pairs[p][1] === i + 1));
  });
  const waves = solve(
    tabulate(n, n, (i, j) => Number(i === j) - real.data[i * n + j]),
    probes,
  );
  const reflected = multiply(real, waves);
  return pairs.map(([from, to], p) => {
    let ohms = 0;
    for (let at = p; at < probes.data.length; at += pairs.length)
      ohms += probes.data[at] * (waves.data[at] + reflected.data[at]);
    return { from, to, ohms: Math.abs(ohms) < OPEN ? (Math.abs(ohms) < SHORT ? 0 : ohms) : null };
  });
}
