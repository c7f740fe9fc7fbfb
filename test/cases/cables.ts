/** Cables against closed forms. */
import { EPS0, MU0 } from "../../src/field/constants.js";
import { DECIBELS_PER_NEPER, propertiesOf } from "../../src/field/rlgc/properties.js";
import { type LineText, rlgc } from "../../src/index.js";
import { lineFile } from "../support/lines.js";
import type { Comparison } from "./comparison.js";
import { skinDepth, wireImpedance } from "./loss.js";
import { modelOf } from "./models.js";

const [DK, DF, SIGMA] = [2.1, 4e-4, 5.8e7];
/** The radii of the wire and of the bore, and the wall, in metres. */
const [A, B, WALL] = [0.45e-3, 1.5e-3, 0.3e-3];
const materials = { ptfe: { dk: DK, df: DF, model: "constant" }, foam: { dk: 1.4, model: "constant" } };

export const shielded = (traces: object, more = {}): LineText =>
  lineFile({
    materials,
    shield: { diameter: 2 * B, thickness: WALL, fill: "ptfe" },
    segments: [{ length: 0.1, traces }],
    ...more,
  });

/** Z and the loss in dB/m, for a skin much thinner than the wall. */
function coaxAt(f: number): { impedance: number; loss: number } {
  const [omega, wire] = [2 * Math.PI * f, wireImpedance(A, f)];
  const tube = 1 / (2 * Math.PI * B * SIGMA * skinDepth(f));
  const L = (MU0 * Math.log(B / A)) / (2 * Math.PI) + (wire.im + tube) / omega;
  const C = (2 * Math.PI * EPS0 * DK) / Math.log(B / A);
  const impedance = Math.sqrt(L / C);
  return {
    impedance,
    loss: (DECIBELS_PER_NEPER * ((wire.re + tube) / impedance + omega * C * DF * impedance)) / 2,
  };
}

const capacitanceOf = async (traces: object): Promise<number> => (await rlgc(shielded(traces))).C[0][0];

export const CABLES: Comparison[] = [
  {
    name: "Coax from 10 MHz to 30 GHz, and at DC",
    bounds: { impedance: 1.5e-4, loss: 9e-3, "DC resistance": 7e-4 },
    pairs: async () => {
      const model = await modelOf(shielded({ diameter: 2 * A }));
      const samples = [1e7, 1e8, 1e9, 3e9, 1e10, 3e10].map((f) => [
        propertiesOf(model(f), f).singles[0],
        coaxAt(f),
      ]);
      return {
        impedance: samples.map(([found, exact]) => [found.impedance, exact.impedance]),
        loss: samples.map(([found, exact]) => [found.loss, exact.loss]),
        "DC resistance": [
          [model(0).R.data[0], (1 / A ** 2 + 1 / ((B + WALL) ** 2 - B ** 2)) / (Math.PI * SIGMA)],
        ],
      };
    },
  },
  {
    name: "Coax with its wire off centre, with two dielectrics, and with insulation that fills it",
    bounds: { C: 5e-5 },
    pairs: async () => {
      const [offset, wall, unit] = [0.8e-3, 0.5e-3, 2 * Math.PI * EPS0];
      const coated = (thickness: number): object => ({
        diameter: 2 * A,
        coating: { material: "foam", thickness },
      });
      return {
        C: [
          [
            await capacitanceOf({ diameter: 2 * A, x: offset }),
            (unit * DK) / Math.acosh((A * A + B * B - offset ** 2) / (2 * A * B)),
          ],
          [
            await capacitanceOf(coated(wall)),
            unit / (Math.log(1 + wall / A) / 1.4 + Math.log(B / (A + wall)) / DK),
          ],
          [await capacitanceOf(coated(B - A)), (unit * 1.4) / Math.log(B / A)],
        ],
      };
    },
  },
  {
    name: "Two thin wires in a round shield, by images",
    bounds: { odd: 4e-5, even: 1.5e-4 },
    pairs: async () => {
      const [radius, x] = [0.02e-3, 0.7e-3];
      const { C } = await rlgc(shielded({ count: 2, diameter: 2 * radius, pitch: 2 * x }));
      const [self, mutual] = [
        Math.log((B * B - x * x) / (B * radius)),
        Math.log((B * B + x * x) / (2 * x * B)),
      ];
      const unit = 2 * Math.PI * EPS0 * DK;
      return {
        odd: [[C[0][0] - C[0][1], unit / (self - mutual)]],
        even: [[C[0][0] + C[0][1], unit / (self + mutual)]],
      };
    },
  },
  {
    name: "A thin wire in a long oval shield, as between two planes",
    bounds: { C: 4e-4 },
    pairs: async () => {
      const shield = { width: 12e-3, height: 2e-3, thickness: 2e-5 };
      const { C } = await rlgc(shielded({ diameter: 1e-4 }, { shield }));
      return { C: [[C[0][0], (2 * Math.PI * EPS0) / Math.log((4 * 2e-3) / (Math.PI * 1e-4))]] };
    },
  },
  {
    name: "A bare twisted pair: two wires' closed forms, for the length of their helix",
    bounds: { C: 4e-5, "DC resistance": 4e-5 },
    pairs: async () => {
      const [pitch, lay] = [1.5e-3, 12e-3];
      const traces = [0, pitch].map((x) => ({ x, diameter: 2 * A, ground: x === 0 }));
      const model = await modelOf(lineFile({ twist: lay, segments: [{ length: 1, traces }] }));
      const helix = Math.hypot(lay, Math.PI * pitch) / lay;
      return {
        C: [[model(0).C.data[0], (helix * Math.PI * EPS0) / Math.acosh(pitch / (2 * A))]],
        "DC resistance": [[model(0).R.data[0], (2 * helix) / (SIGMA * Math.PI * A * A)]],
      };
    },
  },
];
