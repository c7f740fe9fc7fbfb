/** A stackup, in either order, as the solver's layers and the places that it offers to traces. */
import { formatQuantity, quote } from "../../common/text.js";
import { type Layer, type PlacedLayer, placeLayers } from "../../field/geometry/cross-section.js";
import { type Dielectric, type Metal, permittivityAt } from "../../field/materials/materials.js";
import type { Field } from "../document.js";
import type { Dimension, Made } from "./dimensions.js";
import type { Materials } from "./materials.js";
import type { LayerData, StackupData } from "./schema.js";

/** What a trace takes from the signal layer that it names. */
export interface SignalLayer {
  readonly name: string;
  /** The height of the face that its copper is built on. */
  readonly base: Made<number>;
  /** Whether the copper hangs beneath that face. */
  readonly hanging: boolean;
  readonly thickness: Made<number>;
  readonly etch?: Made<number>;
  readonly metal?: Metal;
  readonly mask?: { readonly material: Dielectric; readonly thickness: Made<number> };
}

export interface Stackup {
  /** From the bottom. */
  readonly layers: Made<Layer[]>;
  readonly signals: readonly SignalLayer[];
  /** The height of the top, if it is open to the air. */
  readonly surface?: Made<number>;
}

const KINDS = ["plane", "dielectric", "signal", "mask"] as const;
type Kind = (typeof KINDS)[number];
/** The keys that only one kind of layer has. */
const OWN_KEYS = {
  plane: [],
  dielectric: [],
  signal: ["metal", "etch", "fill"],
  mask: ["overTraces"],
} as const;

interface Entry {
  readonly kind: Kind;
  readonly field: Field<LayerData>;
  readonly thickness: Made<number>;
  /** Of a dielectric or a mask. */
  readonly material?: Dielectric;
}

function readEntry(field: Field<LayerData>, materials: Materials, dimension: Dimension): Entry {
  const kind =
    KINDS.find((key) => field.value[key] !== undefined) ??
    field
      .get("dielectric")
      .fail("missing-key", 'it is missing. A layer is a "plane", a "dielectric", a "signal" or a "mask".');
  field.forbid(
    KINDS.filter((other) => other !== kind).flatMap((other) => [other, ...OWN_KEYS[other]]),
    `"${kind}"`,
  );
  const material =
    kind === "dielectric" || kind === "mask" ? materials.dielectric(field.get(kind).need()) : undefined;
  return { kind, field, material, thickness: dimension(field.get("thickness")) };
}

/** From the bottom, whichever way they are written. */
function readEntries(
  field: Field<StackupData | undefined>,
  materials: Materials,
  dimension: Dimension,
): Entry[] {
  const { value } = field;
  const ordered = value && !Array.isArray(value) ? field.as<typeof value>() : undefined;
  const list = ordered?.get("layers") ?? field.as<LayerData[]>();
  const entries = list.items().map((item) => readEntry(item, materials, dimension));
  entries.forEach(({ kind, field: own }, i) => {
    if (kind === "mask" && i > 0 && i < entries.length - 1)
      own.fail(
        "bad-stackup",
        "a mask is the outermost layer. List it first or last, or call it a dielectric.",
      );
    if (
      kind === "signal" &&
      entries.slice(0, i).some((other) => other.field.value.signal === own.value.signal)
    )
      own.get("signal").fail("bad-stackup", "another signal layer has this name. Give each its own.");
  });
  return ordered?.value.order === "top-down" ? entries.reverse() : entries;
}

/**
 * The dielectric between the traces of a signal layer, which is none for an outer layer, and which way its copper
 * faces. Prepreg flows round the copper that a core carries, and with its resin it has the lower dk of the two.
 */
function beddingOf(
  entries: readonly Entry[],
  i: number,
  materials: Materials,
): { fill?: Dielectric; hanging: boolean } {
  const { field } = entries[i];
  const neighbours: (Entry | undefined)[] = [entries[i - 1], entries[i + 1]];
  const [below, above] = neighbours.map((entry) =>
    entry?.kind === "dielectric" ? entry.material : undefined,
  );
  if (!(below || above) || neighbours.some((entry) => entry?.kind === "plane" || entry?.kind === "signal"))
    field.fail(
      "bad-stackup",
      "a signal layer lies on a dielectric, and touches no other copper. Add the dielectric between them.",
    );
  if (!below || !above) {
    field.forbid(["fill"], "an outer layer");
    return { hanging: !below };
  }
  const named = field.get("fill").given();
  const dk = ({ permittivity }: Dielectric): number => permittivityAt(permittivity, 1e9).re;
  const fill = named ? materials.dielectric(named) : dk(below) < dk(above) ? below : above;
  return { fill, hanging: fill === below && fill !== above };
}

export function readStackup(
  field: Field<StackupData | undefined>,
  materials: Materials,
  dimension: Dimension,
): Stackup {
  const entries = readEntries(field, materials, dimension);
  const made: Made<Layer>[] = [];
  const layers: Made<Layer[]> = (d) => made.map((make) => make(d));
  const signals: SignalLayer[] = [];
  entries.forEach(({ kind, field: own, thickness, material }, i) => {
    if (kind === "plane") {
      const metal = materials.metal(own.get("plane").need());
      made.push((d) => ({ kind, metal, thickness: thickness(d) }));
      return;
    }
    const { fill = material, hanging = false } = kind === "signal" ? beddingOf(entries, i, materials) : {};
    const beneath = made.length - 1;
    if (fill) made.push((d) => ({ kind: "dielectric", material: fill, thickness: thickness(d) }));
    if (kind !== "signal") return;
    const overhead = made.length;
    const [etch, metal] = [own.get("etch").given(), own.get("metal").given()];
    const cover: Entry | undefined = entries[hanging ? i - 1 : i + 1];
    signals.push({
      name: String(own.value.signal),
      base: (d) => (hanging ? placeLayers(layers(d))[overhead].bottom : placeLayers(layers(d))[beneath].top),
      hanging,
      thickness,
      etch: etch && dimension(etch),
      metal: metal && materials.metal(metal),
      mask: cover?.kind === "mask" ? maskOf(cover, dimension) : undefined,
    });
  });
  const open = entries.at(-1)?.kind !== "plane";
  return { layers, signals, surface: open ? (d) => placeLayers(layers(d)).at(-1)?.top ?? 0 : undefined };
}

function maskOf({ field, material, thickness }: Entry, dimension: Dimension): SignalLayer["mask"] {
  const over = field.get("overTraces").given();
  return material && { material, thickness: over ? dimension(over) : thickness };
}

/** The places that a stackup offers to a trace besides its top, in words. */
export function otherPlaces(stack: readonly Layer[]): string[] {
  const layers: readonly (PlacedLayer | undefined)[] = placeLayers(stack);
  const at = (y: number): string => formatQuantity(y, "m", 5);
  return layers.flatMap((layer, i) => {
    if (layer?.kind !== "dielectric") return [];
    const [below, above, name] = [layers[i - 1], layers[i + 1], quote(layer.material.name)];
    return [
      ...(above?.kind === "dielectric" ? [`y: ${at(layer.top)} (on ${name})`] : []),
      ...(above?.kind === "plane" && below?.kind === "plane"
        ? [`inside ${name} (y from ${at(layer.bottom)} to ${at(layer.top)})`]
        : []),
      ...(!below && layers.some((own) => own?.kind === "plane")
        ? [`beneath the board (under y: ${at(layer.bottom)})`]
        : []),
    ];
  });
}
