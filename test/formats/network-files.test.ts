/** Network data beyond plain Touchstone, and what is checked in any of it. */
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseNetwork } from "../../src/formats/network-file.js";
import { wrappedPhaseWarnings } from "../../src/formats/network/wrapped-phase.js";
import { readText } from "../../src/host/files.js";
import { readTouchstone } from "../../src/index.js";
import { add, complex, div, mul, polar, sqrt, sub, times } from "../../src/numeric/complex.js";
import { largestDistance } from "../../src/numeric/complex-matrix.js";
import { linspace, logspace } from "../../src/numeric/grid.js";
import { conformance, tableError, waveDefinitionSpread } from "../cases/readers.js";
import { codesOf, hasShared, scratch, shared } from "../support/environment.js";
import { networkOf } from "../support/lines.js";

const ZERO = complex(0);
const pair = ({ re, im }) => `${re} ${im}`;

describe("a comment's wave definition", () => {
  // 30 + j40 ohm in series, between complex references. Each S is from the definition's own a and b.
  const [series, z1, z2] = [complex(30, 40), complex(45, -10), complex(55, 8)];
  const loop = add(series, add(z1, z2));
  const conjugate = ({ re, im }) => complex(re, -im);
  const scale = (z) => Math.sqrt(z.re) / Math.hypot(z.re, z.im);
  const entries = {
    power: (own, other) => [
      sub(add(series, other), conjugate(own)),
      complex(2 * Math.sqrt(own.re * other.re)),
    ],
    pseudo: (own, other) => [sub(add(series, other), own), times(other, (2 * scale(other)) / scale(own))],
    traveling: (own, other) => [sub(add(series, other), own), times(mul(sqrt(own), sqrt(other)), 2)],
  };
  const fileOf = (waves, named = waves) => {
    const [[s11, s21], [s22, s12]] = [entries[waves](z1, z2), entries[waves](z2, z1)];
    const record = [s11, s21, s12, s22].map((z) => pair(div(z, loop))).join(" ");
    return `! S-parameter uses the ${named} definition\n# GHz S RI R\n1 ${record}\n! Port Impedance ${pair(z1)} ${pair(z2)}\n`;
  };

  test.each(Object.keys(entries))("%s waves give the one network", (waves) => {
    const [reflected, through] = [series, complex(100)].map((z) => div(z, add(series, complex(100))));
    const expected = networkOf([1e9], () => [reflected, through, through, reflected]);
    expect(largestDistance(parseNetwork(fileOf(waves), "a.s2p").network.s, expected.s)).toBeLessThan(1e-14);
  });

  test("an unknown one is refused, and so is R alone with no comments", () => {
    expect(() => parseNetwork(fileOf("power", "voltage"), "a.s2p")).toThrow('a.s2p:1: "voltage" waves');
    expect(() => parseNetwork("!\n# GHz S RI R\n1 0 0\n", "a.s1p")).toThrow(
      "a.s1p:2: R is followed by no number",
    );
  });

  test("real, steady impedances after R alone are the references", () => {
    const result = parseNetwork("# GHz S RI R\n1 0.2 0 0 0 0 0 0 0\n! Port Impedance 50 0 75 0\n", "a.s2p");
    expect(result).toMatchObject({ network: { references: [50, 75] }, warnings: [] });
  });
});

test("a point that segments share is their mean, with a warning", () => {
  const result = parseNetwork("# RI\n1 0.1 0\n2 0.2 0\n2 0.203 0\n2 0.203 0.003\n3 0.3 0\n", "a.s1p");
  expect([...result.network.s]).toEqual([0.1, 0, 0.202, 0.001, 0.3, 0].map((x) => expect.closeTo(x, 15)));
  expect(codesOf(result)).toEqual(["shared-point"]);
});

describe("a CITIfile", () => {
  const citi = (arrays, list = "SEG_LIST_BEGIN\nSEG 1e9 2e9 2\nSEG_LIST_END", name = "DATA") =>
    [
      `CITIFILE A.01.01\n#NA VERSION X\nNAME ${name}\nVAR FREQ MAG 2`,
      ...Object.keys(arrays).map((declared) => `DATA ${declared}`),
      list,
      ...Object.values(arrays).map((value) => `BEGIN\n${value}\n${value}\nEND`),
      "",
    ].join("\n");
  const twoPort = {
    "S[2,1] MAGANGLE": "0.5, 90",
    "S[1,1] RI": "0.1,0.2",
    "S[2,2] RI": "0,0",
    "S[1,2] DBANGLE": "-20,180",
  };
  const firstSample = ({ ports, s }) =>
    Array.from(s.subarray(0, 2 * ports * ports), (x) => Number(x.toFixed(12)) + 0);

  test.each([
    ["each format, in any order", citi(twoPort), [0.1, 0.2, -0.1, 0, 0, 0.5, 0, 0]],
    [
      "a list of frequencies",
      citi({ "S[2,2] RI": "0.3,0" }, "VAR_LIST_BEGIN\n1e9\n2E+09\nVAR_LIST_END"),
      [0.3, 0],
    ],
    ["one path", citi({ "S[1,1] RI": "0.1,0", "S[2,1] RI": "0.9,0" }), [0.1, 0, 0, 0, 0.9, 0, 0, 0]],
    ["impedances", citi({ "Z[1,1] RI": "150,0" }), [0.5, 0]],
    ["a conjugate match", citi({ "S[1,1] RI": "0,0", "PORTZ[1] RI": "50,50" }), [0.2, -0.4]],
    [
      "raw data before its own",
      citi({ "S RI": "1,1" }, undefined, "RAW_DATA") + citi({ "S RI": "0.4,0" }),
      [0.4, 0],
    ],
  ])("with %s is read", (_name, text, expected) => {
    const { network } = parseNetwork(text, "a.cti");
    expect([[...network.frequencies], firstSample(network)]).toEqual([[1e9, 2e9], expected]);
  });

  test.each([
    [citi(twoPort).replace(/END\n$/, ""), /a.cti:24: .*cut short/],
    [citi(twoPort).replace("0,0\n", ""), /a.cti:7: S\[2,2\] has 1 values for 2/],
    [citi({ "S[2,1] RI": "1,0" }), /whole matrix/],
    [citi({ "S[1,1] MAG": "1" }), /with its phase/],
    [citi(twoPort).replace("VAR FREQ", "VAR Bias MAG 3\nVAR FREQ"), /swept over "BIAS"/],
    [citi(twoPort) + citi(twoPort), /2 networks/],
  ])("that is not one whole network is refused (%#)", (text, message) =>
    expect(() => parseNetwork(text, "a.cti")).toThrow(message),
  );
});

