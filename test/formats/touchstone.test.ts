import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { decodeText } from "../../src/formats/text.js";
import { NumberList } from "../../src/formats/touchstone/numbers.js";
import { parseTouchstone } from "../../src/formats/touchstone/read.js";
import { formatTouchstone } from "../../src/formats/touchstone/write.js";
import { renormalise } from "../../src/network/network.js";
import { largestDistance } from "../../src/numeric/complex-matrix.js";
import { codesOf } from "../support/environment.js";
import { largestGap } from "../support/numbers.js";
import { randomNetwork } from "../support/random-networks.js";

const networkOf = (text, file = "a.s2p") => parseTouchstone(text, file).network;
const realParts = (network) => [...network.s.filter((_, at) => at % 2 === 0)];
const expectReal = (network, values) =>
  expect(largestGap(realParts(renormalise(network)), values)).toBeLessThan(1e-12);
const RECORDS = "1 0.1 0 0.2 0 0.3 0 0.4 0\n2 0.1 0 0.2 0 0.3 0 0.4 0\n";
const PLAIN = `# GHz S RI R 50\n${RECORDS}`;
const version2 = (ports, keywords, data, parameter = "S") =>
  `[Version] 2.1\n# GHz ${parameter} RI R 50\n[Number of Ports] ${ports}\n${keywords}\n[Network Data]\n${data}\n[End]\n`;

describe("the option line", () => {
  test.each(["#MHz S RI R 75", "# r 75 ri s mhz", "  #\tRI MHZ R75.0 ! comment"])(
    "%j is read by content",
    (line) => {
      expect(networkOf(`${line}\n${RECORDS}`)).toMatchObject({
        frequencies: Float64Array.of(1e6, 2e6),
        references: [75, 75],
      });
    },
  );

  test.each([
    ["# MHs S RI", '"mhs" is not an option'],
    ["# GHz S RI R 0", "above zero"],
    ["# GHz MHz S RI", "twice"],
  ])("%j is refused", (line, message) => {
    expect(() => networkOf(`! note\n${line}\n${RECORDS}`)).toThrow(new RegExp(`a.s2p:2: .*${message}`));
  });
});

test("a two-port goes by columns unless it says 12_21, and larger ones by rows", () => {
  expect(realParts(networkOf(PLAIN)).slice(0, 4)).toEqual([0.1, 0.3, 0.2, 0.4]);
  expect(realParts(networkOf(version2(2, "[Two-Port Data Order] 12_21", RECORDS))).slice(0, 4)).toEqual([
    0.1, 0.2, 0.3, 0.4,
  ]);
  expect(realParts(networkOf("# RI\n1 1 0 2 0 3 0\n4 0 5 0 6 0\n7 0 8 0 9 0\n", "a.s3p"))).toEqual([
    1, 2, 3, 4, 5, 6, 7, 8, 9,
  ]);
});

test("what is written reads back, in each version and format, through comments, tabs and rewrapping", () => {
  const options = fc.record({ version: fc.constantFrom(1, 2), format: fc.constantFrom("ri", "ma", "db") });
  fc.assert(
    fc.property(fc.nat(), fc.integer({ min: 1, max: 9 }), options, (seed, ports, own) => {
      const references = Array.from({ length: ports }, (_, i) => (own.version === 2 ? 20 + 10 * i : 75));
      const network = {
        ...randomNetwork({ seed, ports, resonances: 2, q: 9, noise: 0.01, points: 4 }),
        references,
      };
      const text = formatTouchstone(network, { ...own, comments: ["Port Impedance 1 0\n# MHz"] });
      const found = networkOf(text.replaceAll("\n  ", " ! note\r\n\r\n\t"), `a.s${ports}p`);
      expect(found).toMatchObject({ frequencies: network.frequencies, references });
      expect(largestDistance(found.s, network.s)).toBeLessThanOrEqual(own.format === "ri" ? 0 : 1e-14);
    }),
  );
});

test("the quick number reader agrees with the language's own", () => {
  fc.assert(
    fc.property(
      fc.double({ noNaN: true, noDefaultInfinity: true, min: -1e300, max: 1e300 }),
      fc.double({ noNaN: true, min: -1e4, max: 1e4 }),
      fc.integer({ min: 0, max: 18 }),
      (wide, usual, digits) => {
        const tokens = [
          wide.toExponential(digits),
          usual.toFixed(digits),
          usual.toExponential(digits).toUpperCase(),
        ];
        const list = new NumberList();
        list.read(tokens.join(" "), 0, tokens.join(" ").length, 1);
        expect([...list.values.subarray(0, 3)]).toEqual(tokens.map(Number));
      },
    ),
    { numRuns: 2000 },
  );
});

describe("other parameters", () => {
  // 50 ohm in series, then 50 ohm to ground.
  const expected = [0.2, 0.4, 0.4, -0.2];
  test.each([
    ["Z", [100, 50, 50, 50], [2, 1, 1, 1]],
    ["Y", [0.02, -0.02, -0.02, 0.04], [1, -1, -1, 2]],
    ["H", [50, -1, 1, 0.02], [1, -1, 1, 1]],
    ["G", [0.01, 0.5, -0.5, 25], [0.5, 0.5, -0.5, 0.5]],
  ])(
    "%s of a divider gives its S, in ohms in version 2 and normalised in version 1",
    (parameter, absolute, normalised) => {
      const record = (values) => `1 ${values.join(" 0 ")} 0\n`;
      expectReal(networkOf(version2(2, "[Reference] 30\n 90", record(absolute), parameter)), expected);
      expectReal(networkOf(`# ${parameter} RI R 50\n${record(normalised)}`), expected);
    },
  );
});

