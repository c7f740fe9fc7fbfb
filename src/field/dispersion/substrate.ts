/** What lies between surface traces and their one plane. */
import { add, type Complex, complex, div, times } from "../../numeric/complex.js";
import { type Cavity, type Conductor, dielectricsOf } from "../geometry/cross-section.js";
import { AIR, type Dielectric, dielectricAt } from "../materials/materials.js";

export interface Substrate {
  /** From the plane to the near face of the trace, in metres. */
  readonly height: number;
  /** From the plane outwards. Air makes up what the layers leave. */
  readonly slabs: readonly { readonly material: Dielectric; readonly thickness: number }[];
}

/** Whether a cavity has one plane, and dielectrics for the field to draw into. */
export function isMicrostrip(cavity: Cavity): boolean {
  return Boolean(cavity.floor) !== Boolean(cavity.ceiling) && dielectricsOf(cavity).length > 1;
}

export function substrateUnder({ shape }: Conductor, { floor, ceiling, layers }: Cavity): Substrate {
  const [from, to] = floor ? [floor.top, shape.y] : [shape.y + shape.height, ceiling?.bottom ?? Infinity];
  const slabs = layers.flatMap((layer) => {
    const thickness = Math.min(layer.top, to) - Math.max(layer.bottom, from);
    return layer.kind === "dielectric" && thickness > 0 ? [{ material: layer.material, thickness }] : [];
  });
  const air = slabs.reduce((rest, { thickness }) => rest - thickness, to - from);
  const all = [...slabs, { material: AIR, thickness: air }];
  // Faces that are typed a rounding error apart leave slivers.
  return { height: to - from, slabs: all.filter(({ thickness }) => thickness > 1e-9 * (to - from)) };
}

/** The permittivity of its layers in series, as between parallel plates. */
export function permittivityUnder({ height, slabs }: Substrate, frequency: number): Complex {
  const elastance = slabs.reduce(
    (total, { material, thickness }) =>
      add(total, div(complex(thickness), dielectricAt(material, frequency))),
    complex(0),
  );
  return times(div(complex(1), elastance), height);
}
