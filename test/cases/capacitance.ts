/** External inductance and capacitance against closed forms and published figures. */
import { EPS0, MU0 } from "../../src/field/constants.js";
import type { CrossSection } from "../../src/field/geometry/cross-section.js";
import { propertiesOf } from "../../src/field/rlgc/properties.js";
import type { Rlgc } from "../../src/field/rlgc/rlgc.js";
import { type FieldOptions, solveSection } from "../../src/field/solve-section.js";
import type { Comparison } from "./comparison.js";
import { bus, dielectric, layer, mil, mm, plane, section, strip, um, wire } from "./sections.js";

/** The static matrices at 1 GHz, with the inductance of perfect conductors. */
export function solved(geometry: CrossSection, options: FieldOptions = {}): Rlgc & { error: number } {
  const { model, externalInductance, error } = solveSection(geometry, options);
  return { ...model(1e9), L: externalInductance, error };
}

const meanOf = (a: number, b: number): number =>
  Math.abs(a - b) < 1e-15 ? a : meanOf((a + b) / 2, Math.sqrt(a * b));
/** K(k′) / K(k), by the arithmetic-geometric mean. */
const ellipticRatio = (k: number): number => meanOf(1, Math.sqrt(1 - k * k)) / meanOf(1, k);
const ETA = Math.sqrt(MU0 / EPS0);
const planes = [plane(), layer(4, mm), plane()];

export const CLOSED_FORMS: Comparison[] = [
  {
    name: "A wire 1.05, 2 and 20 radii over a plane",
    bounds: { L: 4e-5, C: 4e-5 },
    pairs: () => {
      const wires = [1.05, 2, 20].map((ratio) => ({
        ...solved(section([plane()], [wire(0, ratio * 0.1 * mm, 0.2 * mm)])),
        shape: Math.acosh(ratio) / (2 * Math.PI),
      }));
      return {
        L: wires.map(({ L, shape }) => [L.data[0], MU0 * shape]),
        C: wires.map(({ C, shape }) => [C.data[0], EPS0 / shape]),
      };
    },
  },
  {
    name: "A thin stripline 0.1, 0.5 and 3 plane spacings wide",
    bounds: { impedance: 3e-4 },
    pairs: () => ({
      impedance: [0.1, 0.5, 3].map((width) => {
        const thickness = 2e-5 * width * mm;
        const { L, C } = solved(section(planes, [strip(0, (mm - thickness) / 2, width * mm, thickness)]));
        return [
          Math.sqrt(L.data[0] / C.data[0]),
          (ETA / 8) * ellipticRatio(Math.tanh((Math.PI * width) / 2)),
        ];
      }),
    }),
  },
  {
    name: "Cohn's coupled stripline",
    bounds: { impedance: 9e-4 },
    pairs: () => {
      const [width, gap] = [0.4, 0.15];
      const [{ odd, even }] = propertiesOf(
        solved(section(planes, bus(2, width * mm, gap * mm, 0.5 * mm, 1e-8))),
        1e9,
      ).pairs;
      const [inner, outer] = [width, width + gap].map((x) => Math.tanh((Math.PI * x) / 2));
      return {
        impedance: [
          [even.impedance, (ETA / 8) * ellipticRatio(inner * outer)],
          [odd.impedance, (ETA / 8) * ellipticRatio(inner / outer)],
        ],
      };
    },
  },
  {
    name: "A coplanar waveguide on a thick substrate, with no plane",
    bounds: { L: 2.5e-3, C: 8e-5 },
    pairs: () => {
      const grounds = [-1, 1].map((side) =>
        strip(side * 10.1 * mm, 40 * mm, 20 * mm, 0.21 * um, { ground: true }),
      );
      const { C, L } = solved(
        section([layer(10, 40 * mm)], [strip(0, 40 * mm, 0.1 * mm, 0.002 * um), ...grounds]),
      );
      const shape = ellipticRatio(0.5) / 4;
      return { L: [[L.data[0], MU0 * shape]], C: [[C.data[0], (5.5 * EPS0) / shape]] };
    },
  },
];

