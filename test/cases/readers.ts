/** The readers against files that other programs wrote, with values worked out apart from nutl. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { readTouchstone, renormalise, solve } from "../../src/index.js";
import { largestDistance } from "../../src/numeric/complex-matrix.js";

export interface Conformance {
  readonly name: string;
  /** Whether its ports, its number of points and its band are as expected. */
  readonly shaped: boolean;
  /** The largest |ΔS| at its middle sample, at 50 ohm. */
  readonly error: number;
}

/** @param folder - Touchstone files, with their `expected.json`. */
export function conformance(folder: string): Conformance[] {
  const expected = JSON.parse(readFileSync(join(folder, "expected.json"), "utf8"));
  return Object.keys(expected).map((name) => {
    const { ports, points, fMinHz, fMaxHz, probe } = expected[name];
    const network = renormalise(readTouchstone(join(folder, name)).network);
    const { frequencies } = network;
    const gap = Math.max(Math.abs(frequencies[0] - fMinHz), Math.abs(frequencies[points - 1] - fMaxHz));
    return {
      name,
      shaped: network.ports === ports && frequencies.length === points && gap <= 1e-9 * fMaxHz,
      error: largestDistance(probe.s.flat(2), network.s.subarray(2 * probe.index * ports * ports)),
    };
  });
}

/** The largest |ΔS| among scikit-rf's files of one network, in each wave definition and with unequal real references. */
export function waveDefinitionSpread(folder: string): number {
  const [first, ...others] = ["power", "pseudo", "traveling", "5075"].map(
    (name) => renormalise(readTouchstone(join(folder, `skrf_${name}.s2p`)).network).s,
  );
  return Math.max(...others.map((s) => largestDistance(s, first)));
}

/** The largest |ΔS| between 200 mil of a W-element table and the S-parameters that its exporter gave for that. */
export async function tableError(table: string, touchstone: string): Promise<number> {
  const { network } = readTouchstone(touchstone);
  const text = JSON.stringify({ version: 1, segments: [{ length: "200 mil", rlgc: { file: table } }] });
  return largestDistance((await solve({ text }, { frequencies: network.frequencies })).network.s, network.s);
}
