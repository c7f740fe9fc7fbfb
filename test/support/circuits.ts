import { expect } from "vitest";
import { formatSubcircuit } from "../../src/index.js";
import { range } from "../../src/numeric/grid.js";
import { maxAbs } from "../../src/numeric/matrix.js";
import { runNgspice } from "../../src/spice/runner.js";

const ENDS = [
  (node) => `R${node} ${node} 0 1e12`,
  (node) => `R${node} ${node} 0 1e-3`,
  (node, unit) => `C${node} ${node} 0 ${unit / 200}`,
  (node, unit) => `L${node} ${node} 0 ${unit * 12}`,
  (node) => `D${node} ${node} 0 clamp`,
];

/**
 * Kicks copies of a model with a pulse of current, with each kind of end that absorbs next to nothing, and lets them
 * ring for 600 periods of the band's top. An active model would grow.
 */
export async function expectBounded(model, kinds = range(ENDS.length)) {
  const unit = 1 / model.band[1];
  const copies = kinds.map((kind) => ({ kind, nodes: range(model.ports).map((i) => `n${kind}_${i}`) }));
  const deck = [
    "* ringing",
    ...copies.flatMap(({ kind, nodes }) => [
      `X${kind} ${nodes.join(" ")} 0 dut`,
      `I${kind} 0 ${nodes[0]} PWL(0 0 ${unit} 0.04 ${2 * unit} -0.04 ${3 * unit} 0)`,
      ...nodes.map((node, i) => ENDS[i === 0 && kind === 1 ? 0 : kind](node, unit)),
    ]),
    ".model clamp D",
    `.save ${copies.map(({ nodes }) => `v(${nodes[0]})`).join(" ")}`,
    `.tran ${unit / 8} ${600 * unit} 0 ${unit / 8}`,
    formatSubcircuit(model, { name: "dut", simulator: "ngspice" }),
    ".end",
  ].join("\n");
  const { axis, voltages } = await runNgspice({
    deck,
    nodes: copies.map(({ nodes }) => nodes[0]),
    until: 600 * unit,
  });
  const half = axis.findIndex((t) => t > 300 * unit);
  for (const values of voltages)
    expect(maxAbs(values.subarray(half))).toBeLessThan(1.05 * maxAbs(values.subarray(0, half)));
}
