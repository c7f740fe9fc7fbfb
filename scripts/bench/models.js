/** What delays and the polish of poles gain. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { eye, fit, formatSubcircuit, readTouchstone, step } from "../../dist/index.js";
import { searchOrder } from "../../dist/macromodel/fit/order.js";
import { polishPoles } from "../../dist/macromodel/fit/polish.js";
import { makeProblem } from "../../dist/macromodel/fit/problem.js";
import { countElements } from "../../dist/spice/subcircuit.js";
import { error, figure, printTable, race } from "../support/measure.js";

export async function delays({ data }) {
  const path = join(data, "networks", "long-pair.s4p");
  if (!existsSync(path)) return console.log("\nDelays are skipped: give --data.");
  const rows = [];
  let slowest;
  for (const delay of ["off", "auto"]) {
    const { model, order, rmsError } = await fit(path, { delay });
    const { fftDifference } = await step(path, { fit: { delay } });
    const [{ seconds }] = await race(
      [() => eye(model, { drive: "differential", method: "transient", bits: 100 })],
      1,
    );
    slowest ??= seconds;
    rows.push([
      delay,
      order,
      countElements(formatSubcircuit(model, { name: "pair" })),
      error(rmsError),
      figure(1000 * fftDifference),
      figure(seconds),
      figure(slowest / seconds),
    ]);
  }
  printTable(
    "long-pair.s4p in ngspice",
    ["`--delay`", "Order", "Elements", "rms", "Step against the data's FFT, mV", "100 bits, s", "Ratio"],
    rows,
  );
}

export async function polish({ data }) {
  if (!existsSync(join(data, "networks"))) return console.log("\nPolishing is skipped: give --data.");
  const rows = [];
  for (const [name, maxOrder] of [
    ["package.s12p", 12],
    ["package.s12p", 20],
    ["diff_dut.s4p", 24],
    ["MSL100.s2p", 24],
    ["Agilent_E5071B.s4p", 24],
  ]) {
    const { network } = readTouchstone(join(data, "networks", name));
    const problem = makeProblem(network, {
      reciprocal: true,
      weighting: "balanced",
      keepDc: false,
      gainLimit: 2,
      tolerance: 2e-3,
    });
    const search = async (most) => (await searchOrder(problem, { aim: 2e-3, maxOrder: most })).trial;
    const found = await race(
      [
        () => search(maxOrder),
        async () => polishPoles(problem, await search(maxOrder)),
        () => search(maxOrder + 2),
      ],
      3,
    );
    rows.push([
      name,
      maxOrder,
      ...found.map(({ result, seconds }) => `${error(result.rms)}, ${figure(1000 * seconds)} ms`),
    ]);
  }
  printTable(
    "Polishing poles",
    ["File", "Order", "Vector fitting: rms, time", "Polished", "Two more poles"],
    rows,
  );
}
