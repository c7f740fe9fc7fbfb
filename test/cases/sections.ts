/** Cross-sections, written briefly. */
import type { Conductor, CrossSection, Inclusion, Layer } from "../../src/field/geometry/cross-section.js";
import type { Dielectric, Metal } from "../../src/field/materials/materials.js";

type More = Partial<Conductor> & { topWidth?: number };

export const [mm, um, mil] = [1e-3, 1e-6, 25.4e-6];
export const copper: Metal = { name: "copper", conductivity: 5.8e7 };
export const dielectric = (dk: number, df = 0): Dielectric => ({
  name: `dk ${dk}`,
  permittivity: { model: "constant", dk, df },
});
export const plane = (thickness = 35e-6, metal = copper): Layer => ({ kind: "plane", metal, thickness });
export const layer = (dk: number, thickness: number, df = 0): Layer => ({
  kind: "dielectric",
  material: dielectric(dk, df),
  thickness,
});
export const strip = (
  x: number,
  y: number,
  width: number,
  height: number,
  { topWidth = width, ...more }: More = {},
): Conductor => ({
  name: "strip",
  metal: copper,
  ...more,
  shape: { kind: "trapezoid", x, y, width, topWidth, height },
});
export const wire = (
  x: number,
  centre: number,
  diameter: number,
  more: Partial<Conductor> = {},
): Conductor => ({
  name: "wire",
  metal: copper,
  ...more,
  shape: { kind: "ellipse", x, y: centre - diameter / 2, width: diameter, height: diameter },
});
export const bus = (
  count: number,
  width: number,
  gap: number,
  y: number,
  height: number,
  more: More = {},
): Conductor[] =>
  Array.from({ length: count }, (_, i) =>
    strip((i - (count - 1) / 2) * (width + gap), y, width, height, more),
  );
export const section = (
  layers: Layer[],
  conductors: Conductor[],
  inclusions: Inclusion[] = [],
): CrossSection => ({ layers, conductors, inclusions });
