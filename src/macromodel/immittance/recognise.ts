/**
 * Tells a lumped part or a power network from a channel, by its samples alone and in a few passes over them.
 *
 * An error ΔS changes what a passive end can see by 2 |ΔS| / (1 − |S|²). So S is the wrong measure where a network is
 * nearly lossless, unless it is a matched line, whose ends are 50 ohms by design, or too long for a few poles.
 */
import { highestFrequency, type Network, sampleAt, selectSamples } from "../../network/network.js";
import { asymmetries, gains } from "../../network/quality.js";
import { quantile, range, sum } from "../../numeric/grid.js";
import { singularValues } from "../../numeric/singular.js";
import { spreadSamples } from "./order.js";

/** By trial, on the parts, filters and channels of `npm run validate -- parts`. */
const LIMITS = {
  /** The samples that the tests of loss and symmetry look at. */
  samples: 48,
  /** A part returns more than this of some wave, at this share of those samples. */
  gain: 0.9,
  lossless: 0.2,
  /** Data that returns more than this says less of the loss than S can hold. One or two ports, being quick to try, may do so at one sample in a hundred. */
  active: 1.03,
  /** The largest |S(i, j) − S(j, i)| that is taken for an error of measurement. */
  asymmetry: 0.05,
  /** An entry has a phase where it is above this size. */
  audible: 0.1,
  /** A steady delay of more turns over the band than these, through and reflected, is a line's. */
  through: 0.9,
  reflected: 1.8,
  /** A path is a matched line if it passes this much while its phase falls by so many turns: more than one element can. */
  passes: 0.8,
  lag: 0.25,
  /** So is one that lags by fewer, if it reflects under this part of what one element would, which is the lag's sine. */
  shortLag: 0.125,
  reflects: 0.35,
  /** A sweep that spans less than this ratio shows a part only if, below so many Hz, some wave meets nearly an open or a short. */
  span: 8,
  narrowBelow: 10e9,
  openOrShort: 0.3,
} as const;

/** The samples' intervals in which an entry has a phase: each one's width in Hz and its delay in seconds. */
function delaysOf({ ports, frequencies, s }: Network, entry: number): { width: number; delay: number }[] {
  const stride = 2 * ports * ports;
  const found = [];
  for (let k = 1, at = 2 * entry + stride; k < frequencies.length; k++, at += stride) {
    const re = s[at] * s[at - stride] + s[at + 1] * s[at + 1 - stride];
    const im = s[at + 1] * s[at - stride] - s[at] * s[at + 1 - stride];
    if (re * re + im * im < LIMITS.audible ** 4) continue;
    const width = frequencies[k] - frequencies[k - 1];
    found.push({ width, delay: -Math.atan2(im, re) / (2 * Math.PI * width) });
  }
  return found;
}

/** The turns of phase that an entry's median delay makes. Resonances turn it too, but in a small part of the band. */
function steadyTurns(network: Network, entry: number): number {
  const intervals = delaysOf(network, entry).sort((a, b) => a.delay - b.delay);
  const band = sum(intervals.map(({ width }) => width));
  let below = 0;
  return band * Math.abs(intervals.find(({ width }) => (below += width) >= band / 2)?.delay ?? 0);
}

/** Whether an entry passes nearly all from the lowest samples on, and lags as no single L or C could make it. */
function isMatchedLine({ ports, frequencies, s }: Network, entry: number): boolean {
  const stride = 2 * ports * ports;
  const first = Math.atan2(s[2 * entry + stride + 1], s[2 * entry + stride]) / (2 * Math.PI);
  // A capacitor in series leads by under 45° where it passes so much, and the loss of that lead is no lag.
  let lag = first > 0 && first < LIMITS.shortLag ? -first : 0;
  for (let k = 2, at = 2 * entry + 2 * stride; k < frequencies.length; k++, at += stride) {
    if (Math.hypot(s[at], s[at + 1]) < LIMITS.passes) return false;
    const turn = Math.atan2(s[at + 1 - stride], s[at - stride]) - Math.atan2(s[at + 1], s[at]);
    lag += turn / (2 * Math.PI) - Math.round(turn / (2 * Math.PI));
    const own = at - 2 * entry + 2 * (entry % ports) * (ports + 1);
    const isMatched = Math.hypot(s[own], s[own + 1]) < LIMITS.reflects * Math.sin(2 * Math.PI * lag);
    if (lag > (isMatched ? LIMITS.shortLag : LIMITS.lag)) return true;
  }
  return false;
}

function hasLine(network: Network): boolean {
  const n = network.ports;
  return range(n).some((i) =>
    range(i + 1).some((j) =>
      i === j
        ? steadyTurns(network, i * n + j) > LIMITS.reflected
        : isMatchedLine(network, i * n + j) || steadyTurns(network, i * n + j) > LIMITS.through,
    ),
  );
}

/** Whether the sweep reaches down to where the network is a few lumped elements. */
function reachesLumped(network: Network): boolean {
  if (highestFrequency(network) >= LIMITS.span * network.frequencies[0]) return true;
  if (network.ports > 2 || network.frequencies[0] > LIMITS.narrowBelow) return false;
  const s = sampleAt(network, 0);
  return [1, -1].some((sign) => {
    const pairs = s.pairs.map((value, at) => value - (at % (2 * s.rows + 2) === 0 ? sign : 0));
    return singularValues({ ...s, pairs })[s.rows - 1] < LIMITS.openOrShort;
  });
}

function someOf(network: Network): Network {
  const first = network.frequencies[0] === 0 ? 1 : 0;
  const spread = spreadSamples(network.frequencies.subarray(first), LIMITS.samples);
  return selectSamples(
    network,
    spread.map((k) => k + first),
  );
}

export const isReciprocal = (network: Network): boolean =>
  quantile(asymmetries(someOf(network)).most, 0.9) <= LIMITS.asymmetry;

export function isPart(network: Network): boolean {
  if (hasLine(network) || !reachesLumped(network) || !isReciprocal(network)) return false;
  const isLossless = quantile(gains(someOf(network)), 1 - LIMITS.lossless) > LIMITS.gain;
  return isLossless && quantile(gains(network), network.ports > 2 ? 1 : 0.99) < LIMITS.active;
}
