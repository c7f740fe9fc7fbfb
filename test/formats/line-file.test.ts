import * as math from "mathjs";
import { describe, expect, test } from "vitest";
import { parseFunction, parseQuantity } from "../../src/formats/quantity.js";
import { KINDS } from "../../src/formats/units.js";
import { rlgc, solve } from "../../src/index.js";
import { codesOf, failureOf, inRepo, read, scratch } from "../support/environment.js";
import { lineFile } from "../support/lines.js";
import { expectWithin } from "../support/numbers.js";

const BOARD = `version: 1
parameters: { w: 0.3 mm }
materials:
  board: { dk: 4.2, df: 0.02 }
stackup:
  - { plane: copper, thickness: 1 oz }
  - { dielectric: board, thickness: 0.2 mm }
segments:
  - length: 10 mm
    traces: { count: 2, width: w, gap: 0.2 mm, thickness: 35 µm }
sweep: { to: 10 GHz, points: 3 }
`;
const edited = (from, to) => ({ text: BOARD.replace(from, to), path: "board.yaml" });

describe("quantities", () => {
  test.each([
    ["size", 35e-6, ["35 um", "35µm", "35 μm", "0.035 MM", "1 oz", "35e-6", 35e-6, "35\u00a0microns"]],
    ["size", 101.6e-6, ["4 mil", "4MILS", "0.004 in", "2 * 2 mil", "0.002 in + 2 mil"]],
    ["frequency", 2.5e6, ["2.5 MHz", "2.5mhz", "2500 KHZ", "0.0025 GHz"]],
    ["time", 5e-11, ["50ps", "50 PS", "0.05 ns"]],
    ["L", 3e-7, ["300 nH/m", "3 NH/CM", "7.62 nH/in"]],
    ["conductivity", 5.8e7, ["58 MS/m", "5.8e7 S/m"]],
    ["rate", 1e10, ["10 Gbps", "10Gb/s", "10 GT/s"]],
    ["ratio", 0.05, ["5 %", "5%", 0.05]],
  ])("each spelling of a %s of %d", (kind, value, spellings) => {
    for (const text of spellings) expectWithin(parseQuantity(text, KINDS[kind]), value, 1e-14);
  });

  test.each([
    ["size", "3 GHz", "is a frequency, and a length is needed"],
    ["size", 3, "absurd"],
    ["size", "0,5 mm", "comma"],
    ["size", "3 mm + 2", "Give each term its unit"],
    ["size", "3 furlongs", "not known"],
    ["size", "1 mm / 0", "Infinity"],
    ["frequency", 60, "absurd"],
    ["resistance", "5 MOHM", "two readings"],
    ["L", 300, "absurd"],
  ])("a %s of %j is refused", (kind, text, message) =>
    expect(() => parseQuantity(text, KINDS[kind])).toThrow(message),
  );
});

describe("expressions", () => {
  test.each([
    "3 mm + 0.5 mm * sin(2 pi z / length)",
    "sqrt(z^2 + (1 mm)^2) / 2",
    "max(1 mm, z) * exp(-z / length)",
    "z > 5 mm ? 1 inch / 10 : abs(-2 mm)",
  ])("%s agrees with mathjs's own evaluation", (text) => {
    const { at } = parseFunction(
      text,
      KINDS.size,
      new Map([["length", { value: 0.02, dimension: [1, 0, 0, 0], bare: false }]]),
    );
    for (const z of [0.003, 0.011])
      expectWithin(
        at(z),
        math.evaluate(text, { z: math.unit(z, "m"), length: math.unit(0.02, "m") }).toNumber("m"),
        1e-12,
      );
  });

  test.each([
    'evaluate("1")',
    "import({})",
    "f(x) = x",
    "a = 1",
    "pi.constructor",
    "[1, 2]",
    "1:1e9",
    "9999999!",
    '"text"',
    "1; 2",
    "constructor",
    "ones(1e9)",
  ])("%s does not run", (text) => {
    expect(() => parseQuantity(text, KINDS.ratio)).toThrow(expect.objectContaining({ name: "InputError" }));
  });
});

test.each([
  ["a misspelt key", "width", "widht", /board.yaml:10: segments\[0\].traces.widht: .*Did you mean "width"/],
  [
    "a misspelt material",
    "dielectric: board",
    "dielectric: baord",
    /:7: stackup\[1\].dielectric: .*Did you mean "board"/,
  ],
  [
    "a wrong dimension",
    "width: w",
    "width: 3 GHz",
    /:10: segments\[0\].traces.width: "3 GHz" is a frequency/,
  ],
  ["a bare number", "width: w", "width: 3", /:10: segments\[0\].traces.width: 3 has no unit/],
  [
    "overlapping traces",
    "gap: 0.2 mm",
    "gap: { from: 0.2 mm, to: -0.2 mm }",
    /:10: segments\[0\].traces: trace 2 overlaps .* at z = 5 mm/,
  ],
  ["a trace in the plane", "count: 2", "count: 2, y: 0", /meets a plane/],
  ["no return path", "plane: copper", "dielectric: board", /no return path/],
  [
    "a missing length",
    "length: 10 mm",
    "random: { deviation: 0.1 }",
    /:9: segments\[0\].length: it is missing/,
  ],
  ["both gap and pitch", "count: 2", "count: 2, pitch: 1 mm", /does not go with/],
  [
    "a table that stops short",
    "width: w",
    "width: [[0, w], [5 mm, 0.1 mm]]",
    /must run from 0 to the segment's length/,
  ],
  ["a percentage for df", "df: 0.02", "df: 2", /:4: materials.board.df: .*fraction/],
  ["no version", "version: 1", "", /Start the file with "version: 1"/],
  ["a later version", "version: 1", "version: 2\nnovelty: 1", /Upgrade nutl/],
  ["a key given twice", "sweep:", "version: 1\nsweep:", /:11: .*unique/],
  ["too many points", "points: 3", "points: 1e9", /:11: sweep.points/],
  ["a parameter named as a unit", "{ w: 0.3 mm }", "{ mil: 1, w: 0.3 mm }", /:2: parameters.mil/],
  ["an alias that holds itself", "{ w: 0.3 mm }", "&p { w: *p }", /nests over/],
  [
    "an alias bomb",
    "{ w: 0.3 mm }",
    `\n  a0: &a0 [1, 1]${Array.from({ length: 40 }, (_, i) => `\n  a${i + 1}: &a${i + 1} [*a${i}, *a${i}]`).join("")}`,
    /aliases/,
  ],
])("%s is an input error that says where", async (_name, from, to, message) => {
  expect(await failureOf(() => solve(edited(from, to)))).toMatchObject({
    name: "InputError",
    message: expect.stringMatching(message),
  });
});

