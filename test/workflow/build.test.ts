import { readdirSync, symlinkSync } from "node:fs";
import { describe, expect, test } from "vitest";
import {
  build,
  fit,
  formatModel,
  formatSubcircuit,
  formatTouchstone,
  readTouchstone,
  solve,
} from "../../src/index.js";
import { largestDistance } from "../../src/numeric/complex-matrix.js";
import { runAc } from "../../src/spice/deck.js";
import { writeOutputs } from "../../src/host/files.js";
import { mixedMode, sParameter } from "../../src/index.js";
import { decibels } from "../../src/network/network.js";
import { argMax } from "../../src/numeric/grid.js";
import { codesOf, failureOf, inRepo, read, scratch } from "../support/environment.js";
import { idealSegment, lineFile } from "../support/lines.js";
import { readCsv } from "../support/numbers.js";
import { randomNetwork } from "../support/random-networks.js";

const small = randomNetwork({ seed: 1, ports: 2, resonances: 2, q: 5, points: 60 });

test("a line becomes six files, the same bytes each time, and its model loads back exactly", async () => {
  const at = scratch();
  const line = { ...lineFile({ name: "my line", segments: [idealSegment(50, 1e-10)] }), path: "line.yaml" };
  const [first] = [await build(line, { output: at("a") }), await build(line, { output: at("b") })];
  expect(readdirSync(at("a")).sort()).toEqual([
    "my_line.cir",
    "my_line.model.json",
    "my_line.ngspice.cir",
    "my_line.s2p",
    "report.html",
    "step.csv",
  ]);
  for (const name of readdirSync(at("a"))) expect(read(at("b", name))).toBe(read(at("a", name)));
  const { model } = await fit(first.files.model);
  expect(formatModel(model, "my_line")).toBe(read(first.files.model));
  expect(formatSubcircuit(model, { name: "x" })).toBe(formatSubcircuit(first.model, { name: "x" }));
  // With no sweep, the band follows the edge.
  expect(readTouchstone(first.files.touchstone).network.frequencies.at(-1)).toBe(6e10);
  const step = readCsv(read(first.files.step));
  expect(Object.keys(step)).toEqual(["time", "v1", "v2"]);
  expect([step.time[125], step.v2[125], step.v2.at(-1)]).toEqual([
    1.25e-10,
    expect.closeTo(0.25, 2),
    expect.closeTo(0.5, 3),
  ]);
});

test("a narrow band draws no warning, and a second build leaves no netlist of the first", async () => {
  const at = scratch();
  const line = lineFile({ name: "x", segments: [idealSegment(50, 1.5e-9)], sweep: { to: "8 GHz" } });
  const first = await build(line, { output: at() });
  expect([first.warnings, first.step.rise]).toEqual([[], 1e-10]);
  expect(read(first.files.ngspice)).toContain("rel=10");
  const { files } = await build(line, { output: at(), simulator: "xyce", dfe: 1, engine: "direct" });
  expect([/^T/m.test(read(files.subcircuit)), read(at("x.ngspice.cir"))]).toEqual([
    false,
    read(files.subcircuit),
  ]);
});

test("a saved model that was made active is not taken at its word", async () => {
  const saved = JSON.parse(formatModel((await fit(small)).model, "x"));
  saved.terms[0].direct[0] = 1.5;
  const result = await fit(scratch({ "x.model.json": JSON.stringify(saved) })("x.model.json"));
  expect([result.passive, codesOf(result)]).toEqual([false, ["not-passive"]]);
});

test("the weave's subcircuit shows the suck-outs and the mode conversion of the solved line", async () => {
  const source = inRepo("models", "fibre-weave.yaml");
  const { model } = await fit(source);
  const simulated = await runAc(
    { name: "w", pins: 5, ports: 4, text: formatSubcircuit(model, { name: "w" }) },
    { from: 0, to: 5e10, points: 201 },
    {},
  );
  expect(largestDistance(simulated.s, (await solve(source)).network.s)).toBeLessThan(2e-3);
  const modal = mixedMode(simulated, [
    [1, 2],
    [3, 4],
  ]);
  const [through, converted] = [2, 4].map((to) => sParameter(modal, to, 1).map(decibels));
  const notch = argMax(through.slice(0, 80).map((value) => -value));
  expect(Math.abs(simulated.frequencies[notch] - 13e9)).toBeLessThan(0.6e9);
  expect(converted[notch] - through[notch]).toBeGreaterThan(20);
});

describe("nothing is lost", () => {
  test("building beside a Touchstone file leaves it as it was", async () => {
    const text = `! mine\n${formatTouchstone(small)}`;
    const at = scratch({ "dut.s2p": text });
    await build(at("dut.s2p"), { output: at() });
    expect(read(at("dut.s2p"))).toBe(text);
  });

  test("an output that is an input, also through a link, is refused", async () => {
    const at = scratch({ "in.s2p": "data" });
    symlinkSync(at("in.s2p"), at("link.s2p"));
    for (const name of ["in.s2p", "link.s2p"])
      expect((await failureOf(() => writeOutputs([[at(name), () => "new"]], [at("in.s2p")]))).code).toBe(
        "overwrites-input",
      );
  });

  test("a failure while writing leaves the old files, and no others", async () => {
    const at = scratch({ a: "old" });
    await failureOf(() =>
      writeOutputs(
        [
          [at("a"), () => "new"],
          [at("b"), () => JSON.parse("{")],
        ],
        [],
      ),
    );
    expect([readdirSync(at()), read(at("a"))]).toEqual([["a"], "old"]);
  });
});
