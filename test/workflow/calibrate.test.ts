import { expect, test } from "vitest";
import { calibrate, rlgc, solve } from "../../src/index.js";
import { codesOf, failureOf } from "../support/environment.js";
import { idealSegment, lineFile } from "../support/lines.js";
import { expectWithin } from "../support/numbers.js";

const boardOf = (materials, segments) =>
  lineFile({
    materials,
    stackup: [
      { plane: "copper", thickness: "18 um" },
      { dielectric: "core", thickness: "0.2 mm" },
    ],
    traces: { width: "0.4 mm", thickness: "18 um" },
    segments,
  });
const materialsOf = (dk, df, roughness) => ({ core: { dk, df }, copper: { conductivity: 5.8e7, roughness } });

/** Both lengths, between a pair of unlike connectors. */
function measure(materials, from, to) {
  const frequencies = Array.from({ length: 200 }, (_, k) => from + ((to - from) * k) / 199);
  return Promise.all(
    [0.05, 0.12].map(
      async (length) =>
        (
          await solve(boardOf(materials, [idealSegment(42, 2e-11), { length }, idealSegment(61, 3e-11)]), {
            frequencies,
          })
        ).network,
    ),
  );
}

test.each([
  [{ rms: 0.8e-6 }, { rms: 0 }, 0.8e-6],
  [{ radius: 0.5e-6, ratio: 1.7 }, { radius: 0.5e-6, ratio: 0.5 }, 1.7],
])("known values come back to 1 %, through the connectors: %j", async (roughness, guess, expected) => {
  const truth = materialsOf(3.8, 0.009, roughness);
  const start = boardOf(materialsOf(4.4, 0.02, guess), [{ length: 0.05 }]);
  const result = await calibrate(start, {
    measurements: await measure(truth, 3e9, 3e10),
    lengths: [0.05, 0.12],
  });
  [
    [result.dk, 3.8],
    [result.df, 0.009],
    [result.roughness, expected],
  ].forEach(([found, value]) => expectWithin(found, value, 0.01));
  const pasted = {
    text: `${Object.entries(JSON.parse(start.text))
      .filter(([key]) => key !== "materials")
      .map(([key, value]) => `${key}: ${JSON.stringify(value)}`)
      .join("\n")}\n${result.materials}`,
  };
  const lossOf = async (line) => (await rlgc(line, { frequency: 1e10 })).singles[0].loss;
  expectWithin(await lossOf(pasted), await lossOf(boardOf(truth, [{ length: 1 }])), 0.005);
});

test("over a narrow band it says that df and roughness cannot be told apart", async () => {
  const materials = materialsOf(3.8, 0.009, { rms: 0.8e-6 });
  const options = { measurements: await measure(materials, 4e9, 5e9), lengths: [0.05, 0.12] };
  const line = boardOf(materials, [{ length: 0.05 }]);
  const result = await calibrate(line, options);
  expect(result.confounded).toContainEqual(["df", "roughness"]);
  expect(codesOf(result)).toContain("confounded");
  expect((await failureOf(() => calibrate(line, { ...options, lengths: [0.12, 0.05] }))).message).toContain(
    "order of the files",
  );
});
