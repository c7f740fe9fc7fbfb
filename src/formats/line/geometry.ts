/** A segment's stackup, traces and inclusions, with the file's defaults filled in. */
import { formatQuantity, quote } from "../../common/text.js";
import {
  type Conductor,
  type CrossSection,
  type Inclusion,
  type Layer,
  placeLayers,
  type Shape,
} from "../../field/geometry/cross-section.js";
import { validateSection } from "../../field/geometry/validate.js";
import { type GeometrySegment, probePositions } from "../../line/geometry-span.js";
import { range } from "../../numeric/grid.js";
import type { Field } from "../document.js";
import { KINDS } from "../units.js";
import type { Materials } from "./materials.js";
import { type Curve, jointShape, readCurve, type SegmentContext } from "./profiles.js";
import type { BusData, LineData, ProfileData, SegmentData, TraceData } from "./schema.js";

/** Something made from the values of the dimensions that vary. */
type Made<T> = (dimensions: readonly number[]) => T;
type Dimension = (field: Field<ProfileData>) => Made<number>;
type TraceSource = Field<BusData & TraceData>;

/** Keys that say the same thing two ways. The nearest source that gives either one decides. */
const RIVALS = [
  ["gap", "pitch"],
  ["topWidth", "etch"],
  ["width", "diameter"],
] as const;
/** Cross-sections are checked at this many even steps, and on both sides of each break. */
const CHECKS = 128;

function lookUp<Key extends keyof (BusData & TraceData)>(
  sources: readonly TraceSource[],
  key: Key,
): Field<NonNullable<(BusData & TraceData)[Key]>> | undefined {
  const rivals: readonly (keyof (BusData & TraceData))[] = RIVALS.find((pair) =>
    pair.some((own) => own === key),
  ) ?? [key];
  const source = sources.find((own) => rivals.some((rival) => own.value[rival] !== undefined));
  if (source?.value[key] === undefined) return undefined;
  source.forbid(
    rivals.filter((rival) => rival !== key),
    `"${key}"`,
  );
  return source.get(key) as Field<NonNullable<(BusData & TraceData)[Key]>>;
}

function readLayers(
  stackup: Field<LineData["stackup"]>,
  materials: Materials,
  dimension: Dimension,
): Made<Layer>[] {
  return stackup.items().map((layer): Made<Layer> => {
    const [plane, thickness] = [layer.get("plane").given(), dimension(layer.get("thickness"))];
    if (plane) {
      layer.forbid(["dielectric"], '"plane"');
      const metal = materials.metal(plane);
      return (d) => ({ kind: "plane", metal, thickness: thickness(d) });
    }
    const material = materials.dielectric(
      layer.get("dielectric").need('A layer is a "plane" or a "dielectric".'),
    );
    return (d) => ({ kind: "dielectric", material, thickness: thickness(d) });
  });
}

interface TraceContext {
  readonly materials: Materials;
  readonly dimension: Dimension;
  /** The top of the stackup, if it is open to the air. */
  readonly surface?: Made<number>;
}

/** One trace at x = 0. */
function readTrace(
  sources: readonly TraceSource[],
  { materials, dimension, surface }: TraceContext,
): Made<Omit<Conductor, "name">> {
  const optional = (
    key: "y" | "width" | "thickness" | "diameter" | "topWidth" | "etch",
  ): Made<number> | undefined => {
    const field = lookUp(sources, key);
    return field && dimension(field);
  };
  const needed = (key: "y" | "width" | "thickness", advice: string): Made<number> =>
    optional(key) ?? sources[0].get(key).fail("missing-key", `it is missing. ${advice}`);
  const y =
    optional("y") ?? surface ?? needed("y", "Give the height of the underside above the lowest plane.");
  const diameter = optional("diameter");
  let shape: Made<Shape>;
  if (diameter) shape = (d) => ({ kind: "ellipse", x: 0, y: y(d), width: diameter(d), height: diameter(d) });
  else {
    const [width, thickness] = [
      needed("width", 'Give it, or a round wire\'s "diameter".'),
      needed("thickness", "Give it, such as 35 um."),
    ];
    const [topWidth = width, etch] = [optional("topWidth"), optional("etch")];
    shape = (d) => ({
      kind: "trapezoid",
      x: 0,
      y: y(d),
      width: width(d),
      topWidth: topWidth(d) - (etch?.(d) ?? 0),
      height: thickness(d),
    });
  }
  const [named, coat] = [lookUp(sources, "metal"), lookUp(sources, "coating")];
  const metal = named ? materials.metal(named) : materials.copper;
  const coating = coat && {
    material: materials.dielectric(coat.get("material")),
    thickness: dimension(coat.get("thickness")),
  };
  const ground = lookUp(sources, "ground")?.value;
  return (d) => ({
    metal,
    ground,
    shape: shape(d),
    coating: coating && { material: coating.material, thickness: coating.thickness(d) },
  });
}

