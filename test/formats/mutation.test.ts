import fc from "fast-check";
import { expect, test } from "vitest";
import { readChannels } from "../../src/formats/check/channels.js";
import { readLimits } from "../../src/formats/check/limits.js";
import { parseCheckDocument } from "../../src/formats/check/schema.js";
import { parseGolden } from "../../src/formats/csv.js";
import { parseModel } from "../../src/formats/model-reader.js";
import { parseNetlist } from "../../src/formats/spice/netlist.js";
import { parseStudyDocument, readDistributions } from "../../src/formats/study-file.js";
import { parseTouchstone } from "../../src/formats/touchstone/read.js";
import { parseWElement } from "../../src/formats/w-element/read.js";
import { formatWElement } from "../../src/formats/w-element/write.js";
import { formatTouchstone, InputError, solve } from "../../src/index.js";
import { openLine } from "../../src/workflow/solve/fields.js";
import { inRepo, read } from "../support/environment.js";
import { randomNetwork } from "../support/random-networks.js";

const ODD = [
  "",
  "NaN",
  "1e999",
  "-1",
  "0",
  "1e9",
  "99999999999",
  "1e-300",
  "x",
  "[",
  "]",
  "{}",
  "null",
  "\n",
  "=",
  "__proto__",
];
const mutation = fc.record({
  where: fc.nat(),
  kind: fc.constantFrom("replace", "replace", "replace", "cut", "repeat"),
  odd: fc.constantFrom(...ODD),
});

function mutate(text, { where, kind, odd }) {
  const tokens = [...text.matchAll(/[\w.+-]+|\S/g)];
  if (tokens.length === 0) return text;
  const { index, 0: token } = tokens[where % tokens.length];
  return (
    text.slice(0, index) +
    (kind === "cut"
      ? token.slice(0, 1)
      : (kind === "repeat" ? `${token} ${token}` : odd) + text.slice(index + token.length))
  );
}

const network = randomNetwork({ seed: 1, ports: 2, resonances: 2, q: 9, points: 3 });
const uncommented = (...path) => read(inRepo(...path)).replace(/ *#.*/g, "");
const coefficients =
  ".model m w modeltype=rlgc n=2\n+ lo=3e-7 1e-8 3e-7\n+ co=1e-10 -1e-12 1e-10\n+ rs=1e-3 0 1e-3\n";
const finite = ({ s }) => expect(s.every(Number.isFinite)).toBe(true);
const parameters = new Map(
  ["width", "dk"].map((name, i) => [
    name,
    { value: [1e-4, 3.6][i], dimension: [1 - i, 0, 0, 0], bare: i === 1 },
  ]),
);

test.each([
  ["Touchstone 1", formatTouchstone(network), (text) => finite(parseTouchstone(text, "a.s2p").network)],
  [
    "Touchstone 2",
    formatTouchstone(network, { version: 2, format: "db" }),
    (text) => finite(parseTouchstone(text, "a.ts").network),
  ],
  ["a W-element", coefficients, (text) => parseWElement(text, "a.sp")],
  [
    "a W-element table",
    formatWElement(parseWElement(coefficients, "a").model, "m", [1e6, 1e7, 1e8, 1e9]),
    (text) => parseWElement(text, "a.sp"),
  ],
  [
    "a line of matrices",
    uncommented("models", "starters", "rlgc.yaml"),
    async (text) => finite((await solve({ text }, { frequencies: [0, 1e9] })).network),
  ],
  ["a line of geometry", uncommented("models", "fibre-weave.yaml"), (text) => openLine(text, "a.yaml", {})],
  [
    "a saved model",
    read(inRepo("test", "fixtures", "version-1", "saved.model.json")),
    (text) => parseModel(text, "a.json"),
  ],
  [
    "a check file",
    uncommented("models", "checks", "weave.yaml"),
    (text) => [readChannels, readLimits].map((reader) => reader(parseCheckDocument(text, "a.yaml"), String)),
  ],
  [
    "a study file",
    uncommented("models", "starters", "study.yaml"),
    (text) => readDistributions(parseStudyDocument(text, "a.yaml"), parameters),
  ],
  ["a waveform", "time,v1,v2\n0,0,0\n1e-12,0.5,0.1\n2e-12,1,0.2\n", (text) => parseGolden(text, "a.csv")],
  [
    "a subcircuit",
    read(inRepo("netlists", "cmos-driver.sub")),
    (text) => parseNetlist({ path: "a.sub", text }, () => ({ path: "b", text: "" })),
  ],
])("%s that is damaged gives a result or an input error", async (_name, text, use) => {
  await use(text);
  let refused = 0;
  const property = fc.asyncProperty(fc.array(mutation, { minLength: 1, maxLength: 2 }), async (mutations) => {
    try {
      await use(mutations.reduce(mutate, text));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      expect(error.message).not.toMatch(/undefined|\[object/);
      refused++;
    }
  });
  await fc.assert(property, { numRuns: Number(process.env.MUTATIONS ?? 300), endOnFailure: true });
  expect(refused).toBeGreaterThan(10);
});
