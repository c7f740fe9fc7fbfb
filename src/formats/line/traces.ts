/** A segment's traces, each with what it leaves out taken from the file's traces, and then from its signal layer. */
import { quote } from "../../common/text.js";
import type { Conductor, Shape } from "../../field/geometry/cross-section.js";
import { range } from "../../numeric/grid.js";
import type { Field } from "../document.js";
import { suggest } from "../suggest.js";
import type { Dimension, Made } from "./dimensions.js";
import type { Materials } from "./materials.js";
import type { BusData, TraceData } from "./schema.js";
import type { SignalLayer, Stackup } from "./stackup.js";

type Keys = BusData & TraceData;
export type TraceLevel = Field<BusData | TraceData[]>;

export interface TraceContext {
  readonly materials: Materials;
  readonly dimension: Dimension;
  readonly stackup: Stackup;
  /** Whether traces with no y are centred on y = 0, as in a shield. */
  readonly centred: boolean;
  /** Told of each trace that is put on top of the stackup because it does not say where it is. */
  readonly onSurface: () => void;
}

/** Keys that say the same thing two ways. The nearest source that gives either one decides. */
const RIVALS: readonly (readonly (keyof Keys)[])[] = [
  ["gap", "pitch"],
  ["topWidth", "etch"],
  ["width", "diameter"],
  ["y", "layer"],
];

/** The places that describe one trace, nearest first. */
class Sources {
  constructor(
    private readonly all: readonly Field<Keys>[],
    private readonly dimension: Dimension,
  ) {}

  get<Key extends keyof Keys>(key: Key): Field<NonNullable<Keys[Key]>> | undefined {
    const rivals = RIVALS.find((pair) => pair.includes(key)) ?? [key];
    const source = this.all.find((own) => rivals.some((rival) => own.value[rival] !== undefined));
    if (source?.value[key] === undefined) return undefined;
    source.forbid(
      rivals.filter((rival) => rival !== key),
      `"${key}"`,
    );
    return source.get(key) as unknown as Field<NonNullable<Keys[Key]>>;
  }

  size(
    key: "x" | "y" | "width" | "thickness" | "diameter" | "topWidth" | "etch" | "gap" | "pitch",
  ): Made<number> | undefined {
    const field = this.get(key);
    return field && this.dimension(field);
  }

  missing(key: keyof Keys, advice: string): never {
    return this.all[0].get(key).fail("missing-key", `it is missing. ${advice}`);
  }
}

function layerOf(sources: Sources, { signals }: Stackup): SignalLayer | undefined {
  const named = sources.get("layer");
  const names = signals.map(({ name }) => name);
  if (named) {
    const advice =
      names.length > 0
        ? suggest(String(named.value), names)
        : 'Add one, such as { signal: top, thickness: 1 oz }, or give "y".';
    return (
      signals[names.indexOf(String(named.value))] ??
      named.fail("unknown-layer", `the stackup has no signal layer ${quote(String(named.value))}. ${advice}`)
    );
  }
  if (sources.get("y")) return undefined;
  return signals.length > 1
    ? sources.missing("layer", `Say which signal layer the trace is on: ${names.map(quote).join(", ")}.`)
    : signals[0];
}

/** The outline at the origin, with its wide side down. */
function readOutline(sources: Sources, layer: SignalLayer | undefined): Made<Shape> {
  const diameter = sources.size("diameter");
  if (diameter) return (d) => ({ kind: "ellipse", x: 0, y: 0, width: diameter(d), height: diameter(d) });
  const width = sources.size("width") ?? sources.missing("width", 'Give it, or a round wire\'s "diameter".');
  const thickness =
    sources.size("thickness") ?? layer?.thickness ?? sources.missing("thickness", "Give it, such as 35 um.");
  const [topWidth, etch = layer?.etch] = [sources.size("topWidth"), sources.size("etch")];
  return (d) => ({
    kind: "trapezoid",
    x: 0,
    y: 0,
    width: width(d),
    topWidth: topWidth?.(d) ?? width(d) - (etch?.(d) ?? 0),
    height: thickness(d),
  });
}

/** The height of the face that a trace is built on. */
function readBase(
  sources: Sources,
  layer: SignalLayer | undefined,
  { stackup, onSurface }: TraceContext,
): Made<number> {
  const given = layer?.base ?? sources.size("y");
  if (given) return given;
  onSurface();
  return stackup.surface ?? sources.missing("y", "Give the height of the underside above the lowest plane.");
}

function turnedOver(shape: Shape): Shape {
  return shape.kind === "trapezoid" ? { ...shape, width: shape.topWidth, topWidth: shape.width } : shape;
}

/** @param offset - Its place in an evenly spaced bus, in steps from the centre. */
function readTrace(
  sources: Sources,
  fallbackName: string,
  offset: number,
  context: TraceContext,
): Made<Conductor> {
  const { materials, dimension } = context;
  const layer = layerOf(sources, context.stackup);
  const [base, outline] = [readBase(sources, layer, context), readOutline(sources, layer)];
  const [named, coat, label] = [sources.get("metal"), sources.get("coating"), sources.get("name")];
  const metal = named ? materials.metal(named) : (layer?.metal ?? materials.copper);
  const coating = coat
    ? { material: materials.dielectric(coat.get("material")), thickness: dimension(coat.get("thickness")) }
    : layer?.mask;
  const [x, centred] = [sources.size("x"), context.centred && !sources.get("y")];
  const [gap, pitch] = offset === 0 ? [] : [sources.size("gap"), sources.size("pitch")];
  if (offset !== 0 && !gap && !pitch) sources.missing("gap", 'Several traces need a "gap" or a "pitch".');
  const [name, ground, hanging] = [
    label ? quote(label.value) : fallbackName,
    sources.get("ground")?.value,
    layer?.hanging,
  ];
  return (d) => {
    const upright = outline(d);
    const step = pitch?.(d) ?? (gap ? gap(d) + upright.width : 0);
    const y = base(d) - (hanging ? 1 : centred ? 0.5 : 0) * upright.height;
    const shape = { ...(hanging ? turnedOver(upright) : upright), x: (x?.(d) ?? 0) + offset * step, y };
    const coated = coating && {
      material: coating.material,
      thickness: coating.thickness(d),
      beneath: hanging,
    };
    return { name, layer: layer?.name, metal, ground, shape, coating: coated };
  };
}

/** @param levels - The segment's `traces`, then the file's, whichever are given. */
export function readConductors(levels: readonly TraceLevel[], context: TraceContext): Made<Conductor>[] {
  const list = levels.findIndex((level) => Array.isArray(level.value));
  const listed = levels[list]?.items().length as number | undefined;
  for (const level of levels.slice(0, Math.max(0, list)))
    level.as<BusData>().forbid(["count", "gap", "pitch"], "the file's list of traces");
  const sourcesOf = (i: number): Sources => {
    const own = levels.flatMap((level): unknown[] =>
      !Array.isArray(level.value) ? [level] : level.value.length === listed ? [level.items()[i]] : [],
    );
    return new Sources(own as Field<Keys>[], context.dimension);
  };
  const count = listed ?? sourcesOf(0).get("count")?.value ?? 1;
  return range(count).map((i) =>
    readTrace(sourcesOf(i), `trace ${i + 1}`, listed ? 0 : i - (count - 1) / 2, context),
  );
}
