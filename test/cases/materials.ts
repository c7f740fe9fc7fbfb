/** Conducting and strongly relaxing dielectrics against the closed form of two layers between parallel plates. */
import { EPS0 } from "../../src/field/constants.js";
import type { RlgcModel } from "../../src/field/rlgc/rlgc.js";
import { add, type Complex, complex, div } from "../../src/numeric/complex.js";
import { logspace } from "../../src/numeric/grid.js";
import { lineFile } from "../support/lines.js";
import type { Comparison, Pairs } from "./comparison.js";
import { modelOf } from "./models.js";

const [OXIDE, SILICON, WIDTH] = [2e-6, 200e-6, 0.3];

/** A plate 1,500 times as wide as it is high, whose fringe adds about 0.1 %. */
function plateOn(silicon: object): Promise<RlgcModel> {
  const stackup = [
    { plane: "copper", thickness: "2 um" },
    { dielectric: "silicon", thickness: SILICON },
    { dielectric: "oxide", thickness: OXIDE },
  ];
  const traces = { y: SILICON + OXIDE, width: `${WIDTH} m`, thickness: "5 um" };
  return modelOf(
    lineFile({ materials: { oxide: { dk: 4 }, silicon }, stackup, segments: [{ length: 1e-3, traces }] }),
  );
}

/** Maxwell and Wagner's two layers in series, from 1 MHz to 100 GHz. */
async function againstTwoLayers(silicon: object, permittivityAt: (f: number) => Complex): Promise<Pairs> {
  const model = await plateOn(silicon);
  const samples = Array.from(logspace(1e6, 1e11, 21), (f) => {
    const exact = div(
      complex(EPS0 * WIDTH),
      add(complex(OXIDE / 4), div(complex(SILICON), permittivityAt(f))),
    );
    return { ...model(f), capacitance: exact.re, conductance: -2 * Math.PI * f * exact.im };
  });
  return {
    C: samples.map(({ C, capacitance }) => [C.data[0], capacitance]),
    G: samples.map(({ G, conductance }) => [G.data[0], conductance]),
  };
}

export const MATERIALS: Comparison[] = [
  {
    name: "A wide plate on 2 µm of oxide and 200 µm of silicon of 10 S/m, from 1 MHz to 100 GHz",
    bounds: { C: 4e-3, G: 4e-3 },
    pairs: () =>
      againstTwoLayers({ dk: 11.9, conductivity: "10 S/m" }, (f) =>
        complex(11.9, -10 / (2 * Math.PI * f * EPS0)),
      ),
  },
  {
    name: "The same with a Debye pole of 900 at 200 MHz for the silicon",
    bounds: { C: 4e-3, G: 4e-3 },
    pairs: () =>
      againstTwoLayers({ dkInfinity: 11.9, poles: [{ delta: 900, at: 2e8 }] }, (f) =>
        add(complex(11.9), div(complex(900), complex(1, f / 2e8))),
      ),
  },
];
