/** The geometry of one cross-section, in metres. x runs across the board; y = 0 is the top of the lowest plane. */
import { AIR, type Dielectric, type Metal } from "../materials/materials.js";

/** `x` is the centre and `y` the underside. A rectangle has equal widths; a round wire equal width and height. */
export type Shape =
  | {
      readonly kind: "trapezoid";
      readonly x: number;
      readonly y: number;
      readonly width: number;
      readonly topWidth: number;
      readonly height: number;
    }
  | {
      readonly kind: "ellipse";
      readonly x: number;
      readonly y: number;
      readonly width: number;
      readonly height: number;
    };

export type Layer =
  | { readonly kind: "plane"; readonly metal: Metal; readonly thickness: number }
  | { readonly kind: "dielectric"; readonly material: Dielectric; readonly thickness: number };

export interface Conductor {
  /** How messages refer to it. */
  readonly name: string;
  /** The name of its signal layer, if it is on one. */
  readonly layer?: string;
  readonly metal: Metal;
  readonly shape: Shape;
  /** Part of the return path, with no ports. */
  readonly ground?: boolean;
  /** Insulation all round a wire, or a mask over the sides of a trace and its top, or its underside if `beneath`. */
  readonly coating?: {
    readonly material: Dielectric;
    readonly thickness: number;
    readonly beneath?: boolean;
  };
}

/** A body of dielectric, such as a glass bundle. It displaces the layers and any earlier inclusion. */
export interface Inclusion {
  readonly material: Dielectric;
  readonly shape: Shape;
}

/** A tube centred on the origin, which is part of the return path. `width` and `height` are those of its bore. */
export interface Shield {
  readonly metal: Metal;
  readonly width: number;
  readonly height: number;
  readonly thickness: number;
  /** What fills it, round any coatings; air if there is none. */
  readonly material?: Dielectric;
}

export interface CrossSection {
  /** Bottom to top, with air beyond. Without a plane, y = 0 is the bottom of the stack. */
  readonly layers: readonly Layer[];
  /** Those that are not grounded are numbered in this order. */
  readonly conductors: readonly Conductor[];
  readonly inclusions: readonly Inclusion[];
  /** In place of layers. */
  readonly shield?: Shield;
  /** The length in which the conductors turn once round each other. */
  readonly twist?: number;
}

export type PlacedLayer = Layer & { readonly bottom: number; readonly top: number };

export function placeLayers(layers: readonly Layer[]): PlacedLayer[] {
  const lowest = layers.findIndex((layer) => layer.kind === "plane");
  let y = -layers.slice(0, lowest + 1).reduce((total, layer) => total + layer.thickness, 0);
  return layers.map((layer, i) => {
    const bottom = y;
    y = i === lowest ? 0 : y + layer.thickness;
    return { ...layer, bottom, top: y };
  });
}

/** The dielectric bodies, each displacing those before it: inclusions, then coatings. */
export function dielectricBodies({ conductors, inclusions }: CrossSection): Inclusion[] {
  const coatings = conductors.flatMap(({ shape, coating }): Inclusion[] => {
    if (!coating) return [];
    const { material, thickness: t } = coating;
    const width = shape.width + 2 * t;
    if (shape.kind === "ellipse")
      return [{ material, shape: { ...shape, y: shape.y - t, width, height: width } }];
    const y = coating.beneath ? shape.y - t : shape.y;
    return [
      { material, shape: { ...shape, y, width, topWidth: shape.topWidth + 2 * t, height: shape.height + t } },
    ];
  });
  return [...inclusions, ...coatings];
}

/** Air, then every other dielectric that the cross-section uses, once each. */
export function dielectricsOf(section: CrossSection): Dielectric[] {
  const layers = section.layers.flatMap((layer) => (layer.kind === "dielectric" ? [layer.material] : []));
  return uniqueByName([
    AIR,
    section.shield?.material ?? AIR,
    ...layers,
    ...dielectricBodies(section).map((body) => body.material),
  ]);
}

export function metalsOf({ layers, conductors, shield }: CrossSection): Metal[] {
  const planes = layers.flatMap((layer) => (layer.kind === "plane" ? [layer.metal] : []));
  return uniqueByName([
    ...planes,
    ...(shield ? [shield.metal] : []),
    ...conductors.map((conductor) => conductor.metal),
  ]);
}

function uniqueByName<T extends { name: string }>(items: readonly T[]): T[] {
  return [...new Map(items.map((item) => [item.name, item])).values()];
}

export function signalsOf(section: CrossSection): Conductor[] {
  return section.conductors.filter((conductor) => !conductor.ground);
}

/** The space between two planes, or beyond the outer one. Planes shield each cavity from the others. */
export interface Cavity extends CrossSection {
  readonly layers: readonly PlacedLayer[];
  readonly floor?: PlacedLayer & { readonly kind: "plane" };
  readonly ceiling?: PlacedLayer & { readonly kind: "plane" };
}

/** The cavities that hold a signal conductor. */
export function cavitiesOf(section: CrossSection): Cavity[] {
  const layers = placeLayers(section.layers);
  const planes = layers.filter((layer) => layer.kind === "plane");
  return [undefined, ...planes]
    .map((floor, i): Cavity => {
      const ceiling = planes.at(i);
      const within = (y: number): boolean =>
        y > (floor?.top ?? -Infinity) && y < (ceiling?.bottom ?? Infinity);
      return {
        floor,
        ceiling,
        layers: layers.filter((layer) => within((layer.bottom + layer.top) / 2)),
        conductors: section.conductors.filter(({ shape }) => within(shape.y + shape.height / 2)),
        inclusions: section.inclusions,
        shield: section.shield,
      };
    })
    .filter((cavity) => signalsOf(cavity).length > 0);
}

/** The same geometry, with these materials in place of those of the same names. */
export function withMaterials(section: CrossSection, dielectric: Dielectric, metal: Metal): CrossSection {
  const replacements: Record<string, Dielectric | Metal> = { material: dielectric, metal };
  return JSON.parse(
    JSON.stringify(section, (key, value) =>
      Object.hasOwn(replacements, key) && value?.name === replacements[key].name ? replacements[key] : value,
    ),
  );
}
