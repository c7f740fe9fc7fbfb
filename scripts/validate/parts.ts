/** Capacitors, inductors, power networks and random RLC networks: their written subcircuits, run in ngspice. */
import { fit, readTouchstone } from "../../src/index.js";
import { logspace, range } from "../../src/numeric/grid.js";
import { chooseEngine } from "../../src/spice/runner.js";
import { elementCount } from "../../src/spice/subcircuit.js";
import { formatQuantity } from "../../src/common/text.js";
import { errorWithEnds, measurePart, VENDOR_PARTS } from "../../test/cases/parts.js";
import { ENDS, endsOf, networkOf, randomCircuit } from "../../test/cases/rlc-networks.js";
import { blocks, percent, table } from "../support/markdown.js";
import { type Context, dataFile, Unavailable } from "../support/page.js";

const SEEDS_PER_SIZE = 3;
const MOST_PORTS = 8;

/** Below a thousandth of a percent, the digits are those of rounding. */
const share = (error: number): string => (error < 1e-5 ? "under 0.001 %" : percent(error));

async function vendorRows(context: Context, program: string): Promise<(string | number)[][]> {
  const rows = [];
  for (const { file, what, isShunt, aims } of VENDOR_PARTS) {
    const path = dataFile(context, "components", file);
    const [{ model, order }, data] = [await fit(path), await readTouchstone(path)];
    const { impedance, resistance, dc } = measurePart(model, data.network, {
      program,
      folder: context.scratch,
      isShunt,
    });
    const isMissed = impedance > aims[0] || resistance > aims[1] || !model.passive;
    rows.push([
      `\`${file}\``,
      what,
      order,
      elementCount(model),
      share(impedance),
      share(resistance),
      `${aims.map((aim) => percent(aim)).join(", ")}${isMissed ? ": missed" : ""}`,
      formatQuantity(dc, "ohm", 2),
    ]);
  }
  return rows;
}

async function randomRow(ports: number): Promise<(string | number)[]> {
  const frequencies = logspace(1e3, 1e9, 301);
  const worst = ENDS.map(() => 0);
  let [proved, most] = [0, 0];
  for (const seed of range(SEEDS_PER_SIZE)) {
    const circuit = randomCircuit(10 * seed + ports, ports);
    const { model, order } = await fit(networkOf(circuit, frequencies));
    [proved, most] = [proved + Number(model.passive), Math.max(most, order)];
    for (const [e, kind] of ENDS.entries()) {
      const port = 1 + ((seed + e) % ports);
      const error = await errorWithEnds(model, circuit, {
        port,
        ends: endsOf(circuit, port, kind, frequencies),
      });
      worst[e] = Math.max(worst[e], error);
    }
  }
  return [ports, `${proved} of ${SEEDS_PER_SIZE}`, most, ...worst.map(share)];
}

export default async function (context: Context): Promise<string> {
  const { kind, command } = chooseEngine({});
  if (kind !== "native") throw new Unavailable("ngspice is not installed");
  const vendors = await vendorRows(context, command);
  const random = [];
  for (const i of range(MOST_PORTS)) random.push(await randomRow(i + 1));
  return blocks(
    "## Parts and power networks",
    `Each file is fitted with no options, and its subcircuit is run in ngspice at every frequency of the file. Z is the
impedance at port 1, with port 2 grounded, or open for the rail. The error of Z is the largest, and that of Re Z the 95th
percentile. The two Coilcraft files are not causal, so no circuit can follow them closely.`,
    table(["File", "Part", "Order", "Elements", "Z", "Re Z", "Aims", "At DC"], vendors),
    `Seeded random networks of R, L and C, each over nine decades, are sampled from 1 kHz to 1 GHz and fitted with no
options. The table has the largest error of the impedance at a port, between the samples, from ngspice against the closed
form. A resonant end tunes its port's reactance out with a Q of 100. The aim is 1 %.`,
    table(
      ["Ports", "Proved passive", "Highest order", "Others shorted", "Others open", "Resonant ends"],
      random,
    ),
  );
}
