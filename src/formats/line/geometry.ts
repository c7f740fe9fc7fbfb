/** A segment's stackup, traces and inclusions, with the file's defaults filled in. */
import type { Warning } from "../../common/errors.js";
import { formatQuantity } from "../../common/text.js";
import {
  type CrossSection,
  type Inclusion,
  type Layer,
  placeLayers,
} from "../../field/geometry/cross-section.js";
import { validateSection } from "../../field/geometry/validate.js";
import { type GeometrySegment, probePositions } from "../../line/geometry-span.js";
import { range } from "../../numeric/grid.js";
import { Field } from "../document.js";
import { KINDS } from "../units.js";
import { readShield } from "./cable.js";
import { type Dimension, dimensionReader, type Made } from "./dimensions.js";
import type { Materials } from "./materials.js";
import { jointShape, type SegmentContext } from "./profiles.js";
import type { BusData, LineData, SegmentData } from "./schema.js";
import { otherPlaces, readStackup } from "./stackup.js";
import { readConductors, type TraceLevel } from "./traces.js";

export interface GeometryContext extends SegmentContext {
  readonly root: Field<LineData>;
  readonly materials: Materials;
  /** Sizes of every trace, in place of the file's. */
  readonly traces?: BusData;
  readonly warn: (warning: Warning) => void;
}

/** Cross-sections are checked at this many even steps, and on both sides of each break. */
const CHECKS = 128;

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

/** A trace that does not say where it is goes on top, which is a guess unless the stackup has no other place. */
function guessedPlace(layers: readonly Layer[], place: string): Warning[] {
  const others = otherPlaces(layers);
  if (others.length === 0) return [];
  const top = formatQuantity(placeLayers(layers)[layers.length - 1].top, "m", 5);
  const message = `${place}: a trace has no "y" or "layer", so it lies on top of every layer, at y: ${top}. It could also be ${others.join(", or ")}. Say which.`;
  return [{ code: "trace-position", message }];
}

function traceLevels(segment: Field<SegmentData>, { root, traces }: GeometryContext): TraceLevel[] {
  const levels = [segment.get("traces").given(), root.get("traces").given()].filter(
    (level) => level !== undefined,
  );
  if (levels.length === 0)
    segment.get("traces").need('A segment needs "traces", here or at the top of the file, or "rlgc".');
  return traces ? [new Field(traces, () => levels[0].place), ...levels] : levels;
}

type Surroundings = Pick<SegmentData, "stackup" | "shield" | "twist">;

/** The segment, if it has a stackup or a shield of its own, and else the file. */
function surroundingsOf(segment: Field<Surroundings>, root: Field<Surroundings>): Field<Surroundings> {
  const chosen = segment.value.stackup || segment.value.shield ? segment : root;
  if (chosen.value.shield) chosen.forbid(["stackup"], '"shield"');
  return chosen;
}

export function readGeometry(segment: Field<SegmentData>, context: GeometryContext): GeometrySegment {
  const { root, materials, length } = context;
  const { dimension, curves } = dimensionReader(context);
  const surroundings = surroundingsOf(segment, root);
  const [stack, tube] = [surroundings.get("stackup"), surroundings.get("shield").given()];
  const shield = tube && readShield(tube, materials, dimension);
  const twist = (segment.get("twist").given() ?? surroundings.get("twist").given())?.positive(
    KINDS.length,
    context.scope,
  );
  const stackup = readStackup(stack, materials, dimension);
  const levels = traceLevels(segment, context);
  let guessed = false;
  const conductors = readConductors(levels, {
    materials,
    dimension,
    stackup,
    centred: shield !== undefined,
    onSurface: () => (guessed = true),
  });
  const inclusions = readInclusions(
    segment.get("inclusions").given() ?? root.get("inclusions"),
    materials,
    dimension,
  );

  const sectionOf: Made<CrossSection> = (d) => ({
    layers: stackup.layers(d),
    conductors: conductors.map((make) => make(d)),
    inclusions: inclusions.map((make) => make(d)),
    shield: shield?.(d),
    twist,
  });
  const dimensionsAt = (z: number): number[] => curves.map((curve) => curve.at(z));
  const geometry = { length, ...jointShape(curves, length), sectionOf, dimensionsAt };
  for (const z of curves.length > 0 ? probePositions(geometry, CHECKS) : [0]) {
    const section = sectionOf(dimensionsAt(z));
    const where = (): string => (curves.length > 0 ? ` at z = ${formatQuantity(z, "m")}` : "");
    levels[0].within(() => validateSection(section, where));
  }
  if (guessed) guessedPlace(stackup.layers(dimensionsAt(0)), stack.place).forEach(context.warn);
  return geometry;
}
