/** Equalised and statistical eyes against closed forms, a count of bits and an exhaustive search. */
import { erf } from "mathjs/number";
import { eye } from "../../src/index.js";
import { complex, div, polar } from "../../src/numeric/complex.js";
import { linspace, range } from "../../src/numeric/grid.js";
import { drawNormal, seededRandom } from "../../src/numeric/random.js";
import { SAMPLES } from "../../src/signal/pulse.js";
import { trueOpening } from "../../src/signal/receiver/openings.js";
import { setUpReceiver } from "../../src/signal/receiver/receiver.js";
import { NO_TAPS } from "../../src/signal/receiver/sampler.js";
import { ctleFamily, samplingTime } from "../../src/signal/receiver/search.js";
import { statisticalEye } from "../../src/signal/statistical/eye.js";
import { networkOf } from "../support/lines.js";

const INTERVAL = 100e-12;

/** The x at which the normal tail is `p`. mathjs's erf serves to 1e-14, and the asymptotic series beyond. */
export function deviations(p) {
  const tail = (x) =>
    x < 5
      ? (1 - erf(x / Math.SQRT2)) / 2
      : (Math.exp((-x * x) / 2) / (x * Math.sqrt(2 * Math.PI))) * (1 - x ** -2 + 3 * x ** -4 - 15 * x ** -6);
  let [low, high] = [0, 12];
  while (high - low > 1e-9)
    [low, high] = tail((low + high) / 2) > p ? [(low + high) / 2, high] : [low, (low + high) / 2];
  return low;
}

/** A matched channel with a delay of 0.5 ns and, if given, one pole of this time constant. */
export const matched = (tau = 0) =>
  networkOf(linspace(0, 400e9, 2001), (f) => {
    const through = div(polar(1, -Math.PI * f * 1e-9), complex(1, 2 * Math.PI * f * tau));
    return [complex(0), through, through, complex(0)];
  });

/** Rows of a name, what `eye` gives, and the closed form. A symbol is wrong half the time that its level is passed. */
export async function closedForms() {
  const common = { rate: 1 / INTERVAL, rise: 10e-12, engine: "direct" };
  const noisy = await eye(matched(), { ...common, noise: 0.02, ber: 1e-12 });
  const pam4 = await eye(matched(), {
    ...common,
    rate: 2 / INTERVAL,
    modulation: "pam4",
    noise: 0.005,
    ber: 1e-6,
  });
  const jittered = await eye(matched(), { ...common, rj: 0.02, dj: 0.1, ber: 1e-12 });
  // An edge of time r leaves the pole's pulse a peak h, and each later cursor is a times the one before.
  const [tau, r] = [120e-12, 2e-12];
  const a = Math.exp(-INTERVAL / tau);
  const h = 0.5 * (1 - a * (tau / r) * Math.expm1(r / tau));
  const first = 0.5 * (1 - a) * a * (tau / r) * Math.expm1(r / tau);
  const dfe = await eye(matched(tau), { ...common, rise: r, dfe: 2, noise: 1e-4, ber: 1e-12 });
  const limited = await eye(matched(tau), { ...common, rise: r, dfe: 2, dfeLimit: [0.3, 1] });
  const tail = (first * a * a) / (1 - a);
  return [
    ["Height under Gaussian noise, NRZ at 1e-12", noisy.height, 0.5 - 2 * 0.02 * deviations(2e-12)],
    ["The same, PAM4 at 1e-6", pam4.height, 0.5 / 3 - 2 * 0.005 * deviations(4e-6)],
    [
      "Width under random and deterministic jitter, at 1e-12",
      jittered.width / INTERVAL,
      0.9 - 2 * 0.02 * deviations(4e-12),
    ],
    ["Its rms jitter", jittered.rmsJitter / INTERVAL, Math.hypot(0.02, 0.05)],
    [
      "Height of a one-pole channel with two DFE taps, at 1e-12",
      dfe.height,
      h - tail - 2e-4 * deviations(2e-12),
    ],
    ["The same, counted, with the first tap limited", limited.height, 1.3 * h - first - tail],
  ];
}

