/** An eye as a density image, within the axes of an ordinary plot. */
import { encode } from "fast-png";
import { formatQuantity } from "../common/text.js";
import { extent, range } from "../numeric/grid.js";
import type { Density } from "../signal/eye/density.js";
import type { EyeResult } from "../signal/eye/eye.js";
import { plotSvg, unitFor } from "./plot.js";

/** From rare to common. */
const SHADES = [[198, 219, 239], [66, 146, 198], [8, 48, 107], [240, 160, 30]]; // prettier-ignore

function shadeOf(level: number): number[] {
  const position = level * (SHADES.length - 1);
  const i = Math.min(SHADES.length - 2, Math.floor(position));
  return SHADES[i].map((value, channel) =>
    Math.round(value + (position - i) * (SHADES[i + 1][channel] - value)),
  );
}

/** In base 64. */
function pngOf({ columns, rows, counts }: Density): string {
  const most = extent(counts)[1];
  const data = new Uint8Array(4 * rows * columns);
  for (const r of range(rows)) {
    for (const c of range(columns)) {
      const count = counts[r * columns + c];
      const colour = count ? [...shadeOf(Math.log(count) / Math.log(most + 1)), 255] : [255, 255, 255, 0];
      data.set(colour, 4 * ((rows - 1 - r) * columns + c));
    }
  }
  const bytes = encode({ width: columns, height: rows, data });
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
}

export function drawEye({
  density,
  unitInterval,
  rate,
  modulation,
  observed,
  bits,
  eyes,
  mask,
}: EyeResult): string {
  const { factor, unit } = unitFor(unitInterval, "s");
  const span = unitInterval * factor;
  const title = `${modulation.toUpperCase()} at ${formatQuantity(rate, "b/s")}, port ${observed.join(",")}, ${bits} bits`;
  const corners = mask ? [-mask.width, -(mask.top ?? 0), mask.top ?? 0, mask.width] : [];
  const outlines = eyes.flatMap(({ threshold }) =>
    mask
      ? [-1, 1].map((side) => [0, 1, 1, 0].map((lift) => 1e3 * (threshold + (side * lift * mask.height) / 2)))
      : [],
  );
  const plot = {
    title,
    xLabel: `Time (${unit})`,
    yLabel: "Voltage (mV)",
    x: corners.map((corner) => (corner * span) / 2),
    xRange: [-span, span] as const,
    yRange: [1e3 * density.low, 1e3 * density.high] as const,
    series: outlines.map((values, i) => ({ label: i === 0 ? "Mask" : "", values, colour: "#b3261e" })),
  };
  return plotSvg(plot, `data:image/png;base64,${pngOf(density)}`);
}
