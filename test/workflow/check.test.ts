import { expect, test } from "vitest";
import { readChannels } from "../../src/formats/check/channels.js";
import { parseCheckDocument } from "../../src/formats/check/schema.js";
import { parseGolden } from "../../src/formats/csv.js";
import { check, eye, fit, step } from "../../src/index.js";
import { com } from "../../src/workflow/com.js";
import { failureOf, inRepo, nutl, read, scratch } from "../support/environment.js";
import { idealSegment, lineFile } from "../support/lines.js";
import { expectWithin } from "../support/numbers.js";

test("the example check passes on the uniform pair and fails on the weave, in JSON and JUnit", () => {
  const at = scratch();
  const { status, json } = nutl([
    "check",
    inRepo("models", "checks", "weave.yaml"),
    "--json",
    "--junit",
    at("r.xml"),
    "-o",
    at("r.json"),
  ]);
  expect(status).toBe(1);
  expect(json.results.map(({ channel, passed }) => [channel, passed])).toEqual([
    ...Array(4).fill(["uniform", true]),
    ...Array(4).fill(["weave", false]),
  ]);
  expect(JSON.parse(read(at("r.json"))).results).toEqual(json.results);
  expect(read(at("r.xml"))).toContain('tests="8" failures="4"');
  expect(read(at("r.xml")).match(/<testcase classname="weave"[^>]*><failure/g)).toHaveLength(4);
});

test("the weave's eye closes as the bit rate nears its suck-out, where the uniform pair's is open", async () => {
  const heights = async (name) => {
    const { model } = await fit(inRepo("models", name));
    return Promise.all(
      [10e9, 26e9].map(
        async (rate) =>
          (
            await eye(model, {
              drive: "differential",
              rate,
              rise: 15e-12,
              ffe: [-0.05, 0.75, -0.2],
              bits: 2000,
            })
          ).height,
      ),
    );
  };
  const [weave, uniform] = [await heights("fibre-weave.yaml"), await heights("uniform-pair.yaml")];
  expect(Math.min(weave[0], ...uniform)).toBeGreaterThan(0.1);
  expect(weave[1]).toBe(0);
});

test("a mask is judged where its margin is least, with no simulator for a line and with one for a subcircuit", async () => {
  // 100 ohm of line reflects 0.6 where it is a quarter wave long.
  const at = scratch({
    "l.json": lineFile({ segments: [idealSegment(100, 5e-11)], sweep: { to: 8e9, points: 81 } }).text,
    "l.cir": ".subckt l a b r\nT1 a r b r Z0=100 TD=50p\n.ends\n",
  });
  const limits = [
    {
      measure: "returnLoss",
      min: [
        [0, "4 dB"],
        ["8 GHz", "4 dB"],
      ],
    },
  ];
  for (const [file, options] of [
    ["l.json", { ngspice: "none" }],
    ["l.cir", {}],
  ]) {
    const { passed, results } = await check({ version: 1, channels: { l: at(file) }, limits }, options);
    expect([passed, results[0].frequency]).toEqual([true, 5e9]);
    expectWithin(results[0].margin, -20 * Math.log10(0.6) - 4, 1e-6);
  }
});

test("a measurement that cannot be made fails", async () => {
  const at = scratch({ "w.cir": ".subckt w a b r\nR1 a b 1\n.ends\n" });
  const { passed, results } = await check({
    version: 1,
    channels: { w: at("w.cir") },
    stimuli: { s: { step: {} } },
    limits: [{ measure: "skew", max: "1 ps" }],
  });
  expect([passed, results[0].value]).toEqual([false, null]);
});

test.each([
  [
    {
      measure: "insertionLoss",
      max: [
        [0, 1],
        ["90 GHz", 9],
      ],
    },
    "Keep the mask within the data",
  ],
  [{ measure: "insertionLoss", max: "-3 dB" }, "A loss is positive"],
  [{ measure: "hieght", min: 0 }, 'Did you mean "height"'],
  [{ measure: "delay", max: "1 ns" }, "needs a stimulus"],
  [{ measure: "returnLoss" }, "no bound"],
  [{ measure: "com", min: 3, drive: "common" }, "drive"],
  [{ measure: "returnLoss", min: 1, channel: "b" }, 'not in "channels"'],
])("a limit that cannot mean what was intended is refused: %j", async (limit, message) => {
  const channels = { a: inRepo("models", "starters", "rlgc.yaml") };
  expect(await failureOf(() => check({ version: 1, channels, limits: [limit] }))).toMatchObject({
    name: "InputError",
    message: expect.stringContaining(message),
  });
});

test("a golden waveform may have a column of remarks, but not a misspelt port", () => {
  const { ports } = parseGolden("time;remarks;v2\n0;start;0\n1e-9;;0.5\n", "a.csv");
  expect([...ports]).toEqual([[2, Float64Array.of(0, 0.5)]]);
  expect(() => parseGolden("time,v1,v(2)\n0,0,0\n1,1,1\n", "a.csv")).toThrow('"v(2)" is unknown');
});

