/** The methods that Chernobryvko's 2014 thesis compares, as options of `solve`, and the entries that it looks at. */
import { type Complex, mixedMode, type Network, type SolveOptions, sParameter } from "../../src/index.js";

export const CHAIN: SolveOptions = { method: "chain", tolerance: 1e-7, workers: 1 };
export const TWO_STEP: SolveOptions = { order: 2, sections: 1, tolerance: 1e-8, estimate: false, workers: 1 };
export const ONE_STEP: SolveOptions = { ...TWO_STEP, order: 1 };
export const UNIFORM: SolveOptions = { ...TWO_STEP, order: 0 };

export type Entry = (network: Network) => Complex[];

export const single =
  (to: number, from: number): Entry =>
  (network) =>
    sParameter(network, to, from);
const PAIRS: [number, number][] = [
  [1, 2],
  [3, 4],
];
const modal =
  (to: number, from: number): Entry =>
  (network) =>
    sParameter(mixedMode(network, PAIRS), to, from);
export const MODAL = { Sdd11: modal(1, 1), Sdd21: modal(2, 1), Scd11: modal(3, 1), Scd21: modal(4, 1) };
