import fc from "fast-check";
import * as math from "mathjs";
import { describe, expect, test } from "vitest";
import { parseComSheet } from "../../src/formats/com/read.js";
import { matrixOf } from "../../src/formats/com/sheet.js";
import { com, formatTouchstone, InputError } from "../../src/index.js";
import { emptyNetwork } from "../../src/network/network.js";
import { linspace, range } from "../../src/numeric/grid.js";
import { voltageTransfer } from "../../src/signal/com/transfer.js";
import { comCases } from "../cases/com.js";
import {
  codesOf,
  failureOf,
  hasShared,
  inRepo,
  nutl,
  read,
  scratch,
  shared,
} from "../support/environment.js";
import { expectWithin } from "../support/numbers.js";

const KR4 = read(inRepo("models", "com", "100GBASE-KR4.csv"));

/** The built-in sheet with some rows replaced or added, on a coarse grid and with one package, which keeps it quick. */
function sheetWith(rows = {}) {
  const all = { Delta_f: "0.05", "z_p select": "1", ...rows };
  const kept = KR4.split("\n").filter((line) => line && !(line.split(",")[0] in all));
  return [...kept, ...Object.entries(all).map(([name, value]) => `${name},${value}`)].join("\n");
}

/** A matched four-port whose wires pass `through(f)`, as [re, im], between these ports. */
function fourPort(
  through,
  {
    paths = [
      [1, 2],
      [3, 4],
    ],
    frequencies = linspace(0, 42e9, 841),
  } = {},
) {
  const network = emptyNetwork(frequencies, [50, 50, 50, 50]);
  frequencies.forEach((f, k) => {
    for (const [a, b] of paths)
      for (const e of [4 * a + b - 5, 4 * b + a - 5]) network.s.set(through(f), 32 * k + 2 * e);
  });
  return network;
}

/** The skin effect's causal loss, of so many nepers at 12.9 GHz, and a delay of 1 ns. */
const lossy =
  (nepers, gain = 1) =>
  (f) => {
    const loss = nepers * Math.sqrt(f / 12.9e9);
    return math.complex({ r: gain * Math.exp(-loss), phi: -loss - 2e-9 * Math.PI * f }).toVector();
  };

const comWith = (thru, rows, options) =>
  com(thru, { ...options, config: scratch({ "sheet.csv": sheetWith(rows) })("sheet.csv") });

test("the packages and the channel give the voltage that their ABCD matrices do", () => {
  const line = { kind: "line", length: 0.012, impedance: 80, gamma0: 1, a1: 5e-5, a2: 1.4e-10, tau: 6e-9 };
  const parts = [
    { kind: "shunt", capacitance: 2e-13 },
    { kind: "series", inductance: 1.3e-10 },
    line,
    { kind: "shunt", capacitance: 1e-13 },
  ];
  const [f, c] = [17e9, math.complex];
  const omega = 2 * Math.PI * f;
  const gamma = c(
    1 + 5e-5 * f ** 0.5 + 1.4e-10 * f,
    5e-5 * f ** 0.5 - (2.8e-10 * f * Math.log(f / 1e9)) / Math.PI + omega * 6e-9,
  ).mul(0.012);
  // Of one wire, so the line has half its differential impedance. The channel is 30 ohm in series, then 200 across.
  const wire = [
    [
      [1, 0],
      [c(0, omega * 2e-13), 1],
    ],
    [
      [1, c(0, omega * 1.3e-10)],
      [0, 1],
    ],
    [
      [gamma.cosh(), gamma.sinh().mul(40)],
      [gamma.sinh().div(40), gamma.cosh()],
    ],
    [
      [1, 0],
      [c(0, omega * 1e-13), 1],
    ],
  ];
  const chain = [
    [
      [1, 45],
      [0, 1],
    ],
    ...wire,
    [
      [1.15, 30],
      [0.005, 1],
    ],
    ...wire.slice(0, 3).reverse(),
    [
      [1, 0],
      [1 / 60, 1],
    ],
  ];
  const expected = math.divide(2, chain.reduce((a, b) => math.multiply(a, b))[0][0]);
  const channel = {
    ports: 2,
    frequencies: Float64Array.of(f),
    references: [100, 100],
    s: Float64Array.of(0.5, 0, 2, 0, 2, 0, 0.2, 0).map((x) => x / 3),
  };
  const [found] = voltageTransfer(
    channel,
    { resistance: 45, parts },
    { resistance: 60, parts: parts.slice(0, 3) },
    50,
  );
  expect(math.abs(math.subtract(c(found.re, found.im), expected))).toBeLessThan(1e-14);
});