/** @param levels - The segment's `traces`, then the file's, whichever are given. */
function readConductors(
  levels: readonly Field<BusData | TraceData[]>[],
  context: TraceContext,
): Made<Conductor>[] {
  const lists = levels.filter((level) => Array.isArray(level.value));
  const listed = lists[0]?.items().length;
  const sourcesOf = (i: number): TraceSource[] =>
    levels.flatMap((level) =>
      !Array.isArray(level.value) ? [level] : level.value.length === listed ? [level.items()[i]] : [],
    ) as TraceSource[];
  if (listed && levels[0] !== lists[0])
    (levels[0] as TraceSource).forbid(["count", "gap", "pitch"], "the file's list of traces");
  const count = listed ?? lookUp(sourcesOf(0), "count")?.value ?? 1;
  return range(count).map((i) => {
    const sources = sourcesOf(i);
    const trace = readTrace(sources, context);
    const [x, gap, pitch] = (["x", "gap", "pitch"] as const).map((key) => {
      const field = key === "x" || !listed ? lookUp(sources, key) : undefined;
      return field && context.dimension(field);
    });
    if (count > 1 && !listed && !gap && !pitch)
      sources[0].get("gap").fail("missing-key", 'it is missing. Several traces need a "gap" or a "pitch".');
    const label = lookUp(sources, "name")?.value;
    const name = label === undefined ? `trace ${i + 1}` : quote(label);
    return (d) => {
      const own = trace(d);
      const step = pitch?.(d) ?? (gap ? gap(d) + own.shape.width : 0);
      return { ...own, name, shape: { ...own.shape, x: (x?.(d) ?? 0) + (i - (count - 1) / 2) * step } };
    };
  });
}

function readInclusions(
  field: Field<LineData["inclusions"]>,
  materials: Materials,
  dimension: Dimension,
): Made<Inclusion>[] {
  return field.items().flatMap((item) => {
    const { count = 1, shape: kind } = item.value;
    const material = materials.dielectric(item.get("material"));
    const [x, y, width, height] = (["x", "y", "width", "height"] as const).map((key) =>
      dimension(item.get(key)),
    );
    const pitch = count > 1 ? dimension(item.get("pitch").need("A row of inclusions needs it.")) : () => 0;
    return range(count).map((i): Made<Inclusion> => (d) => {
      const box = { x: x(d) + (i - (count - 1) / 2) * pitch(d), y: y(d), width: width(d), height: height(d) };
      return {
        material,
        shape: kind === "ellipse" ? { kind, ...box } : { kind: "trapezoid", ...box, topWidth: box.width },
      };
    });
  });
}

export function readGeometry(
  segment: Field<SegmentData>,
  root: Field<LineData>,
  materials: TraceContext["materials"],
  context: SegmentContext,
): GeometrySegment {
  const curves: Curve[] = [];
  // The traces of a bus share one field, and so one curve.
  const known = new Map<string, Made<number>>();
  const dimension: Dimension = (field) => {
    if (!known.has(field.key)) {
      const curve = readCurve(field, KINDS.size, context);
      const [index, value] = [curve.varies ? curves.push(curve) - 1 : -1, curve.at(0)];
      known.set(field.key, curve.varies ? (d) => d[index] : () => value);
    }
    return known.get(field.key) as Made<number>;
  };
  const stackup = segment.get("stackup").given() ?? root.get("stackup");
  const layers = readLayers(stackup, materials, dimension);
  const open = stackup.value?.at(-1)?.dielectric !== undefined;
  const surface: Made<number> | undefined = open
    ? (d) => placeLayers(layers.map((layer) => layer(d)))[layers.length - 1].top
    : layers.length === 0
      ? () => 0
      : undefined;
  const levels = [segment.get("traces").given(), root.get("traces").given()].filter(
    (level) => level !== undefined,
  );
  if (levels.length === 0)
    segment.get("traces").need('A segment needs "traces", here or at the top of the file, or "rlgc".');
  const conductors = readConductors(levels, { materials, dimension, surface });
  const inclusions = readInclusions(
    segment.get("inclusions").given() ?? root.get("inclusions"),
    materials,
    dimension,
  );

  const sectionOf: Made<CrossSection> = (d) => ({
    layers: layers.map((make) => make(d)),
    conductors: conductors.map((make) => make(d)),
    inclusions: inclusions.map((make) => make(d)),
  });
  const geometry = {
    length: context.length,
    ...jointShape(curves, context.length),
    sectionOf,
    dimensionsAt: (z: number) => curves.map((curve) => curve.at(z)),
  };
  for (const z of curves.length > 0 ? probePositions(geometry, CHECKS) : [0]) {
    const section = sectionOf(geometry.dimensionsAt(z));
    levels[0].within(() =>
      validateSection(section, () => (curves.length > 0 ? ` at z = ${formatQuantity(z, "m")}` : "")),
    );
  }
  return geometry;
}