test("a loss is measured into the references of its limit, else its channel, else the option", async () => {
  // A quarter wave of √5000 ohm matches 50 ohm to 100, and reflects a third into 50.
  const line = lineFile({ segments: [idealSegment(Math.sqrt(5000), 5e-11)], sweep: { to: 5e9, points: 11 } });
  const input = scratch({ "l.json": line.text })("l.json");
  const limit = {
    measure: "insertionLoss",
    max: [
      ["5 GHz", 1],
      ["5 GHz", 1],
    ],
  };
  const { results } = await check(
    {
      version: 1,
      channels: { plain: input, own: { input, reference: "50,100", from: "1 GHz" } },
      limits: [limit, { ...limit, reference: ["50 ohm", "200 ohm"] }],
    },
    { reference: 50 },
  );
  const third = -10 * Math.log10(8 / 9);
  expect(results.map(({ value }) => value)).toEqual(
    [third, third, 0, third].map((dB) => expect.closeTo(dB, 9)),
  );
});

test("JUnit cases have distinct names and their figures in the body, and no file holds a folder", () => {
  const limits = [1, 2, 2].map((port) => ({ measure: "returnLoss", port, min: "35 dB" }));
  const at = scratch({
    "a.s2p": "1 0.1 0 0.9 0 0.9 0 0.01 0\n",
    "c.json": JSON.stringify({ version: 1, channels: { a: "a.s2p" }, limits }),
  });
  expect(nutl(["check", at("c.json"), "--junit", at("r.xml"), "-o", at("r.json")]).status).toBe(1);
  const xml = read(at("r.xml"));
  expect(
    Array.from(xml.matchAll(/<testcase .*?name="(.*?)">/g), ([, name]) => name.replace(/^.*"/, "")),
  ).toEqual(["returnLoss, port 1 (min)", "returnLoss, port 2 (min)", "returnLoss, port 2 #2 (min)"]);
  expect(xml).toMatch(
    /<failure [^>]*>Value: 20 dB at 1 GHz\nLimit: min 35 dB\nMargin: -15 dB\nWarning on a: a.s2p has no option/,
  );
  expect(xml + read(at("r.json"))).not.toContain("Test Folder");
});

test("a statistical eye's figures and COM are those of their own commands", async () => {
  const pair = (impedance) => {
    const { length, rlgc } = idealSegment(impedance, 2e-10);
    const twice = ([[value]]) => [
      [value, 0],
      [0, value],
    ];
    return lineFile({
      segments: [{ length, rlgc: { L: twice(rlgc.L), C: twice(rlgc.C) } }],
      sweep: { to: 4e10 },
    }).text;
  };
  const at = scratch({ "p.json": pair(70) });
  const options = {
    drive: "differential",
    rate: 1e10,
    ffe: "auto",
    dfe: 2,
    ber: 1e-9,
    noise: 0.03,
    rj: 0.01,
  };
  const limits = [
    { measure: "opening", min: "-1 V" },
    { measure: "errorRatio", max: "1e-40" },
    { measure: "com", min: "-3 dB", config: "100GBASE-KR4" },
  ];
  const stimuli = { data: { eye: { ...options, noise: "30 mV", rj: "0.01 UI", dfeLimit: 0.01 } } };
  const { results } = await check(
    { version: 1, channels: { p: at("p.json") }, stimuli, limits },
    { engine: "direct" },
  );
  const own = await eye(at("p.json"), { ...options, dfeLimit: [0.01], engine: "direct" });
  expect(results.map(({ value, passed }) => [value, passed])).toEqual([
    [own.opening, true],
    [own.statistics.errorRatio, false],
    [(await com(at("p.json"))).com, true],
  ]);
});

test("with several corners, each limit is judged at its worst, and says which that was", async () => {
  const buffer = `${inRepo("models", "ibis", "ddr.ibs")}:DQ3`;
  const input = scratch({ "w.cir": ".subckt w a b ref\nR1 a b 20\nC1 b ref 2p\n.ends\n" })("w.cir");
  const ends = { drivers: { 1: buffer }, receiver: buffer };
  const { results } = await check({
    version: 1,
    channels: { w: input },
    stimuli: { edge: { step: { ...ends, corner: ["min", "max"] } } },
    limits: [{ measure: "finalValue", min: 0, max: 5 }],
  });
  const { finalValue } = await step(input, { ...ends, corner: "max" });
  expect(results.map(({ corner }) => corner)).toEqual(["min", "max"]);
  expect(results[1].value).toBe(finalValue);
});

test("a channel's keys are read in SI units", () => {
  const text =
    "version: 1\nchannels: { a: { input: a.s2p, to: 3 GHz, fit: { edge: 20 ps, dc: free } } }\nlimits: [{ measure: returnLoss, min: 1 }]";
  expect(readChannels(parseCheckDocument(text, "c.yaml"), String)).toMatchObject([
    { to: 3e9, fit: { edge: expect.closeTo(2e-11, 20), dc: "free" } },
  ]);
});