test("under Gaussian noise alone, COM is the signal over so many deviations", async () => {
  const {
    cases: [own],
  } = await comWith(fourPort(lossy(0.5)), { SNR_TX: 6, A_DD: 0, sigma_RJ: 0, eta_0: 0, N_b: 100 });
  expect(own.com).toBeCloseTo(6 - 20 * Math.log10(4.264891), 1);
  expect(own.budget.map(({ source }) => source)).toEqual(["isi", "transmitterNoise"]);
});

test("the receiver's noise is its density over a Butterworth filter's noise bandwidth", async () => {
  const flat = { g_DC: 0, f_z: 10, f_p1: 10, f_p2: 1000 };
  const {
    cases: [{ budget }],
  } = await comWith(fourPort(lossy(1)), flat);
  const bandwidth = (0.75 * 25.78125 * (Math.PI / 8)) / Math.sin(Math.PI / 8);
  expectWithin(budget.at(-1).rms, Math.sqrt(5.2e-8 * bandwidth), 1e-4);
});

test("the search's figure of merit is that of the pulses themselves, and no single setting beats it", async () => {
  const thru = fourPort(lossy(2.2));
  const options = { fext: [fourPort(lossy(1, 0.01))], next: [fourPort(lossy(0.2, 0.002))] };
  const pam4 = { L: 4, R_LM: 0.95, g_DC_HP: "[-2:1:0]", f_HP_PZ: 0.4, "b_max(1)": 0.3, N_b: 3 };
  const {
    cases: [best],
  } = await comWith(thru, pam4, options);
  expect(best.figureOfMerit).toBeCloseTo(
    20 * Math.log10(best.signal / Math.hypot(...best.budget.map(({ rms }) => rms))),
    4,
  );
  expect(Math.max(...best.dfe)).toBeLessThanOrEqual(1);
  for (const step of [-0.02, 0.02]) {
    const fixed = {
      "c(-1)": best.ffe[0] + step,
      "c(1)": best.ffe[2],
      "c(0)": 0.62,
      g_DC: best.ctle.gain,
      g_DC_HP: best.ctle.lowGain,
    };
    const other = await comWith(thru, { ...pam4, ...fixed, "c(0)": 0.5 }, options);
    if (other.cases[0].ffe[1] > 0.619) expect(other.cases[0].figureOfMerit).toBeLessThan(best.figureOfMerit);
  }
});

test("the order of the ports, a DC block, a missing DC sample and another grid leave COM as it is", async () => {
  const through = (f) =>
    math.divide(math.complex({ r: 1, phi: -2e-9 * Math.PI * f }), math.complex(1, f / 3e9)).toVector();
  const { com: plain, warnings } = await comWith(fourPort(through));
  expect(warnings).toEqual([]);
  const others = [
    fourPort(through, {
      paths: [
        [1, 3],
        [2, 4],
      ],
    }),
    fourPort((f) => (f > 0 ? through(f) : [0, 0])),
    fourPort(through, { frequencies: linspace(3e7, 42e9, 1201) }),
  ];
  for (const other of others) expect(Math.abs((await comWith(other)).com - plain)).toBeLessThan(0.02);
});

test("data that the annex would not take draws a warning, or is refused", async () => {
  const on = (from, to, count) => comWith(fourPort(lossy(1), { frequencies: linspace(from, to, count) }));
  for (const band of [
    [0, 20e9, 401],
    [1e8, 40e9, 799],
    [0, 40e9, 201],
  ])
    expect(codesOf(await on(...band))).toEqual(["com-band"]);
  expect((await failureOf(() => on(0, 10e9, 201))).code).toBe("bad-band");
  expect((await failureOf(() => comWith(fourPort(lossy(1, 0.01))))).code).toBe("no-path");
});

test("an aggressor named by its port is the same as its path in a file of its own", async () => {
  const frequencies = linspace(0, 42e9, 841);
  const bus = emptyNetwork(frequencies, new Array(8).fill(50));
  const [through, leak] = [lossy(1.5), lossy(1, 0.02)];
  frequencies.forEach((f, k) => {
    for (const wire of range(4)) {
      for (const [to, value] of [
        [wire + 4, through(f)],
        [(wire ^ 2) + 4, leak(f)],
      ])
        for (const e of [8 * wire + to, 8 * to + wire]) bus.s.set(value, 128 * k + 2 * e);
    }
  });
  const [byPort, byFile] = [
    await comWith(bus, {}, { fext: [3] }),
    await comWith(fourPort(through), {}, { fext: [fourPort(leak)] }),
  ];
  expect(byPort).toMatchObject({ transmitter: [1, 2], receiver: [5, 6], com: expect.closeTo(byFile.com, 9) });
  expect(byPort.cases[0].budget.find(({ source }) => source === "fext").cost).toBeGreaterThan(0.1);
});

