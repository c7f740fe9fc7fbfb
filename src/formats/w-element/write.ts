import { type RlgcModel, RLGC_KEYS } from "../../field/rlgc/rlgc.js";
import { range } from "../../numeric/grid.js";
import { type Matrix, row } from "../../numeric/matrix.js";

/**
 * A tabular W-element model, in a subcircuit that takes its length as a parameter.
 * @param name - A valid SPICE name.
 */
export function formatWElement(model: RlgcModel, name: string, frequencies: readonly number[]): string {
  const samples = frequencies.map((f) => model(f));
  const n = samples[0].L.rows;
  const triangle = (matrix: Matrix): string[] =>
    range(n).map(
      (i) =>
        `+ ${Array.from(row(matrix, i).subarray(0, i + 1), (value) => value.toExponential(9)).join(" ")}`,
    );
  const pins = ["in", "out"].map(
    (end) =>
      `+ ${range(n)
        .map((i) => `${end}${i + 1}`)
        .join(" ")} ${end}ref`,
  );
  return [
    `* ${name}: per-metre RLGC tables written by nutl`,
    ...[`.SUBCKT ${name}`, ...pins, "+ length=1"],
    ...["W1", ...pins, `+ N=${n} L=length TABLEMODEL=${name}_w`],
    `.MODEL ${name}_w W MODELTYPE=TABLE N=${n}`,
    ...RLGC_KEYS.map((key) => `+ ${key}MODEL=${name}_${key}`),
    ...RLGC_KEYS.flatMap((key) => [
      `.MODEL ${name}_${key} SP N=${n} SPACING=NONUNIFORM VALTYPE=REAL INTERPOLATION=SPLINE`,
      // HFSS and ADS give L and C at infinity too, which set the time of flight. The last row stands for it.
      ...(key === "L" || key === "C" ? ["+ INFINITY=", ...triangle(samples[samples.length - 1][key])] : []),
      `+ DATA=${frequencies.length}`,
      ...samples.flatMap((sample, k) => [`+ ${frequencies[k].toExponential(9)}`, ...triangle(sample[key])]),
    ]),
    ".ENDS",
    "",
  ].join("\n");
}
