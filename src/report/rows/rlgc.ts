/** One cross-section, as the tables that `rlgc` prints. */
import { formatNumber, formatQuantity, oneLine } from "../../common/text.js";
import type { Placement } from "../../field/geometry/placement.js";
import type { Properties, Wave } from "../../field/rlgc/properties.js";

type Table = string[][];

const UNITS = [
  ["R", "ohm/m", 1],
  ["L", "nH/m", 1e9],
  ["G", "mS/m", 1e3],
  ["C", "pF/m", 1e12],
] as const;

export function matrixTable(matrices: Readonly<Record<"R" | "L" | "G" | "C", readonly number[][]>>): Table {
  return UNITS.flatMap(([key, unit, factor]) =>
    matrices[key].map((values, i) => [
      i === 0 ? `${key} (${unit})` : "",
      ...values.map((value) => formatNumber(value * factor)),
    ]),
  );
}

function describePlace({
  layer,
  y,
  below,
  above,
  coating,
  planeBelow,
  planeAbove,
  toShield,
}: Placement): string {
  const metres = (value: number): string => formatQuantity(value, "m");
  const phrases = [
    layer !== undefined && `layer ${layer}`,
    `y = ${metres(y)}`,
    below === above ? `in ${below}` : `${below} below, ${above} above`,
    coating !== undefined && `coated with ${coating}`,
    planeBelow !== undefined && `${metres(planeBelow)} above a plane`,
    planeAbove !== undefined && `${metres(planeAbove)} below a plane`,
    toShield !== undefined && `${metres(toShield)} from the shield`,
  ];
  return oneLine(phrases.filter(Boolean).join("; "));
}

/** A row for each run of traces that lie alike. */
export function placeTable(traces: readonly Placement[]): Table {
  const places = traces.map(describePlace);
  const firsts = places.flatMap((place, i) => (place === places[i - 1] ? [] : [i]));
  return firsts.map((first, k) => {
    const last = firsts[k + 1] ?? places.length;
    return [last === first + 1 ? `Trace ${last}` : `Traces ${first + 1} to ${last}`, places[first]];
  });
}

const shown = (value: number): string => (Number.isFinite(value) ? formatNumber(value) : "-");

/** The figures that leave R and G out, and then those that have them. */
export function waveTables({ singles, pairs }: Properties): Table[] {
  const rowsOf = (figures: (wave: Wave) => number[], impedance: (wave: Wave) => number): Table => [
    ...singles.map((wave, i) => [`Trace ${i + 1}`, ...figures(wave).map(shown)]),
    ...pairs.flatMap(({ conductors, odd, even }) => [
      [`${conductors.join()} odd`, ...figures(odd).map(shown)],
      [`${conductors.join()} even`, ...figures(even).map(shown)],
      [`${conductors.join()} differential`, shown(2 * impedance(odd))],
      [`${conductors.join()} common`, shown(impedance(even) / 2)],
    ]),
  ];
  const lossless = (wave: Wave): number[] => [wave.impedance, wave.delay * 1e9, wave.effectivePermittivity];
  const lossy = ({ complexImpedance: { re, im }, ...wave }: Wave): number[] => [
    wave.impedanceMagnitude,
    (Math.atan2(im, re) * 180) / Math.PI,
    wave.phaseDelay * 1e9,
    wave.loss,
    wave.conductorLoss,
    wave.dielectricLoss,
  ];
  return [
    [["Lossless", "Z (ohm)", "Delay (ns/m)", "Effective dk"], ...rowsOf(lossless, (wave) => wave.impedance)],
    [
      ["With loss", "|Z| (ohm)", "Angle (°)", "Delay (ns/m)", "Loss (dB/m)", "in metal", "in dielectric"],
      ...rowsOf(lossy, (wave) => wave.impedanceMagnitude),
    ],
  ];
}
