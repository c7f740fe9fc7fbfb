import { describe, expect, test } from "vitest";
import { propertiesOf } from "../../src/field/rlgc/properties.js";
import { solveSection } from "../../src/field/solve-section.js";
import { fit, solve, sParameter } from "../../src/index.js";
import { largestDistance } from "../../src/numeric/complex-matrix.js";
import { symmetricEigen } from "../../src/numeric/symmetric-eigen.js";
import { DISPERSION, thinStrips } from "../cases/dispersion.js";
import { astraLine, astraRise, mslLines } from "../cases/measured-lines.js";
import { modelOf } from "../cases/models.js";
import { bus, layer, mm, plane, section, strip, um } from "../cases/sections.js";
import { testComparisons } from "../support/comparisons.js";
import { codesOf, hasShared, nutl, scratch, shared } from "../support/environment.js";
import { lineFile } from "../support/lines.js";
import { expectWithin } from "../support/numbers.js";

describe("full-wave results and published formulas", () => testComparisons(DISPERSION));

const board = [plane(), layer(4.4, mm, 0.02)];
const waveAt = (geometry, f, dispersion = true) =>
  propertiesOf(solveSection(geometry, { dispersion }).model(f), f).singles[0];
const riseOf = (geometry, f = 1e10) =>
  waveAt(geometry, f).effectivePermittivity / waveAt(geometry, f, false).effectivePermittivity - 1;
const trace = strip(0, mm, 2 * mm, 18 * um);

test("impedance stays, and dielectric loss follows the share of the field that is in the board", () => {
  const [drawn, still] = [true, false].map((dispersion) => waveAt(section(board, [trace]), 1e10, dispersion));
  const filling = ({ effectivePermittivity: dk }) => (dk - 1) / Math.sqrt(dk);
  expectWithin(drawn.impedance, still.impedance, 1e-4);
  expectWithin(drawn.dielectricLoss / still.dielectricLoss, filling(drawn) / filling(still), 3e-3);
});

test("a trace under the board disperses as one on top, a distant neighbour changes nothing, and a stripline has none", () => {
  const rise = riseOf(section(board, [trace]));
  expectWithin(riseOf(section(board.toReversed(), [strip(0, -1.053 * mm, 2 * mm, 18 * um)])), rise, 1e-3);
  expectWithin(riseOf(section(board, [trace, strip(40 * mm, mm, 0.3 * mm, 18 * um)])), rise, 5e-3);
  expect(riseOf(section([...board, layer(3, mm), plane()], [trace]))).toBe(0);
});

test("coplanar grounds, and a cover of the board's own material, each leave less to draw in", () => {
  const rise = riseOf(section(board, [trace]));
  const grounds = [-1, 1].map((side) => strip(side * 3.1 * mm, mm, 4 * mm, 18 * um, { ground: true }));
  expect(riseOf(section(board, [trace, ...grounds])) / rise).toBeLessThan(0.8);
  expect(riseOf(section([...board, layer(4.4, 2 * mm)], [trace])) / rise).toBeLessThan(0.3);
});

test("the matrices of unlike traces on two levels stay passive, and no mode passes the board's dk", () => {
  const traces = [...bus(3, 0.4 * mm, 0.1 * mm, mm, 35 * um), strip(0.3 * mm, 0.5 * mm, mm, 18 * um)];
  const { model } = solveSection(section(board, traces), { dispersion: true });
  for (const f of [1, 1e9, 3e10, 1e12]) {
    for (const matrix of Object.values(model(f)))
      expect(symmetricEigen(matrix).values.at(-1)).toBeGreaterThan(0);
    if (f > 1e9) expect((propertiesOf(model(f), f).modeDelays.at(-1) * 299792458) ** 2).toBeLessThan(4.42);
  }
});

test("a taper's phase is the integral of its cross-sections' dispersed delays", async () => {
  const tapered = JSON.parse(thinStrips(4.4, 1).text);
  Object.assign(tapered.segments[0].traces, { width: { from: 1.7 * mm, to: 2.1 * mm } });
  const [through] = sParameter((await solve(lineFile(tapered), { frequencies: [1e10] })).network, 2, 1);
  const delays = await Promise.all(
    [1.7, 1.9, 2.1].map(
      async (u) => propertiesOf((await modelOf(thinStrips(4.4, u)))(1e10), 1e10).singles[0].delay,
    ),
  );
  const phase = (2 * Math.PI * 1e10 * 0.05 * (delays[0] + 4 * delays[1] + delays[2])) / 6;
  expect(Math.hypot(through.re - Math.cos(phase), through.im + Math.sin(phase))).toBeLessThan(5e-3);
});

test.each([
  ["a thin line to 100 GHz", astraLine()],
  [
    "a thick, lossless line",
    lineFile({ ...JSON.parse(thinStrips(4.4, 2, undefined, 1.55 * mm).text), sweep: { to: 9e9 } }),
  ],
])("%s fits to a passive model within the tolerance, with no warning", async (_, line) =>
  expect(await fit(line)).toMatchObject({ passive: true, toleranceMet: true, warnings: [] }),
);

test("a dispersive line's W-element table reads back with no warning", async () => {
  const at = scratch({ "line.yaml": astraLine().text });
  expect(nutl(["rlgc", at("line.yaml"), "-o", at("line.hsp")]).status).toBe(0);
  const table = lineFile({ segments: [{ length: "20 mm", rlgc: { file: at("line.hsp") } }] });
  const [read, drawn] = await Promise.all(
    [table, astraLine()].map((line) => solve(line, { frequencies: [2e10] })),
  );
  expect(read.warnings).toEqual([]);
  expect(largestDistance(read.network.s, drawn.network.s)).toBeLessThan(2e-3);
});

test("on unlike layers, a warning says that it is an estimate", async () => {
  const stackup = [
    { plane: "copper", thickness: 35 * um },
    ...["air", "hard"].map((dielectric) => ({ dielectric, thickness: 0.3 * mm })),
  ];
  const segments = [{ length: 0.01, traces: { y: 0.6 * mm, width: mm, thickness: 18 * um } }];
  const line = lineFile({ materials: { hard: { dk: 6 } }, stackup, segments });
  expect(codesOf(await solve(line, { frequencies: [1.5e10] }))).toEqual(["microstrip-dispersion"]);
});

describe.skipIf(!hasShared)("measured lines", () => {
  test("calibrated up to 2 GHz, the MSL lines' effective dk holds to 10 GHz", async () => {
    const { samples } = await mslLines(shared(), true);
    for (const { measured, modelled } of samples) expectWithin(modelled.dk, measured.dk, 3e-3);
  });

  test("the Astra line's effective dk rises from 10 to 100 GHz as measured", async () => {
    const { measured, modelled } = await astraRise(shared(), true);
    expect(Math.abs(modelled - measured)).toBeLessThan(0.011);
  });
});