/** The first entries of C in pF/m and of L in nH/m, as far as they are published. */
function published(
  name: string,
  geometry: CrossSection,
  figures: { C: number[]; L?: number[] },
  bounds: Comparison["bounds"],
): Comparison {
  const pairs: Comparison["pairs"] = () => {
    const { C, L } = solved(geometry);
    const entry = (j: number): [number, number][] =>
      [
        [C.data[j] * 1e12, figures.C[j]],
        [L.data[j] * 1e9, figures.L?.[j]],
      ].filter((pair): pair is [number, number] => pair[1] !== undefined);
    return { self: entry(0), mutual: entry(1) };
  };
  return { name, pairs, bounds };
}

const coated = { coating: { material: dielectric(3.5), thickness: 10 * mil } };
const board = [plane(), layer(3.66, 1.524 * mm)];
const laminate = [plane(20 * um), layer(4.5, 0.4 * mm)];

export const PUBLISHED: Comparison[] = [
  published(
    "A separate boundary-element solver: the thesis's microstrip",
    section(board, bus(1, 3 * mm, 0, 1.524 * mm, 35 * um)),
    { C: [105.9], L: [295.9] },
    { self: 1.5e-4 },
  ),
  published(
    "The same: the thesis's pair",
    section(board, bus(2, 1.8 * mm, 0.7 * mm, 1.524 * mm, 35 * um)),
    { C: [83.56, -17.26], L: [374.6, 110.5] },
    { self: 1.5e-4, mutual: 2e-4 },
  ),
  published(
    "The same: the package's wide end",
    section(laminate, bus(6, mm, mm, 0.4 * mm, 20 * um)),
    { C: [150.0, -2.94], L: [255.2, 18.14] },
    { self: 3e-4, mutual: 5e-3 },
  ),
  published(
    "The same: its narrow end",
    section(laminate, bus(6, mm / 8, mm / 8, 0.4 * mm, 20 * um)),
    { C: [62.1, -20.26], L: [593.0, 249.9] },
    { self: 8e-5, mutual: 2.5e-4 },
  ),
  published(
    "Paul's ribbon cable, as quoted by OpenSEMBA's tulip",
    section(
      [],
      [0, 50, 100].map((x) => wire(x * mil, 0, 15 * mil, { ...coated, ground: x === 0 })),
    ),
    { C: [37.432, -18.716], L: [748.5, 507.7] },
    { self: 2.5e-4, mutual: 2.5e-4 },
  ),
  published(
    "Bernal, Medina and Horno's five microstrips, as quoted by FasterCap",
    section([plane(), layer(2, mm)], bus(5, 3 * mm, 2 * mm, mm, mm)),
    { C: [93.7, -8.5] },
    { self: 8e-4, mutual: 9e-3 },
  ),
  published(
    "Their striplines, likewise",
    section(
      [plane(), layer(10, 2 * mm), layer(2.5, 3 * mm), plane()],
      bus(2, mm, 0.2 * mm, 2 * mm, 0.2 * mm),
    ),
    { C: [217.4, -108.1] },
    { self: 2e-4, mutual: 5e-4 },
  ),
  published(
    "Delbare and De Zutter's bus, likewise",
    section(
      [plane(), layer(4.3, 2 * mm), layer(3.2, mm)],
      [-5, 0, 5].map((x) => strip(x * mm, (x < 0 ? 2 : 3) * mm, 3.5 * mm, 0.7 * mm)),
    ),
    { C: [142.2, -21.8] },
    { self: 3e-3, mutual: 5e-3 },
  ),
  published(
    "MMTL's microstrips",
    section([plane(), layer(4, 10 * mil)], bus(2, 18 * mil, 32 * mil, 10 * mil, 1.4 * mil)),
    { C: [110.15, -1.81], L: [296.83, 17.756] },
    { self: 4e-3, mutual: 5e-3 },
  ),
  published(
    "MMTL's trapezoids",
    section(
      [plane(), layer(4, 17.9 * mil), plane()],
      bus(2, 5.3 * mil, 14.7 * mil, 7.6 * mil, mil, { topWidth: 4.3 * mil }),
    ),
    { C: [115.236, -3.848], L: [386.11, 12.893] },
    { self: 4e-3, mutual: 5e-3 },
  ),
];
