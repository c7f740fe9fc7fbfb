/** Data that ends in copies of one sample, as a solver writes them beyond the band that it solved. */
import { type Network, sampleAt } from "../../network/network.js";
import { largestDistance } from "../../numeric/complex-matrix.js";

/** Padding is at least this many copies of a sample, which itself is this far from the one before. */
const PADDING = { copies: 4, step: 1e-4 };

/** The frequency in Hz from which every sample is the same, if the data is padded. */
export function paddedFrom(data: Network): number | undefined {
  const stepTo = (k: number): number => largestDistance(sampleAt(data, k).pairs, sampleAt(data, k - 1).pairs);
  const last = data.frequencies.length - 1;
  let k = last;
  while (k > 0 && stepTo(k) === 0) k--;
  return k > 1 && last - k >= PADDING.copies && stepTo(k) > PADDING.step ? data.frequencies[k] : undefined;
}
