/** Impedances, delays and losses that follow from a cross-section's matrices. */
import { abs, type Complex, complex, div, mul, sqrt } from "../../numeric/complex.js";
import { inverse } from "../../numeric/factor.js";
import { range } from "../../numeric/grid.js";
import { symmetrise } from "../../numeric/matrix.js";
import { generalisedEigen } from "../../numeric/symmetric-eigen.js";
import { SPEED_OF_LIGHT } from "../constants.js";
import type { Rlgc } from "./rlgc.js";

export const DECIBELS_PER_NEPER = 20 / Math.LN10;

/** One way of driving a line, taken as a line of its own. */
export interface Wave {
  /** √(L / C), in ohms. Like `delay` and `effectivePermittivity`, it leaves R and G out. */
  readonly impedance: number;
  /** √(L C), in s/m. */
  readonly delay: number;
  readonly effectivePermittivity: number;
  /** √((R + jωL) / (G + jωC)) in ohms, and its magnitude. Where R outweighs ωL, they are far from `impedance`. */
  readonly complexImpedance: Complex;
  readonly impedanceMagnitude: number;
  /** β / ω with the losses, in s/m. At 0 Hz it is not finite, and nor may the complex impedance be. */
  readonly phaseDelay: number;
  /** In dB/m: in all, and as the metal and the dielectric share it. */
  readonly loss: number;
  readonly conductorLoss: number;
  readonly dielectricLoss: number;
}

export interface PairProperties {
  /** Counted from 1. */
  readonly conductors: readonly [number, number];
  readonly odd: Wave;
  readonly even: Wave;
  /** In ohms. */
  readonly differentialImpedance: number;
  readonly commonImpedance: number;
}

export interface Properties {
  /** Each conductor, from its self terms. */
  readonly singles: readonly Wave[];
  /** Each two neighbours, from the mean of their self terms. */
  readonly pairs: readonly PairProperties[];
  /** Of the line's own modes, in s/m, fastest first. */
  readonly modeDelays: readonly number[];
}

/** γ = α + jβ of a single line, in 1/m. */
export function propagationOf(r: number, l: number, g: number, c: number, frequency: number): Complex {
  const omega = 2 * Math.PI * frequency;
  return mul(sqrt(complex(r, omega * l)), sqrt(complex(g, omega * c)));
}

export function modeDelaysOf({ L, C }: Rlgc): number[] {
  return Array.from(generalisedEigen(L, symmetrise(inverse(C))).values, Math.sqrt).reverse();
}

export function propertiesOf(rlgc: Rlgc, frequency: number): Properties {
  const n = rlgc.L.rows;
  const waveOf = (i: number, j: number, sign: number): Wave => {
    const [r, l, g, c] = [rlgc.R, rlgc.L, rlgc.G, rlgc.C].map(
      ({ data }) => (data[i * (n + 1)] + data[j * (n + 1)]) / 2 + sign * data[i * n + j],
    );
    const [gamma, omega] = [propagationOf(r, l, g, c, frequency), 2 * Math.PI * frequency];
    const complexImpedance = div(sqrt(complex(r, omega * l)), sqrt(complex(g, omega * c)));
    const loss = DECIBELS_PER_NEPER * Math.max(0, gamma.re);
    const share = r / l / (r / l + g / c) || 0;
    return {
      impedance: Math.sqrt(l / c),
      delay: Math.sqrt(l * c),
      effectivePermittivity: l * c * SPEED_OF_LIGHT ** 2,
      complexImpedance,
      impedanceMagnitude: abs(complexImpedance),
      phaseDelay: gamma.im / omega,
      loss,
      conductorLoss: loss * share,
      dielectricLoss: loss * (1 - share),
    };
  };
  return {
    singles: range(n).map((i) => waveOf(i, i, 0)),
    pairs: range(n - 1).map((i) => {
      const [odd, even] = [waveOf(i, i + 1, -1), waveOf(i, i + 1, 1)];
      return {
        conductors: [i + 1, i + 2],
        odd,
        even,
        differentialImpedance: 2 * odd.impedance,
        commonImpedance: even.impedance / 2,
      };
    }),
    modeDelays: modeDelaysOf(rlgc),
  };
}