/** A pulse of 40 intervals through two poles and a skin-like tail, with two echoes. */
export function randomPulse(seed, gain = 1) {
  const random = seededRandom(seed);
  const taus = [0.15 + 0.2 * random(), 0.3 + 0.9 * random(), 3 + 4 * random()];
  const slow = 0.1 + 0.25 * random();
  const lagged = (t, tau) =>
    t > 0 ? 1 - (tau * Math.exp(-t / tau) - taus[0] * Math.exp(-t / taus[0])) / (tau - taus[0]) : 0;
  const step = (t) => (1 - slow) * lagged(t, taus[1]) + slow * lagged(t, taus[2]);
  const echoes = [[3, 1], ...range(2).map(() => [5 + 12 * random(), 0.12 * (random() - 0.5)])];
  const at = (t) =>
    echoes.reduce((total, [delay, size]) => total + size * (step(t - delay) - step(t - delay - 1)), 0);
  return {
    interval: INTERVAL,
    values: new Float64Array(40 * SAMPLES).map((_, i) => 0.5 * gain * at(i / SAMPLES)),
  };
}

/** Errors among simulated symbols at the edges of a statistical eye, over enough of them to expect 100 at each. */
export async function countedErrors(levels, ber) {
  const criterion = {
    kind: "statistical",
    levels,
    dfe: [1, 1, 1],
    ber,
    noise: levels === 2 ? 0.006 : 0.002,
    rj: 0.012,
    dj: 0.04,
  };
  const pulses = { lanes: [randomPulse(4), randomPulse(5, 0.02)], far: [], near: [] };
  const { received, sample, dfe } = await setUpReceiver(pulses, { ffe: [-0.1, 0.8, -0.1] }, criterion, {});
  const { eyes, statistics } = statisticalEye(
    { ...criterion, received, sample, feedback: dfe, taps: NO_TAPS },
    { ber, middle: 0 },
  );
  const index = eyes.length >> 1;
  const { height, width, threshold } = eyes[index];
  const [random, count] = [seededRandom(levels), 100 / ber];
  const [own, other] = [0, 1].map(() => new Uint8Array(count + 50).map(() => levels * random()));
  const at = ({ values }, time) =>
    time < 0 || time >= values.length - 1
      ? 0
      : values[time | 0] + (time % 1) * (values[(time | 0) + 1] - values[time | 0]);
  const read = (n, nominal) => {
    const time =
      nominal + SAMPLES * (criterion.rj * drawNormal(random) + (random() < 0.5 ? -0.5 : 0.5) * criterion.dj);
    let volts = criterion.noise * drawNormal(random);
    for (let k = -6; k < 40; k++) {
      volts +=
        (own[n - k] / (levels - 1) - 0.5) * (at(received.victim, time + k * SAMPLES) - (dfe[k - 1] ?? 0));
      volts += (other[n - k] / (levels - 1) - 0.5) * at(received.lanes[0], time + k * SAMPLES);
    }
    return volts;
  };
  const found = { upper: 0, lower: 0, late: 0 };
  const late = sample + ((statistics.centre + width / 2) * SAMPLES) / INTERVAL;
  for (let n = 40; n < count + 40; n++) {
    const [volts, isAbove] = [read(n, sample), own[n] > index];
    if (isAbove && volts < threshold + height / 2) found.upper++;
    if (!isAbove && volts > threshold - height / 2) found.lower++;
    if (read(n, late) > threshold !== isAbove) found.late++;
  }
  return found;
}

/** The opening that the search finds, over the best of a grid of taps 0.025 apart with every CTLE and sampling time. */
export async function searchRatio(seed, criterion, withCtle, stride = 1) {
  const pulses = { lanes: [randomPulse(seed)], far: [], near: [] };
  const openingOf = async (options) => {
    const { received } = await setUpReceiver(pulses, options, criterion, {});
    return trueOpening(criterion, received, false)(received, samplingTime(received, criterion))(NO_TAPS);
  };
  let best = -Infinity;
  for (const ctle of withCtle ? ctleFamily(INTERVAL) : [undefined]) {
    const { received } = await setUpReceiver(pulses, { ctle }, criterion, {});
    const centre = samplingTime(received, criterion);
    const judge = trueOpening(criterion, received, false);
    for (let sample = centre - 24; sample <= centre + 16; sample += stride) {
      const at = judge(received, sample);
      for (const before of linspace(0, -0.2, 9))
        for (const after of linspace(0, -0.4, 17))
          best = Math.max(best, at({ values: [before, 1 + before + after, after], main: 1 }));
    }
  }
  return (await openingOf({ ffe: "auto", ctle: withCtle ? "auto" : undefined })) / best;
}
