/** Effective permittivity against full-wave results, and Kirschning and Jansen's formulas for one strip and for two. */
import { type Properties, propertiesOf } from "../../src/field/rlgc/properties.js";
import type { LineText } from "../../src/index.js";
import { lineFile } from "../support/lines.js";
import type { Comparison, Pairs } from "./comparison.js";
import { modelOf } from "./models.js";

/** Thin, lossless strips, with their sizes in heights of the substrate. */
export function thinStrips(dk: number, u: number, gap?: number, height = 1e-3): LineText {
  const traces = {
    count: gap ? 2 : 1,
    width: u * height,
    gap: gap && gap * height,
    thickness: 2e-4 * height,
    metal: "ideal",
  };
  return lineFile({
    materials: { board: { dk, model: "constant" }, ideal: { conductivity: 1e14 } },
    stackup: [
      { plane: "ideal", thickness: 1e-5 },
      { dielectric: "board", thickness: height },
    ],
    segments: [{ length: 0.05, traces }],
  });
}

/** Hammerstad and Jensen's static effective permittivity. */
function staticPermittivity(dk: number, u: number): number {
  const a =
    1 + Math.log((u ** 4 + (u / 52) ** 2) / (u ** 4 + 0.432)) / 49 + Math.log(1 + (u / 18.1) ** 3) / 18.7;
  return (dk + 1) / 2 + ((dk - 1) / 2) * (1 + 10 / u) ** (-a * 0.564 * ((dk - 0.9) / (dk + 3)) ** 0.053);
}

/**
 * Their P for one strip (Electronics Letters 18(6), 1982), and for the even and odd modes of two that are g heights apart
 * (IEEE Trans. MTT 32(1), 1984). fn is the frequency times the height, in GHz mm.
 */
function kirschningJansen(
  dk: number,
  u: number,
  g: number,
  fn: number,
): Record<"single" | "even" | "odd", number> {
  const { exp, atan } = Math;
  const p1 = 0.27488 + (0.6315 + 0.525 / (1 + 0.0157 * fn) ** 20) * u - 0.065683 * exp(-8.7513 * u);
  const p2 = 0.33622 * (1 - exp(-0.03442 * dk));
  const p34 =
    0.0363 *
    exp(-4.6 * u) *
    (1 - exp(-((fn / 38.7) ** 4.97))) *
    (1 + 2.751 * (1 - exp(-((dk / 15.916) ** 8))));
  const p6 = (0.334 * exp(-3.3 * (dk / 15) ** 3) + 0.746) * exp(-((fn / 18) ** 0.368));
  const p7 = 1 + 4.069 * p6 * g ** 0.479 * exp(-1.347 * g ** 0.595 - 0.17 * g ** 2.5);
  const p8 = 0.7168 * (1 + 1.076 / (1 + 0.0576 * (dk - 1)));
  const p9 = p8 - 0.7913 * (1 - exp(-((fn / 20) ** 1.424))) * atan(2.481 * (dk / 8) ** 0.946);
  const p10 = 0.242 * (dk - 1) ** 0.55;
  const p11 = 0.6366 * (exp(-0.3401 * fn) - 1) * atan(1.263 * (u / 3) ** 1.629);
  const p12 = p9 + (1 - p9) / (1 + 1.183 * u ** 1.376);
  const p13 = (1.695 * p10) / (0.414 + 1.605 * p10);
  const p14 = 0.8928 + 0.1072 * (1 - exp(-0.42 * (fn / 20) ** 3.215));
  const p15 = Math.abs(1 - (0.8928 * (1 + p11) * p12 * exp(-p13 * g ** 1.092)) / p14);
  const of = (rate: number): number => p1 * p2 * (rate * fn) ** 1.5763;
  return { single: of(0.1844 + p34), even: of(0.1844 * p7 + p34), odd: of((0.1844 + p34) * p15) };
}

const DKS = [2, 4.4, 10];

/** A line's properties at several frequencies in GHz, from one solution of its fields. */
async function sweep(line: LineText, gigahertz: readonly number[]): Promise<Properties[]> {
  const model = await modelOf(line);
  return gigahertz.map((f) => propertiesOf(model(f * 1e9), f * 1e9));
}

async function singles(): Promise<Pairs> {
  const [pairs, fns]: [[number, number][], number[]] = [[], [1, 5, 10, 20, 30]];
  for (const dk of DKS) {
    for (const u of [0.1, 0.5, 2, 8]) {
      const expected = (fn: number): number =>
        dk - (dk - staticPermittivity(dk, u)) / (1 + kirschningJansen(dk, u, 1, fn).single);
      (await sweep(thinStrips(dk, u), fns)).forEach(({ singles: [wave] }, k) =>
        pairs.push([wave.effectivePermittivity, expected(fns[k])]),
      );
    }
  }
  return { "effective dk": pairs };
}

async function coupled(): Promise<Pairs> {
  const [pairs, fns]: [Record<"even" | "odd", [number, number][]>, number[]] = [
    { even: [], odd: [] },
    [2, 5, 10, 15],
  ];
  for (const dk of DKS) {
    for (const [u, g] of [
      [0.5, 0.2],
      [1, 1],
      [2, 0.3],
      [2, 2],
    ]) {
      const [low, ...rest] = await sweep(thinStrips(dk, u, g), [1e-3, ...fns]);
      for (const mode of ["even", "odd"] as const) {
        const expected = (fn: number): number =>
          dk - (dk - low.pairs[0][mode].effectivePermittivity) / (1 + kirschningJansen(dk, u, g, fn)[mode]);
        rest.forEach((own, k) =>
          pairs[mode].push([own.pairs[0][mode].effectivePermittivity, expected(fns[k])]),
        );
      }
    }
  }
  return pairs;
}

export const DISPERSION: Comparison[] = [
  {
    name: "openEMS: a thin 3 mm trace on 1.55 mm of dk 4.4, from 1 to 10 GHz",
    bounds: { "effective dk": 7e-3 },
    pairs: async () => {
      const expected = [3.366, 3.384, 3.466, 3.55, 3.63];
      const found = await sweep(thinStrips(4.4, 3 / 1.55, undefined, 1.55e-3), [1, 2, 5, 7.5, 10]);
      return {
        "effective dk": found.map(({ singles: [wave] }, k) => [wave.effectivePermittivity, expected[k]]),
      };
    },
  },
  {
    name: "Kirschning and Jansen's one strip: dk 2 to 10, 0.1 to 8 heights wide, to 30 GHz mm",
    bounds: { "effective dk": 2e-3 },
    pairs: singles,
  },
  {
    name: "Their coupled strips' effective dk: dk 2 to 10, gaps of 0.2 to 2 heights, to 15 GHz mm",
    bounds: { even: 1e-3, odd: 1.5e-3 },
    pairs: coupled,
  },
];
