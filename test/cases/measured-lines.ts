/** Measured microstrips. Each takes the folder of real files. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { SPEED_OF_LIGHT } from "../../src/field/constants.js";
import { propertiesOf } from "../../src/field/rlgc/properties.js";
import { calibrate, type CalibrateResult, type LineText } from "../../src/index.js";
import { interpolate } from "../../src/numeric/grid.js";
import { lineFile } from "../support/lines.js";
import { modelOf } from "./models.js";

export interface Sample {
  readonly frequency: number;
  /** Effective permittivities, and losses in dB/m. */
  readonly measured: { readonly dk: number; readonly loss: number };
  readonly modelled: { readonly dk: number; readonly loss: number };
}

async function figuresOf(line: LineText): Promise<(frequency: number) => Sample["modelled"]> {
  const model = await modelOf(line);
  return (frequency) => {
    const [{ phaseDelay, loss }] = propertiesOf(model(frequency), frequency).singles;
    return { dk: (phaseDelay * SPEED_OF_LIGHT) ** 2, loss };
  };
}

/** scikit-rf's MSL100 and MSL200, beside models/measured-microstrip.yaml calibrated up to 2 GHz. */
export async function mslLines(
  data: string,
  dispersion: boolean,
): Promise<{ calibration: CalibrateResult; samples: Sample[] }> {
  const drawn = readFileSync(new URL("../../models/measured-microstrip.yaml", import.meta.url), "utf8");
  const text = `${drawn}physics: { dispersion: ${dispersion} }\n`;
  const measurements = [join(data, "networks", "MSL100.s2p"), join(data, "networks", "MSL200.s2p")] as const;
  const options = { measurements, lengths: [0.1, 0.2] } as const;
  const calibration = await calibrate({ text }, { ...options, to: 2e9 });
  const modelled = await figuresOf({ text: text.replace(/^materials:\n( .*\n)+/m, calibration.materials) });
  const { comparison } = await calibrate({ text }, { ...options, vary: ["df"] });
  const samples = [3, 7, 11, 19, 29, 39].map((bin) => {
    const { frequency, measuredPermittivity: dk, measuredLoss: loss } = comparison[bin];
    return { frequency, measured: { dk, loss }, modelled: modelled(frequency) };
  });
  return { calibration, samples };
}

/** Ziad Hatab's 0.284 mm trace on 0.127 mm of Astra MT77, with the materials that he fits to it. */
export const astraLine = (dispersion = true): LineText =>
  lineFile({
    materials: {
      astra: { dk: 2.91, df: 0.0017, at: "10 GHz" },
      copper: { conductivity: 5.8e7, roughness: { rms: "1 um" } },
    },
    stackup: [
      { plane: "copper", thickness: "20 um" },
      { dielectric: "astra", thickness: "0.127 mm" },
    ],
    segments: [{ length: "20 mm", traces: { width: "0.284 mm", thickness: "20 um" } }],
    sweep: { to: "100 GHz" },
    physics: { dispersion },
  });

/** The rise of its effective permittivity from 10 to 100 GHz, as a fraction. */
export async function astraRise(
  data: string,
  dispersion: boolean,
): Promise<{ measured: number; modelled: number }> {
  const rows = readFileSync(join(data, "dispersion", "astra-mt77.csv"), "utf8")
    .trim()
    .split("\n")
    .slice(1);
  const [gigahertz, dks] = [0, 1].map((column) => rows.map((own) => Number(own.split(",")[column])));
  const modelled = await figuresOf(astraLine(dispersion));
  return {
    measured: interpolate(gigahertz, dks, 100) / interpolate(gigahertz, dks, 10) - 1,
    modelled: modelled(1e11).dk / modelled(1e10).dk - 1,
  };
}