test.each([
  [
    {
      L: [
        [3e-7, 1e-7],
        [2e-7, 3e-7],
      ],
      C: [[1e-10], [0, 1e-10]],
    },
    "must be symmetric",
  ],
  [{ L: [[3e-7], [4e-7, 3e-7]], C: [[1e-10], [0, 1e-10]] }, "L is not positive definite"],
  [{ L: [[3e-7], [0, 3e-7]], C: [[1e-10], [2e-11, 1e-10]] }, "Maxwell form"],
  [{ L: 3e-7, C: 1e-10, R: -1 }, "R is not positive semidefinite"],
  [{ L: [[{ from: 3e-7, to: -3e-7 }]], C: 1e-10 }, "at z = 5 mm"],
])("matrices that no line has are refused: %j", async (matrices, message) => {
  expect(
    (await failureOf(() => solve(lineFile({ segments: [{ length: 0.01, rlgc: matrices }] })))).message,
  ).toContain(message);
});

test("a file saved on Windows reads the same", async () => {
  const windows = `\uFEFF${BOARD.replaceAll("\n", "\r\n")}`;
  const at = scratch({
    "a.yaml": Buffer.from(windows, "utf16le"),
    "b.yaml": Buffer.from(windows),
    "c.yaml": Buffer.from(BOARD, "latin1"),
  });
  const { C } = await rlgc({ text: BOARD });
  for (const name of ["a.yaml", "b.yaml", "c.yaml"]) expect((await rlgc(at(name))).C).toEqual(C);
});

test("a parameter can be set, within its dimension", async () => {
  expect((await rlgc({ text: BOARD }, { set: { w: "0.11mm" } })).C).toEqual(
    (await rlgc(edited("width: w", "width: 110 um"))).C,
  );
  for (const [set, code] of [
    [{ x: 1 }, "unknown-parameter"],
    [{ w: "1 GHz" }, "wrong-dimension"],
    [{ w: "0.11" }, "absurd-quantity"],
  ]) {
    expect((await failureOf(() => rlgc({ text: BOARD }, { set }))).code).toBe(code);
  }
});

test("a list of traces, with defaults from the top of the file, equals the bus", async () => {
  const listed = edited(
    /traces: .*/,
    "traces: [{ x: -0.25 mm }, { x: 0.25 mm }]\ntraces: { width: w, thickness: 35 um, y: 0.2 mm }",
  );
  expect((await rlgc(listed)).L).toEqual((await rlgc({ text: BOARD })).L);
});

test("random variation follows its seed, and stays within its deviation", async () => {
  const text = read(inRepo("models", "random-pair.yaml"));
  const inductance = async (source, at, set = {}) => (await rlgc({ text: source }, { at, set })).L[0][0];
  const nominal = await inductance(text, 0, { deviation: 0 });
  const factors = await Promise.all(
    [0.0101, 0.0104, 0.0106, 0.04].map(async (at) => (await inductance(text, at)) / nominal),
  );
  expect(factors[1]).toBe(factors[0]);
  expect(new Set(factors).size).toBe(3);
  for (const factor of factors) expect(Math.abs(factor - 1)).toBeLessThan(0.2);
  expect((await inductance(text.replace("seed: 1", "seed: 2"), 0.0101)) / nominal).not.toBe(factors[0]);
});

test.each([
  ["quasi-tem-range", "to: 10 GHz", "to: 200 GHz"],
  ["microstrip-dispersion", "sweep: { to: 10 GHz", "physics: { dispersion: false }\nsweep: { to: 50 GHz"],
  ["steep-trace", "µm }", "µm, x: { from: 0, to: 9 mm } }\nphysics: { slant: false }"],
  ["steep-trace", "count: 2", "count: 2, x: { from: 0, to: 20 mm }"],
  ["not-causal", "df: 0.02", "df: 0.02, model: constant"],
  ["traces-in-air", "count: 2", "count: 2, y: 0.235 mm"],
])("%s is warned of", async (code, from, to) =>
  expect(codesOf(await solve({ text: BOARD.replace(from, to).replace(", points: 3", "") }))).toEqual([code]),
);
