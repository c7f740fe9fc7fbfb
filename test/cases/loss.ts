/** Resistance, internal inductance and loss against closed forms and other solvers. */
import { MU0 } from "../../src/field/constants.js";
import type { CrossSection } from "../../src/field/geometry/cross-section.js";
import { propertiesOf } from "../../src/field/rlgc/properties.js";
import { solveSection } from "../../src/field/solve-section.js";
import { add, type Complex, complex, div, mul, polar, times } from "../../src/numeric/complex.js";
import { logspace, range } from "../../src/numeric/grid.js";
import type { Comparison } from "./comparison.js";
import { filamentImpedance } from "./filaments.js";
import { bus, copper, layer, mil, mm, plane, section, strip, um, wire } from "./sections.js";

export const perfect = { name: "perfect", conductivity: 1e20 };
export const skinDepth = (f: number): number => 1 / Math.sqrt(Math.PI * f * MU0 * copper.conductivity);

/** Z / R_dc = (x / 2) I₀(x) / I₁(x), by the continued fraction I₀ / I₁ = 2/x + 1 / (4/x + 1 / (6/x + …)). */
export function wireImpedance(radius: number, frequency: number): Complex {
  const x = polar((Math.SQRT2 * radius) / skinDepth(frequency), Math.PI / 4);
  const ratio = range(600).reduceRight(
    (tail, k) => add(div(complex(2 * (k + 1)), x), div(complex(1), tail)),
    complex(1),
  );
  return times(mul(x, ratio), 0.5 / (copper.conductivity * Math.PI * radius ** 2));
}

const resistanceOf = (geometry: CrossSection, f: number): number => solveSection(geometry).model(f).R.data[0];

/** Ohms, then dB/m in the metal and in the dielectric, at 1 GHz. */
function hfss(
  name: string,
  geometry: CrossSection,
  figures: number[],
  bounds: Comparison["bounds"],
): Comparison {
  const pairs: Comparison["pairs"] = () => {
    const [wave] = propertiesOf(solveSection(geometry).model(1e9), 1e9).singles;
    return {
      impedance: [[wave.impedance, figures[0]]],
      "metal loss": [[wave.conductorLoss, figures[1]]],
      "dielectric loss": [[wave.dielectricLoss, figures[2]]],
    };
  };
  return { name, pairs, bounds };
}

export const LOSSES: Comparison[] = [
  hfss(
    "HFSS's microstrip, as quoted by js_2d_fields",
    section([plane(), layer(4.5, 1.6 * mm, 0.02)], [strip(0, 1.6 * mm, 3 * mm, 35 * um)]),
    [49.8, 0.285, 2.99],
    { impedance: 2.5e-3, "metal loss": 2e-3, "dielectric loss": 9e-4 },
  ),
  hfss(
    "HFSS's stripline, likewise",
    section([plane(), layer(4.1, 0.435 * mm, 0.02), plane()], [strip(0, 0.2 * mm, 0.15 * mm, 35 * um)]),
    [50.2, 3.1, 3.685],
    { impedance: 0.01, "metal loss": 7e-3, "dielectric loss": 0.015 },
  ),
  {
    name: "The thesis's 50 ohm stripline, at 10 GHz",
    bounds: { impedance: 1.5e-3 },
    pairs: () => {
      const { model } = solveSection(
        section([plane(), layer(3.4, 420 * um), plane()], [strip(0, 192.5 * um, 180 * um, 35 * um)]),
      );
      return { impedance: [[propertiesOf(model(1e10), 1e10).singles[0].impedance, 50]] };
    },
  },
  {
    name: "MMTL's trapezoids at DC",
    bounds: { R: 4e-5 },
    pairs: () => {
      const more = { topWidth: 4.3 * mil, metal: { name: "metal", conductivity: 3e7 } };
      const traces = bus(2, 5.3 * mil, 14.7 * mil, 7.6 * mil, mil, more);
      return { R: [[resistanceOf(section([plane(), layer(4, 17.9 * mil), plane()], traces), 0), 10.764]] };
    },
  },
  {
    name: "A round wire's Bessel formula, from 1 kHz to 10 GHz",
    bounds: { R: 0.015, L: 3e-4 },
    pairs: () => {
      const radius = 0.1 * mm;
      const { model, externalInductance } = solveSection(
        section([plane(35 * um, perfect)], [wire(0, 100 * radius, 2 * radius)]),
      );
      const frequencies = [...logspace(1e3, 1e10, 29)];
      const inductance = (f: number): number =>
        externalInductance.data[0] + wireImpedance(radius, f).im / (2 * Math.PI * f);
      return {
        R: frequencies.map((f) => [model(f).R.data[0], wireImpedance(radius, f).re]),
        L: frequencies.map((f) => [model(f).L.data[0], inductance(f)]),
      };
    },
  },
  {
    name: "The proximity factor of two wires 1.25 diameters apart",
    bounds: { R: 3e-3 },
    pairs: () => {
      const [radius, ratio, f] = [0.5 * mm, 1.25, 1e9];
      const wires = section(
        [],
        [wire(0, 0, 2 * radius), wire(2 * ratio * radius, 0, 2 * radius, { ground: true })],
      );
      const apart = 1 / (Math.PI * radius * copper.conductivity * skinDepth(f));
      return { R: [[resistanceOf(wires, f), (apart * ratio) / Math.sqrt(ratio ** 2 - 1)]] };
    },
  },
  {
    name: "The closed-form loss in a plane under a wire",
    bounds: { R: 0.03 },
    pairs: () => {
      const [height, radius, f] = [mm, 0.2 * mm, 1e9];
      const found = resistanceOf(section([plane()], [wire(0, height, 2 * radius, { metal: perfect })]), f);
      return {
        R: [
          [
            found,
            1 / (2 * Math.PI * Math.sqrt(height ** 2 - radius ** 2) * copper.conductivity * skinDepth(f)),
          ],
        ],
      };
    },
  },
  {
    name: "Volume filaments through the skin transition, 0.1 to 300 MHz",
    bounds: { R: 3e-3, L: 6e-3 },
    pairs: () => {
      const boxes = [
        { y: 50 * um, width: 80 * um, height: 24 * um, columns: 26, rows: 10 },
        { y: 0, width: 200 * um, height: 16 * um, columns: 36, rows: 8 },
      ];
      const exact = filamentImpedance(boxes, copper.conductivity);
      const traces = boxes.map(({ y, width, height }, i) => strip(0, y, width, height, { ground: i === 1 }));
      const { model } = solveSection(section([], traces));
      const samples = [1e5, 3e6, 3e7, 3e8].map((f) => ({ ...model(f), z: exact(f), omega: 2 * Math.PI * f }));
      return {
        R: samples.map(({ R, z }) => [R.data[0], z.re]),
        L: samples.map(({ L, z, omega }) => [L.data[0], z.im / omega]),
      };
    },
  },
];
