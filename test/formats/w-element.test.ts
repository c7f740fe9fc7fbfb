import { expect, test } from "vitest";
import { parseWElement } from "../../src/formats/w-element/read.js";
import { rlgc } from "../../src/index.js";
import { codesOf, inRepo, nutl, read, scratch } from "../support/environment.js";
import { lineFile } from "../support/lines.js";
import { expectWithin, largestGap } from "../support/numbers.js";

const MODEL = `* a pair
.MODEL Pair W MODELTYPE=RLGC, N = 2
+ L0 = 300n
+      60nH 3.1e-007 $ a note
+ Co=
+ 120p -10p 125p
+ Rs = 1m 0.1m 1m
+ Gd = 1e-11 0 1e-11
`;
const BARE =
  "* N\n2 * two\n300e-9\n60e-9 310e-9\n120e-12 -10e-12 125e-12\n0 0 0\n0 0 0\n1e-3 1e-4 1e-3\n1e-11 0 1e-11\nMade by a field solver in 1999\n";
const table = (name, values) =>
  `.model ${name} sp n=1 spacing=nonuniform valtype=real\n+ data=(${values.length} ${values.map((value, k) => `${k + 1}g ${value}`).join(" ")})\n`;
const tabular = (l, c, g) =>
  `${table("l", l)}${table("c", c)}${table("g", g)}.model t w modeltype=table n=1 lmodel=l cmodel=c gmodel=g\n`;

test.each([MODEL, BARE])("coefficients follow the W-element's formula (form %#)", (text) => {
  const { model, warnings } = parseWElement(text, "pair.sp");
  const { R, L, G, C } = model(4e8);
  expect(largestGap(R.data, [20, 2, 2, 20])).toBeLessThan(1e-12);
  expectWithin(L.data[3], 310e-9 + 20 / (2 * Math.PI * 4e8), 1e-14);
  expect([G.data[0], C.data[1]]).toEqual([expect.closeTo(4e-3, 15), expect.closeTo(-1e-11, 20)]);
  expect(codesOf({ warnings })).toEqual(["not-causal"]);
});

test("the instance's FGD and INCLUDERSIMAG apply", () => {
  const { G, L } = parseWElement(
    `W1 a b 0 c d 0 N=2 L=1 RLGCMODEL=pair FGD=3e8 INCLUDERSIMAG=NO\n${MODEL}`,
    "pair.sp",
  ).model(4e8);
  expectWithin(G.data[0], 2.4e-3, 1e-14);
  expectWithin(L.data[0], 3e-7, 1e-14);
});

test("tables are used as given, and flagged if they are not causal", () => {
  const { model, warnings, top } = parseWElement(
    tabular(["300n", "300n"], ["100p", "100p", "100p", "100p", "100p"], [0.01, 0.02, 0.03, 0.04, 0.05]),
    "t.sp",
  );
  expect([0, 2.5e9, 9e9].map((f) => model(f).G.data[0])).toEqual([0.01, expect.closeTo(0.025, 15), 0.05]);
  expect([top, codesOf({ warnings })]).toEqual([2e9, ["not-causal"]]);
});

test("EXTRAPOLATION=LINEAR follows the end rows, unless a value at infinity is given or the line would turn active", () => {
  const text = tabular(["300n", "290n"], ["100p"], [0.01, 0.02]).replaceAll(
    "valtype",
    "extrapolation=linear valtype",
  );
  const { model, top } = parseWElement(text, "t.sp");
  expect([0, 5e8, 5e9].map((f) => model(f).G.data[0])).toEqual([0, 0.005, expect.closeTo(0.05, 15)]);
  expect([0, 5e9].map((f) => model(f).L.data[0] * 1e9)).toEqual([
    expect.closeTo(310, 9),
    expect.closeTo(260, 9),
  ]);
  expect(top).toBe(Infinity);
  expect(() => model(4e10)).toThrow(/t.sp:7: EXTRAPOLATION=LINEAR .* at 40 GHz/);
  const bounded = parseWElement(text.replace("+ data", "+ infinity=290n data"), "t.sp");
  expect([bounded.top, bounded.model(4e10).L.data[0]]).toEqual([2e9, expect.closeTo(2.9e-7, 15)]);
});

test.each([
  [MODEL.replace(" 125p", ""), /pair.sp:6: co has 2 numbers/],
  [`${MODEL}+ Rognd = 1\n`, /pair.sp:9: "rognd" is not supported/],
  [MODEL.replace("+ Rs", "Rs"), /pair.sp:7: .*belongs to no card/],
  [MODEL + MODEL.replace("Pair", "other"), /name one with "model"/],
  [BARE.replace("1e-11 0 1e-11", "1e-11 0"), /N is 2, and 17 numbers follow/],
  ["1\n7.6e-9\n3e-12\n", /as fast as light/],
  [tabular(["300n", "300n"], ["100p"], [0]).replace(" 2g 300n", ""), /cut short/],
])("a fault is refused with its cause (%#)", (text, message) =>
  expect(() => parseWElement(text, "pair.sp")).toThrow(message),
);

test("what rlgc writes reads back as a causal model of the same line", async () => {
  const [at, source] = [scratch(), inRepo("models", "starters", "pair.yaml")];
  expect(nutl(["rlgc", source, "-o", at("pair.hsp")]).status).toBe(0);
  const limits = read(at("pair.hsp")).matchAll(
    /_(\w) SP.*\n\+ INFINITY=\n(.*\n.*\n)\+ DATA[^]*?(.*\n.*\n)\.(?:MODEL|ENDS)/g,
  );
  expect(Array.from(limits, ([, key, limit, last]) => [key, limit === last])).toEqual([
    ["L", true],
    ["C", true],
  ]);
  const line = {
    ...lineFile({ segments: [{ length: 1, rlgc: { file: "pair.hsp" } }] }),
    path: at("line.yaml"),
  };
  for (const frequency of [0, 3.3e6, 7.7e9]) {
    const [found, expected] = [await rlgc(line, { frequency }), await rlgc(source, { frequency })];
    for (const key of "RLGC")
      expect(largestGap(found[key].flat(), expected[key].flat())).toBeLessThanOrEqual(
        1e-3 * expected[key][0][0],
      );
    expect(found.warnings).toEqual([]);
  }
});
