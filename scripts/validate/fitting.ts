/** Fits of real files and of random networks, with no options. */
import { fit, type FitResult } from "../../src/index.js";
import { rescale } from "../../src/macromodel/model/model.js";
import { range } from "../../src/numeric/grid.js";
import {
  acCoupled,
  attenuatorError,
  elementsOf,
  longPairErrors,
  NETWORKS,
  openEndOf,
  randomDesign,
  stopBandError,
  sweepInNgspice,
} from "../../test/cases/fitting.js";
import { unitCrossings } from "../../test/macromodel/hamiltonian.js";
import { randomNetwork } from "../../test/support/random-networks.js";
import { blocks, error, figure, table } from "../support/markdown.js";
import { type Context, dataFile } from "../support/page.js";

const millivolts = (volts: number, digits = 2): string => `${figure(1000 * volts, digits)} mV`;

const errorsOf = ({ rmsError, maxError }: FitResult): string =>
  `an rms of ${error(rmsError)} and a largest error of ${error(maxError)}`;

async function networks(context: Context): Promise<string> {
  const rows = [];
  let [gain, difference] = [0, 0];
  for (const [name] of NETWORKS) {
    const { model, order, rmsError, maxError, heldOutError, limitedBy } = await fit(
      dataFile(context, "networks", name),
    );
    const swept = await sweepInNgspice(model);
    [gain, difference] = [Math.max(gain, swept.gain), Math.max(difference, swept.difference)];
    rows.push([
      name,
      order,
      elementsOf(model),
      error(rmsError),
      error(heldOutError ?? NaN),
      error(maxError),
      limitedBy ?? "",
      model.passive ? "yes" : "no",
    ]);
  }
  const cst = dataFile(context, "networks", "cst_example_4ports.s4p");
  return blocks(
    "Six of these files are from scikit-rf (BSD-3-Clause, the scikit-rf developers): three measurements, an IEEE 370 example and two " +
      "simulations. The package and a 254 mm skewed pair were computed by a separate solver. Errors are of |ΔS| over every entry and " +
      "sample, and [Fitting](fitting.md#why-a-tolerance-is-missed) explains the causes.",
    table(["File", "Order", "Elements", "rms", "Held out", "max", "Misses 2e-3 by", "Proved passive"], rows),
    `In ngspice, up to 100 times the band, the largest singular value of any of them is ${gain.toFixed(6)}, and S is within ` +
      `1e${Math.max(-10, Math.ceil(Math.log10(difference)))} of the model's.`,
    `The CST file repeats its 40 MHz sample up to 60 MHz. With \`--to 40MHz\`, as the warning advises, it has ${errorsOf(await fit(cst, { to: 4e7 }))}. ` +
      `Whole, and with \`--passivity off\`, it has ${errorsOf(await fit(cst, { passivity: "off" }))}.`,
  );
}

async function inCircuits(context: Context): Promise<string> {
  const file = (name: string): string => dataFile(context, "components", `${name}.s2p`);
  const pair = await longPairErrors(dataFile(context, "networks", "long-pair.s4p"));
  const coupled = await acCoupled(file("ac_coupled_dc"));
  const ohms = async (name: string): Promise<string> => `${figure(await openEndOf(file(name)), 2)} ohm`;
  return blocks(
    "The attenuator and the SAW filter were measured with a LibreVNA (jankae/LibreVNA, GPL-3.0). The cable and the DC block are constructed.",
    table(
      ["In ngspice", "Right", "Found"],
      [
        [
          "The long pair's far ends, before the wave arrives",
          "0",
          millivolts(pair.early < 1e-9 ? 0 : pair.early),
        ],
        ["The same for a 100 ps edge, less a Fourier sum of the data", "0", millivolts(pair.late)],
        [
          "A 10 dB attenuator's S21 from DC to 10 MHz, less 0.33",
          "0",
          figure(await attenuatorError(file("attenuator_10dB")), 2),
        ],
        [
          "A SAW filter's median error below −40 dB",
          "0",
          `${figure(await stopBandError(file("saw_filter")), 2)} dB`,
        ],
        ["S21 at 100 kHz of a line with 100 nF, sampled every 20 MHz", "0.985", figure(coupled.passed)],
        ["Its eye at 5 Gb/s", "338 mV", millivolts(coupled.height, 3)],
        [
          "The peak of a TDR on an open cable, from a one-path file",
          await ohms("onepath_cable_completed"),
          await ohms("onepath_cable"),
        ],
      ],
    ),
  );
}

async function random(): Promise<string> {
  const seeds = range(32);
  let [passive, tested, agreed] = [0, 0, 0];
  for (const seed of seeds) {
    const { model, order } = await fit(randomNetwork(randomDesign(seed)), { measure: "scattering" });
    passive += Number(model.passive);
    if (order * model.ports >= 130 || model.delays.length > 1) continue;
    tested++;
    agreed += Number(unitCrossings(rescale(model, 1 / (2 * Math.PI * model.band[1]))).length === 0);
  }
  return (
    `Of ${seeds.length} seeded random networks of 1 to 16 ports, with Q up to 1e5 and noise, ${passive} are proved passive. ` +
    `The Hamiltonian test agrees on ${agreed} of the ${tested} that are small enough for it.`
  );
}

export default async function (context: Context): Promise<string> {
  return blocks("## Fitting", await networks(context), await inCircuits(context), await random());
}
