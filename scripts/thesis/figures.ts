/** The curves of the thesis's figures, as SVG. */
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Rlgc } from "../../src/field/rlgc/rlgc.js";
import { parseGolden } from "../../src/formats/csv.js";
import { type Complex, type Network, solve, type SolveOptions, step } from "../../src/index.js";
import { leavesOf, rlgcAlong } from "../../src/line/line.js";
import { interpolate, linspace, sum } from "../../src/numeric/grid.js";
import { colourOf, type Plot } from "../../src/report/plot.js";
import { openLine, solveFields } from "../../src/workflow/solve/fields.js";
import { CHAIN, type Entry, MODAL, ONE_STEP, single, TWO_STEP, UNIFORM } from "./methods.js";
import { variant } from "../support/variants.js";
import { model } from "../support/paths.js";

const decibels = ({ re, im }: Complex): number | null =>
  re || im ? Math.max(-80, 20 * Math.log10(Math.hypot(re, im))) : null;

/** Solves a line by each method, and returns a function that plots one entry for some of them. */
async function spectra(
  name: string,
  methods: Record<string, SolveOptions>,
): Promise<(title: string, entry: Entry, labels: string[]) => Plot> {
  const networks: Record<string, Network> = {};
  for (const [label, method] of Object.entries(methods))
    networks[label] = (await solve(model(name), method)).network;
  return (title, entry, labels) => ({
    title,
    xLabel: "Frequency (GHz)",
    yLabel: "Magnitude (dB)",
    x: Array.from(networks.chain.frequencies, (f) => f / 1e9),
    series: ["chain", ...labels].map((label, i) => ({
      label,
      colour: colourOf(i),
      dashed: i > 0,
      values: entry(networks[label]).map(decibels),
    })),
  });
}

/** The thesis expands about a symmetric pair, so the skew is all perturbation: the weave's mean, with both traces alike. */
async function balancedNominal(): Promise<SolveOptions["nominal"]> {
  const { line } = await solveFields(openLine(variant("fibre-weave").text, "weave", {}).line, {});
  const spans = leavesOf(line.parts);
  const period = sum(spans.map((span) => span.length));
  return (frequency) => {
    const sections = spans.map((span) => rlgcAlong(span, frequency)(0));
    const mean = (key: keyof Rlgc, entry: number): number =>
      sum(sections.map((own, i) => (own[key].data[entry] * spans[i].length) / period));
    const rows = (key: keyof Rlgc): number[][] => {
      const [self, mutual] = [(mean(key, 0) + mean(key, 3)) / 2, mean(key, 1)];
      return [
        [self, mutual],
        [mutual, self],
      ];
    };
    return { R: rows("R"), L: rows("L"), G: rows("G"), C: rows("C") };
  };
}

async function packageSteps(data: string): Promise<(figure: string, port: number) => Plot> {
  const { time, voltages } = await step(model("package"), { stop: 4e-10, engine: "native" });
  const path = join(data, "reference", "package-step.csv");
  const reference = existsSync(path) && parseGolden(readFileSync(path, "utf8"), path);
  const x = [...linspace(0, 4e-10, 201)];
  const curve = (times: ArrayLike<number>, values: ArrayLike<number>): number[] =>
    x.map((t) => 1000 * interpolate(times, values, t));
  return (figure, port) => ({
    title: `Figure ${figure}: the package's step at port ${port}`,
    xLabel: "Time (ps)",
    yLabel: "Voltage (mV)",
    x: x.map((t) => t * 1e12),
    series: [
      { label: "subcircuit in ngspice", colour: colourOf(0), values: curve(time, voltages[port - 1]) },
      ...(reference
        ? [
            {
              label: "computed reference",
              colour: colourOf(1),
              dashed: true,
              values: curve(reference.time, reference.ports.get(port) ?? []),
            },
          ]
        : []),
    ],
  });
}

export async function thesisFigures(data: string): Promise<Record<string, Plot>> {
  const methods = { chain: CHAIN, "two steps": TWO_STEP, "one step": ONE_STEP, uniform: UNIFORM };
  const taper = await spectra("tapered-microstrip", methods);
  const pair = await spectra("random-pair", methods);
  const ten = await spectra("ten-conductors", methods);
  const nominal = await balancedNominal();
  const sections = Object.fromEntries(
    [1, 5, 10, 20].map((count) => [
      `${count} section${count > 1 ? "s" : ""}`,
      { ...TWO_STEP, sections: count, nominal },
    ]),
  );
  const weave = await spectra("fibre-weave", { chain: CHAIN, uniform: { ...UNIFORM, nominal }, ...sections });
  const transient = await packageSteps(data);
  const withUniform = ["two steps", "uniform"];
  return {
    "2.2a": taper("Figure 2.2: the taper's S11", single(1, 1), ["two steps"]),
    "2.2b": taper("Figure 2.2: the taper's S21", single(2, 1), ["two steps"]),
    "3.4a": pair("Figure 3.4: the random pair's Scd11", MODAL.Scd11, ["two steps"]),
    "3.4b": pair("Figure 3.4: the random pair's Scd21", MODAL.Scd21, ["two steps"]),
    "3.5a": pair("Figure 3.5: the random pair's Sdd11", MODAL.Sdd11, withUniform),
    "3.5b": pair("Figure 3.5: the random pair's Sdd21", MODAL.Sdd21, withUniform),
    "3.6a": pair("Figure 3.6: the random pair's Sdd11", MODAL.Sdd11, ["two steps", "one step"]),
    "3.6b": pair("Figure 3.6: the random pair's Sdd21", MODAL.Sdd21, ["two steps", "one step"]),
    "3.12a": weave("Figure 3.12: the weave's Sdd21", MODAL.Sdd21, ["20 sections", "uniform"]),
    "3.12b": weave("Figure 3.12: the weave's Scd21", MODAL.Scd21, ["20 sections"]),
    3.13: {
      ...weave("Figure 3.13: the weave's Sdd21", MODAL.Sdd21, Object.keys(sections)),
      yRange: [-70, 10],
    },
    "4.2a": ten("Figure 4.2: ten conductors, S2,2", single(2, 2), withUniform),
    "4.2b": ten("Figure 4.2: ten conductors, S1,2", single(1, 2), withUniform),
    "4.3a": ten("Figure 4.3: ten conductors, S12,2", single(12, 2), withUniform),
    "4.3b": ten("Figure 4.3: ten conductors, S11,2", single(11, 2), withUniform),
    "4.5a": transient("4.5", 1),
    "4.5b": transient("4.5", 2),
    "4.6a": transient("4.6", 7),
    "4.6b": transient("4.6", 8),
  };
}