test("triangles fill their mirror", () => {
  const data = "1 1 0 2 0 3 0 4 0 5 0 6 0";
  expect(realParts(networkOf(version2(3, "[Matrix Format] Lower", data)))).toEqual([
    1, 2, 4, 2, 3, 5, 4, 5, 6,
  ]);
  expect(realParts(networkOf(version2(3, "[Matrix Format] upper", data)))).toEqual([
    1, 2, 3, 2, 4, 5, 3, 5, 6,
  ]);
});

test("mixed mode becomes single-ended, past an indented version and an information block", () => {
  const text = ` ${version2(2, "[Begin Information]\n[Maker] 1 2\n[End Information]\n[Two-Port Data Order] 12_21\n[Mixed-Mode Order] D2,1 C2,1", "1 0.6 0 0.1 0 0.1 0 0.2 0")}`;
  expectReal(networkOf(text), [0.3, -0.2, -0.2, 0.5]);
  expect(() => networkOf(text.replace("C2,1", "S1"))).toThrow("does not cover port");
});

test("noise blocks are passed over", () => {
  expect(networkOf(`${PLAIN}! noise\n1 0.7 0.6 69 0.38\n2 2.7 0.4 -33 0.4\n`).frequencies).toHaveLength(2);
  expect(networkOf(version2(2, "", `${RECORDS}[Noise Data]\n4 0.7 0.6 69 19`)).frequencies).toHaveLength(2);
});

describe("HFSS port impedances", () => {
  const matched = (comment) => `# GHz S RI\n1 0 0 0 0 0 0 0 0\n! Gamma ! 0 1 0 1\n${comment}\n`;
  test.each([
    "! Port Impedance75 0 25 0",
    "! Port Impedance 75 0\n!   25 0",
    "! Port Impedance 75 0 0 0\n! 0 0 25 0",
  ])("%j is renormalised, and said so", (comment) => {
    const result = parseTouchstone(matched(comment), "a.s2p");
    expectReal(result.network, [0.2, 0, 0, -1 / 3]);
    expect(codesOf(result)).toEqual(["renormalised"]);
  });

  test("a complex one is the load that a matched port shows", () => {
    const { s } = networkOf(matched("! Port Impedance 50 -50 50 0"));
    expect([s[0], s[1]]).toEqual([expect.closeTo(0.2, 12), expect.closeTo(-0.4, 12)]);
  });

  test("a zero one is refused", () =>
    expect(() => networkOf(matched("! Port Impedance 50 0 0 0"))).toThrow("a.s2p:4"));
});

test("version 1 cannot be given unequal references", () => {
  expect(() => formatTouchstone({ ...networkOf(PLAIN), references: [50, 75] })).toThrow("one reference");
});

describe("irregular files with one meaning are read", () => {
  const expected = networkOf(PLAIN);
  test.each([
    ["decimal commas", PLAIN.replaceAll(".", ","), "a.s2p", []],
    ["commas between numbers", PLAIN.replace(/(?<=\d) (?=\d)/g, ", "), "a.s2p", []],
    ["old Mac line endings", PLAIN.replaceAll("\n", "\r"), "a.s2p", []],
    ["no extension", PLAIN, "data", []],
    ["the wrong extension", PLAIN, "a.s4p", ["wrong-extension"]],
    ["rows out of order and repeated", PLAIN + RECORDS, "a.s2p", ["frequency-order"]],
  ])("%s", (_name, text, file, codes) => {
    const result = parseTouchstone(text, file);
    expect(result.network).toEqual(expected);
    expect(codesOf(result)).toEqual(codes);
  });

  test.each([
    Buffer.from(`\uFEFF! µ\n${PLAIN}`),
    Buffer.from(`! µ\n${PLAIN}\x1a`, "latin1"),
    Buffer.from(`\uFEFF${PLAIN}`, "utf16le"),
    Buffer.from(PLAIN, "utf16le").swap16(),
  ])("encoding %#", (bytes) => expect(networkOf(decodeText(bytes))).toEqual(expected));
});

test.each([
  [
    "a repeated frequency with other values",
    `${PLAIN}2 0.5 0 0.2 0 0.3 0 0.4 0\n`,
    /:4: 2 GHz is also on line 3/,
  ],
  ["a missing number", PLAIN.replace(" 0.2", ""), /:2: this record does not have the 9 numbers/],
  ["a word", PLAIN.replace("0.3", "NaN"), /:2: "NaN" is not a finite number/],
  [
    "fewer points than promised",
    version2(2, "[Number of Frequencies] 3", RECORDS),
    /3 frequencies are promised/,
  ],
  ["a huge count", version2(1e9, "", RECORDS), /from 1 to 256/],
  ["no data", "# GHz S RI\n", /no network data/],
])("%s is refused with its cause", (_name, text, message) => expect(() => networkOf(text)).toThrow(message));

test.each([1, 2, 3, 4])(
  "a %i-port cut in the middle of a record is an error, wherever the cut falls",
  (ports) => {
    const text = formatTouchstone(randomNetwork({ seed: 1, ports, resonances: 2, q: 9, points: 3 }));
    const tokens = [...text.matchAll(/\S+/g)].slice(6);
    tokens.forEach((token, i) => {
      if ((i + 1) % (1 + 2 * ports * ports) !== 0)
        expect(
          () => networkOf(`${text.slice(0, token.index + token[0].length)}\n`, `a.s${ports}p`),
          `after ${i + 1} numbers`,
        ).toThrow("record");
    });
  },
);