test("the command prints the equalisers and the budget, and exits with 1 below the threshold", () => {
  const at = scratch({ "thru.s4p": formatTouchstone(fourPort(lossy(5))), "sheet.csv": sheetWith() });
  const { status, stdout } = nutl(["com", "thru.s4p", "--config", "sheet.csv"], { cwd: at() });
  expect([status, stdout]).toEqual([
    1,
    expect.stringMatching(/FFE +-0\.\d+ 0\.\d+[^]*Receiver's noise[^]*FAIL: COM is/),
  ]);
});

describe("the sheet", () => {
  test.each([
    ["[-0.04:0.02: 0] ", [[-0.04, -0.02, 0]]],
    ["[0.15 0.1*ones(1,2)]", [[0.15, 0.1, 0.1]]],
    [
      "[13 31;  1.8, 1.8 ]",
      [
        [13, 31],
        [1.8, 1.8],
      ],
    ],
    ["[ -2 : 0 zeros(1, 1)]", [[-2, -1, 0, 0]]],
  ])("reads %s", (text, expected) => expect(matrixOf(text.trim())).toEqual(expected));

  test.each([
    [{ N_bg: 3 }, /:\d+: the row "N_bg" is "3": that asks for floating DFE taps/],
    [{ "Include PCB": 1 }, /"Include PCB".*does not compute/],
    [{ ffe_post_tap_len: 8 }, /"ffe_post_tap_len".*may change COM/],
    [{ f_b: "25.78e9" }, /"f_b".*Check the unit/],
    [{ f_z: "[6 7]" }, /"f_z".*one value/],
    [{ g_DC: "[-12:0:0]" }, /"g_DC".*Check its step/],
    [{ "z_p (RX)": "[12 30 40]" }, /"z_p \(RX\)".*a column for each case/],
    [{ A_v: '"0,4"' }, /"A_v".*not a number/],
    [{ DER_0: "" }, /no row "DER_0"/],
  ])("refuses %j, and names the row", (rows, message) => {
    expect(() => parseComSheet(sheetWith(rows), "sheet.csv")).toThrow(message);
  });

  test("passes over rows that cannot change COM, and reads a spreadsheet's semicolons and decimal commas", () => {
    const plain = parseComSheet(sheetWith(), "sheet.csv");
    expect(parseComSheet(sheetWith({ ERL: 1, N_bg: 0, "z_bp (TX)": 151, T_r: 0.008 }), "sheet.csv")).toEqual(
      plain,
    );
    const european = sheetWith()
      .replaceAll(",", ";")
      .replace(/;(\d+)\.(\d+)(?=;|$)/gm, ";$1,$2");
    expect(parseComSheet(european, "sheet.csv")).toEqual(plain);
  });

  test("a damaged sheet is read or refused, and never crashes", () => {
    const piece = fc.constantFrom(
      "",
      ",",
      "\n",
      '"',
      "[",
      "]",
      ":",
      ";",
      "-",
      "0",
      "1e99",
      "*ones(1,9)",
      "c(3),1\n",
    );
    fc.assert(
      fc.property(fc.nat(KR4.length), fc.nat(6), piece, (at, length, text) => {
        try {
          const settings = parseComSheet(KR4.slice(0, at) + text + KR4.slice(at + length), "sheet.csv");
          expect(JSON.stringify(settings)).not.toContain("null");
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
        }
      }),
      { numRuns: 400 },
    );
  });
});

describe.skipIf(!hasShared)("against the IEEE's tool", () => {
  test("the built-in sheet is the IEEE's", () => {
    expect(parseComSheet(KR4, "")).toEqual(parseComSheet(read(shared("com", "config-100GBASE-KR4.csv")), ""));
  });

  test.each([0, 1, 2])("channel %i is within 0.06 dB for both packages", async (i) => {
    const { thru, config, fext, next, expected } = comCases(shared())[i];
    const { cases, warnings } = await com(thru, { config, fext, next });
    cases.forEach((own, k) => expect(Math.abs(own.com - expected[k])).toBeLessThan(0.06));
    expect(warnings).toEqual([]);
  });
});
