/** Puts a file's samples in order, one for each frequency. */
import type { Warning } from "../../common/errors.js";
import { formatError, formatQuantity } from "../../common/text.js";
import { type Network, sampleAt, selectSamples } from "../../network/network.js";
import { largestDistance } from "../../numeric/complex-matrix.js";
import { range } from "../../numeric/grid.js";
import { errorAt } from "../text.js";

/** Differences in S: below the first is rounding, and up to the second is one point measured twice, as noise and drift allow. */
const [SAME, REMEASURED] = [1e-9, 0.05];

/**
 * Sorts the samples, and takes the mean at a repeated frequency, such as the point that two segments of a sweep share.
 * @param lineAt - The file's line for a sample.
 */
export function inOrder(
  network: Network,
  lineAt: (k: number) => number,
  file: string,
): { network: Network; warnings: Warning[] } {
  const { frequencies } = network;
  if (frequencies.every((f, k) => k === 0 || f > frequencies[k - 1])) return { network, warnings: [] };
  const groups: number[][] = [];
  for (const k of range(frequencies.length).sort((a, b) => frequencies[a] - frequencies[b])) {
    const last = groups.at(-1);
    if (last && frequencies[last[0]] === frequencies[k]) last.push(k);
    else groups.push([k]);
  }
  const result = selectSamples(
    network,
    groups.map(([first]) => first),
  );
  const worst = { gap: 0, frequency: 0 };
  groups.forEach(([first, ...others], at) => {
    const mean = sampleAt(result, at).pairs;
    others.forEach((k, seen) => {
      const { pairs } = sampleAt(network, k);
      const gap = largestDistance(pairs, sampleAt(network, first).pairs);
      if (gap > REMEASURED)
        throw errorAt(
          file,
          lineAt(k),
          "repeated-frequency",
          `${formatQuantity(frequencies[k], "Hz", 9)} is also on line ${lineAt(first)}, with other values. Delete one, or export with more digits.`,
        );
      if (gap > worst.gap) Object.assign(worst, { gap, frequency: frequencies[k] });
      mean.forEach((value, e) => (mean[e] = value + (pairs[e] - value) / (seen + 2)));
    });
  });
  const warnings: Warning[] = [];
  if (worst.gap <= SAME || frequencies.some((f, k) => f < frequencies[k - 1]))
    warnings.push({
      code: "frequency-order",
      message: `${file} has repeated or unsorted frequencies. They were sorted, and each is kept once.`,
    });
  if (worst.gap > SAME)
    warnings.push({
      code: "shared-point",
      message: `${file} has samples that share a frequency, and differ by up to ${formatError(worst.gap)} (at ${formatQuantity(worst.frequency, "Hz", 9)}). They were averaged.`,
    });
  return { network: result, warnings };
}
