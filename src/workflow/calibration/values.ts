/** The three values that calibration fits, to and from the materials that hold them. */
import { formatNumber } from "../../common/text.js";
import {
  type Dielectric,
  type Metal,
  permittivityAt,
  type Roughness,
  WIDEBAND_CORNERS,
  widebandDebye,
} from "../../field/materials/materials.js";

export const VALUES = ["dk", "df", "roughness"] as const;
export type Value = (typeof VALUES)[number];
/** The roughness is Hammerstad's rms in metres, or the surface ratio of a metal with Huray's model. */
export type Values = Record<Value, number>;

export interface MaterialPair {
  readonly dielectric: Dielectric;
  readonly metal: Metal;
}

/** The frequency of dk and df, in Hz. */
const AT = 1e9;

export function valuesOf({ dielectric, metal: { roughness } }: MaterialPair): Values {
  const { re, im } = permittivityAt(dielectric.permittivity, AT);
  return {
    dk: re,
    df: -im / re,
    roughness: roughness?.model === "huray" ? roughness.ratio : (roughness?.rms ?? 0),
  };
}

function cornersOf({ permittivity }: Dielectric): { from: number; to: number } {
  return permittivity.model === "wideband"
    ? { from: permittivity.lowCorner, to: permittivity.highCorner }
    : WIDEBAND_CORNERS;
}

export function withValues({ dielectric, metal }: MaterialPair, { dk, df, roughness }: Values): MaterialPair {
  const rough: Roughness =
    metal.roughness?.model === "huray"
      ? { ...metal.roughness, ratio: roughness }
      : { model: "hammerstad", rms: roughness };
  // The optimiser may step where the loss is more than this permittivity can carry.
  const mostLoss = 0.15 * (1 - 0.9 / dk);
  const permittivity = widebandDebye({ dk, df: Math.min(df, mostLoss), at: AT, ...cornersOf(dielectric) });
  return {
    dielectric: { ...dielectric, permittivity },
    metal: { ...metal, roughness: roughness > 0 ? rough : undefined },
  };
}

function formatRoughness(roughness: Roughness): string {
  const size = (value: number): string => `${formatNumber(value * 1e6)} um`;
  return roughness.model === "huray"
    ? `{ model: huray, radius: ${size(roughness.radius)}, ratio: ${formatNumber(roughness.ratio)} }`
    : `{ model: hammerstad, rms: ${size(roughness.rms)} }`;
}

/** A line file's `materials` block. */
export function formatMaterials(pair: MaterialPair): string {
  const { dielectric, metal } = pair;
  const { dk, df } = valuesOf(pair);
  const { from, to } = cornersOf(dielectric);
  const entry = (name: string, keys: readonly (string | false | undefined)[]): string =>
    `  ${/^[A-Za-z][\w-]*$/.test(name) ? name : JSON.stringify(name)}: { ${keys.filter(Boolean).join(", ")} }\n`;
  const board = entry(dielectric.name, [
    `dk: ${formatNumber(dk, 5)}, df: ${formatNumber(df)}, at: 1 GHz`,
    (from !== WIDEBAND_CORNERS.from || to !== WIDEBAND_CORNERS.to) && `from: ${from}, to: ${to}`,
    dielectric.conductivity !== undefined && `conductivity: ${dielectric.conductivity} S/m`,
  ]);
  const foil = entry(metal.name, [
    `conductivity: ${metal.conductivity.toExponential()}`,
    metal.roughness && `roughness: ${formatRoughness(metal.roughness)}`,
  ]);
  return `materials:\n${board}${foil}`;
}
