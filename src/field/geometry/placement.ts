/** Where each trace lies in its stackup, so that a user can see that it is where they meant it to be. */
import { AIR } from "../materials/materials.js";
import { type CrossSection, placeLayers, signalsOf } from "./cross-section.js";
import { widest } from "./shapes.js";
import { gapToShield } from "./shield.js";

/** In metres. */
export interface Placement {
  /** The signal layer, if it is on a named one. */
  readonly layer?: string;
  /** The centre, and the underside. */
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly thickness: number;
  /** The names of the layers' materials just beneath and just over it, and of its coating. */
  readonly below: string;
  readonly above: string;
  readonly coating?: string;
  /** The distances to the nearest planes, or to the shield. */
  readonly planeBelow?: number;
  readonly planeAbove?: number;
  readonly toShield?: number;
}

export function placementsOf(section: CrossSection): Placement[] {
  const layers = placeLayers(section.layers);
  const planes = layers.filter((layer) => layer.kind === "plane");
  const materialAt = (y: number): string => {
    const layer = layers.find(({ bottom, top }) => y >= bottom && y < top);
    return layer?.kind === "dielectric" ? layer.material.name : (section.shield?.material ?? AIR).name;
  };
  return signalsOf(section).map(({ shape, layer, coating }) => {
    const { x, y, height } = shape;
    // A trace that is typed a rounding error away from a face is on it.
    const hair = 1e-6 * height;
    const [floor, ceiling] = [
      planes.findLast(({ top }) => top <= y),
      planes.find(({ bottom }) => bottom >= y),
    ];
    return {
      layer,
      x,
      y,
      width: widest(shape),
      thickness: height,
      below: materialAt(y - hair),
      above: materialAt(y + height + hair),
      coating: coating?.material.name,
      planeBelow: floor && y - floor.top,
      planeAbove: ceiling && ceiling.bottom - y - height,
      toShield: section.shield && gapToShield(shape, section.shield),
    };
  });
}