test.each([
  ["f (GHz), |S[1][1]| (dB), arg(S[1][1]) (deg.)\n1, -20, 80\n", "Palace's CSV"],
  ["!CSV A.01.01\nBEGIN CH1_DATA\nFreq(Hz),S11(DB),S11(DEG)\n1,2,3\n", "a CSV table of S-parameters"],
  ["VAR bias = 1\nBEGIN ACDATA\n", "an MDIF file"],
  ["version https://git-lfs.github.com/spec/v1\n", "a Git LFS pointer"],
  ["<!DOCTYPE html>\n<html>\n", "a web page"],
  ["PK\x03\x04\0\0", "a zip archive"],
])("another format is named (%#)", (content, name) => {
  expect(() => readTouchstone(scratch({ "a.s2p": content })("a.s2p"))).toThrow(
    `a.s2p: this looks like ${name}`,
  );
});

test("a gzipped file is read, unless it is cut short or unpacks past the limit", () => {
  const bytes = gzipSync(`# RI\n1 0.1 0 0.2 0 0.3 0 0.4 0\n${"!\n".repeat(1000)}`);
  const at = scratch({ "a.s2p.gz": bytes, "cut.s2p.gz": bytes.subarray(0, -9) });
  expect(readTouchstone(at("a.s2p.gz")).network.s[4]).toBe(0.2);
  expect(() => readTouchstone(at("cut.s2p.gz"))).toThrow("cut short");
  expect(() => readText(at("a.s2p.gz"), 1000)).toThrow("unpacks to over");
});

describe("wrapped phase", () => {
  const warningsOf = (frequencies, delay, lossTangent = 0.004) =>
    wrappedPhaseWarnings(
      networkOf(frequencies, (f) => {
        const through = polar(Math.exp(-Math.PI * f * delay * lossTangent), -2 * Math.PI * f * delay);
        return [ZERO, through, through, ZERO];
      }),
      "a.s2p",
    );

  test.each([
    ["a phase that runs backwards", linspace(0, 2e10, 81), 3.8e-9, undefined, "runs backwards"],
    ["steps of nearly half a turn", linspace(0, 2e10, 81), 1.8e-9, undefined, "nearly 180°"],
    ["a first sample off the grid", linspace(1e7, 2e10, 81), 4.5e-9, undefined, "about 4.5 ns"],
    ["a logarithmic sweep", logspace(1e6, 1e10, 101), 4.5e-9, undefined, "about 4.5 ns"],
    ["more loss than its phase allows", linspace(0, 1e10, 41), 4.5e-9, 0.02, "loses more"],
  ])("shows as %s", (_name, frequencies, delay, lossTangent, found) => {
    expect(warningsOf(frequencies, delay, lossTangent)).toEqual([
      { code: "phase-wrapped", message: expect.stringContaining(found) },
    ]);
  });

  test("is never seen in a line with three samples or more to a turn", () => {
    const within = (min, max) => fc.double({ min, max, noNaN: true });
    fc.assert(
      fc.property(within(-0.02, 0.33), within(0, 3), within(0, 0.05), (turn, offset, lossTangent) => {
        const frequencies = linspace(offset * 1e8, (offset + 60) * 1e8, 61);
        expect(warningsOf(frequencies, turn / 1e8, Math.sign(turn) * lossTangent)).toEqual([]);
      }),
      { seed: 35, numRuns: 200 },
    );
  });
});

describe.skipIf(!hasShared)("other programs' files", () => {
  test("of Touchstone have their expected values", () => {
    const files = [shared("touchstone"), shared("more", "touchstone")].flatMap(conformance);
    expect([files.length, files.filter(({ shaped, error }) => !(shaped && error < 1e-10))]).toEqual([35, []]);
  });

  test("of one network in four wave definitions agree", () =>
    expect(waveDefinitionSpread(shared("faults"))).toBeLessThan(1e-14));

  test("of a W-element table and its S-parameters agree", async () => {
    const files = ["m4lines_ADS_W_tab.hsp", "4lines_ADSW_200mil.s8p"].map((name) =>
      shared("w-element", name),
    );
    expect(await tableError(...files)).toBeLessThan(5.5e-3);
  });
});
