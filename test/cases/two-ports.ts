/** Filters, attenuators and channels as products of chain matrices, between 50 ohm ports. */
import type { Network } from "../../src/network/network.js";
import { add, type Complex, complex, div, mul, polar, sqrt, sub, times } from "../../src/numeric/complex.js";
import { range } from "../../src/numeric/grid.js";
import { drawNormal, seededRandom } from "../../src/numeric/random.js";

/** A, B, C and D at a frequency in Hz. */
export type Chain = (f: number) => readonly Complex[];

const [zero, one] = [complex(0), complex(1)];

export const series =
  (impedance: (f: number) => Complex): Chain =>
  (f) => [one, impedance(f), zero, one];
export const shunt =
  (admittance: (f: number) => Complex): Chain =>
  (f) => [one, zero, admittance(f), one];
export const capacitor = (farads: number): Chain =>
  series((f) => complex(0, -1 / (2 * Math.PI * f * farads)));

export const cascade =
  (...chains: Chain[]): Chain =>
  (f) =>
    chains
      .map((chain) => chain(f))
      .reduce((a, b) =>
        range(4).map((at) => add(mul(a[at & 2], b[at & 1]), mul(a[(at & 2) + 1], b[(at & 1) + 2]))),
      );

function section(impedance: Complex, propagation: Complex): Complex[] {
  const [up, down] = [1, -1].map((sign) => polar(Math.exp(sign * propagation.re), sign * propagation.im));
  const [cosh, sinh] = [times(add(up, down), 0.5), times(sub(up, down), 0.5)];
  return [cosh, mul(impedance, sinh), div(sinh, impedance), cosh];
}

/** For each nanosecond, it has 1 ohm at DC and a skin effect of 9.5 ohm at 1 GHz. */
export const line =
  (impedance: number, delay: number): Chain =>
  (f) => {
    const [omega, skin] = [2 * Math.PI * f, 3e5 * delay * Math.sqrt(f)];
    const z = complex(1e9 * delay + skin, omega * impedance * delay + skin);
    const propagation = sqrt(mul(z, complex(0, (omega * delay) / impedance)));
    return section(div(z, propagation), propagation);
  };

export const attenuator =
  (decibels: number): Chain =>
  () =>
    section(complex(50), complex((decibels * Math.LN10) / 20));

/** A Butterworth ladder a quarter of an octave or so wide at 1 GHz, with resonators of this Q. */
export function bandPass(order: number, q: number): Chain {
  const elements = range(order).map((k) => {
    const g = 8 * Math.sin(((2 * k + 1) * Math.PI) / (2 * order));
    const immittance = (f: number): Complex => complex(g / q, g * (f / 1e9 - 1e9 / f));
    return k % 2 ? shunt((f) => times(immittance(f), 1 / 50)) : series((f) => times(immittance(f), 50));
  });
  return cascade(...elements);
}

/** Stands for 0 Hz, where a capacitor has no chain matrix. */
const NEARLY_DC = 1e-6;

/** @param noise - The deviation added to each part of each entry above DC. */
export function sweepOf(chain: Chain, frequencies: ArrayLike<number>, noise = 0): Network {
  const random = seededRandom(1);
  const values = Array.from(frequencies).flatMap((f) => {
    const [a, ohms, siemens, d] = chain(f || NEARLY_DC);
    const [b, c] = [times(ohms, 1 / 50), times(siemens, 50)];
    const entries = [sub(add(a, b), add(c, d)), complex(2), complex(2), sub(add(d, b), add(c, a))];
    return entries
      .map((entry) => div(entry, add(add(a, b), add(c, d))))
      .flatMap(({ re, im }) => [re, im].map((part) => part + (f ? noise * drawNormal(random) : 0)));
  });
  return {
    ports: 2,
    references: [50, 50],
    frequencies: Float64Array.from(frequencies),
    s: Float64Array.from(values),
  };
}
