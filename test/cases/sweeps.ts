/** A line's delay, as the Touchstone text of its default sweep gives it back. */
import { parseNetwork } from "../../src/formats/network-file.js";
import { formatTouchstone, sParameter, solve } from "../../src/index.js";
import { highestFrequency } from "../../src/network/network.js";
import { idealSegment, lineFile } from "../support/lines.js";

/**
 * The relative error in the delay of a lossless line of this length in metres. Its ends are mismatched, which ripples the
 * phase of S21, so the phase is taken of exp(−jθ) itself: cos θ = Re 1/S21, and sin θ = Im 1/S21 over (z + 1/z) / 2.
 */
export async function readBackError(length: number, impedance: number): Promise<number> {
  const delay = length / 2e8;
  const solved = await solve(
    lineFile({ segments: [{ ...idealSegment(impedance, delay), length: `${length} m` }] }),
    { workers: 1 },
  );
  const { network, warnings } = parseNetwork(formatTouchstone(solved.network), "line.s2p");
  for (const { message } of [...solved.warnings, ...warnings]) throw new Error(message);
  const mismatch = (impedance / 50 + 50 / impedance) / 2;
  let angle = 0;
  for (const { re, im } of sParameter(network, 2, 1)) {
    const turn = Math.atan2(-im / mismatch, re) - angle;
    angle += turn - 2 * Math.PI * Math.round(turn / (2 * Math.PI));
  }
  return Math.abs(angle / (2 * Math.PI * highestFrequency(network)) / delay - 1);
}
