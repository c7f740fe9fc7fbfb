import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import * as library from "../../src/index.js";
import { inRepo, nutl, read, scratch } from "../support/environment.js";
import { idealSegment, lineFile } from "../support/lines.js";

const LINE = lineFile({
  name: "wire",
  segments: [idealSegment(60, 1e-10)],
  sweep: { to: 2e10, points: 41 },
}).text;

test.each([
  [["build", "missing.yaml"], 2, "cannot read missing.yaml: there is no such file"],
  [["build", "misspelt.json"], 2, 'Did you mean "length"'],
  [["build", "overlap.yaml"], 2, "overlaps"],
  [["build", "wire.json", "-o", "wire.json/out"], 2, "cannot write"],
  [["biuld"], 2, "Did you mean build"],
  [["solve", "wire.json", "-o", "wire.json"], 2, "is an input"],
  [["solve", "wire.json", "-o", "wire.s4p"], 2, "End it in .s2p"],
  [["solve", "wire.json", "--order", "two"], 2, "whole number"],
  [["solve", "wire.json", "--tolerance", "1e-20"], 1, "above the tolerance"],
  [["fit", "wire.json", "--tolerance", "1e-4", "--max-order", "3"], 1, "above the tolerance"],
  [["fit", "wire.json", "--max-order", "1", "--delay", "off"], 1, "does not represent the data"],
  [["fit", "wire.json", "--name", "a b"], 2, "cannot name a subcircuit"],
  [["rlgc", "wire.json", "--at", "1 m"], 2, "off the line"],
  [["step", "wire.json", "--rise", "50"], 2, "Add the unit"],
  [["step", "wire.json", "--rise", "0"], 2, "above zero"],
  [["step", "wire.json", "--port", "3"], 2, "no port 3"],
  [["step", "wire.json", "--drive", "differential"], 2, "no differential pair"],
  [["eye", "wire.json", "--mask", "0.5UI,600mV"], 1, ""],
  [["init", "-o", "wire.json"], 2, "exists already"],
])("nutl %j exits with %i, says why, and shows no stack", (args, status, message) => {
  const overlap = read(inRepo("models", "package.yaml")).replace("gap: 1 mm", "gap: -0.1 mm");
  const at = scratch({
    "wire.json": LINE,
    "misspelt.json": LINE.replace("length", "lenght"),
    "overlap.yaml": overlap,
  });
  const result = nutl(args, { cwd: at() });
  expect(result).toMatchObject({ status, stderr: expect.stringContaining(message) });
  expect(result.stderr).not.toMatch(/^\s+at /m);
  expect(read(at("wire.json"))).toBe(LINE);
});

test("every starter is written by init and works as it stands", async () => {
  const at = scratch();
  const kinds = [
    ...nutl(["init", "--help"])
      .stdout.replace(/, default:[^]*/, "")
      .matchAll(/"([\w-]+)"/g),
  ].map(([, kind]) => kind);
  expect(kinds.map((kind) => `${kind}.yaml`)).toEqual(
    expect.arrayContaining(readdirSync(inRepo("models", "starters"))),
  );
  for (const kind of kinds) expect(nutl(["init", kind], { cwd: at() }).status).toBe(0);
  for (const kind of kinds.filter((own) => !["check", "study", "package"].includes(own))) {
    // The thesis's taper lies on 1.5 mm of board, where dispersion shows below 10 GHz.
    const warnings = kind === "taper" ? [{ code: "microstrip-dispersion" }] : [];
    expect(await library.solve(at(`${kind}.yaml`)), kind).toMatchObject({ toleranceMet: true, warnings });
  }
  expect((await library.check(at("check.yaml"))).passed).toBe(true);
  expect(nutl(["study", "study.yaml", "--shard", "1/50"], { cwd: at() }).status).toBe(0);
});

test("the shipped JSON Schemas describe each format's keys, and forbid others", () => {
  for (const [name, key] of Object.entries({
    line: "segments",
    check: "limits",
    study: "line",
    link: "blocks",
    model: "poles",
  })) {
    expect(JSON.parse(read(inRepo("dist", "schemas", `${name}.json`)))).toMatchObject({
      properties: { [key]: expect.any(Object) },
      required: expect.arrayContaining(["version"]),
      additionalProperties: false,
    });
  }
});
