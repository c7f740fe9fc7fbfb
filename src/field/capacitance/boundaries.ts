/** The surfaces of a cavity at which the material changes, found by cutting every outline at every other. */
import { sortedDistinct } from "../../numeric/grid.js";
import {
  type Cavity,
  dielectricBodies,
  dielectricsOf,
  type Shape,
  signalsOf,
} from "../geometry/cross-section.js";
import {
  boundsOf,
  distance,
  edgesOf,
  encloses,
  footOn,
  offsetFrom,
  outline,
  type Point,
  pointAlong,
  type Segment,
} from "../geometry/shapes.js";

/** What lies on one side of a surface: an index into the cavity's dielectrics, or metal. */
type Medium = number | { readonly signal: number };

/** The `signal` of metal that belongs to the return path. */
export const RETURN = -1;

/** A straight piece of surface, with a dielectric on its left. */
export interface Boundary extends Segment {
  readonly left: number;
  readonly right: Medium;
}

/** How far sideways layers reach, in sizes of the structure: fields fall as a dipole's, or exponentially between planes. */
const OPEN_REACH = 60;
const CLOSED_REACH = 5;

function lateralRange(cavity: Cavity): [number, number] {
  const { left, right, bottom, top } = boundsOf(cavity.conductors.map(({ shape }) => shape));
  const heights = [
    bottom,
    top,
    ...cavity.layers.flatMap((layer) => [layer.bottom, layer.top]),
    cavity.floor?.top ?? top,
    cavity.ceiling?.bottom ?? top,
  ];
  const height = Math.max(...heights) - Math.min(...heights);
  const reach =
    cavity.floor && cavity.ceiling ? CLOSED_REACH * height : OPEN_REACH * Math.max(height, right - left);
  return [left - reach, right + reach];
}

/** Where along `edge` the other edges cross or touch it. */
function cutsOf(edge: Segment, edges: readonly Segment[], tolerance: number): number[] {
  const cuts: number[] = [];
  for (const other of edges) {
    const [a, b] = [offsetFrom(edge, other.from), offsetFrom(edge, other.to)];
    if (Math.abs(a) <= tolerance) cuts.push(footOn(edge, other.from));
    if (Math.abs(b) <= tolerance) cuts.push(footOn(edge, other.to));
    if (Math.min(a, b) < -tolerance && Math.max(a, b) > tolerance)
      cuts.push(footOn(edge, pointAlong(other, a / (a - b))));
  }
  const margin = (8 * tolerance) / distance(edge.from, edge.to);
  return [
    0,
    ...sortedDistinct(
      cuts.filter((t) => t > margin && t < 1 - margin),
      margin,
    ),
    1,
  ];
}

/**
 * The floor, or a ceiling with no floor, is left out: it acts through images.
 * @param sidesOf - How many sides stand for an ellipse.
 */
export function boundariesOf(cavity: Cavity, sidesOf: (shape: Shape) => number): Boundary[] {
  const names = dielectricsOf(cavity).map((material) => material.name);
  const signals = signalsOf(cavity);
  const [left, right] = lateralRange(cavity);
  const bodies = [
    ...dielectricBodies(cavity).map(({ shape, material }) => ({
      shape,
      medium: names.indexOf(material.name),
    })),
    ...cavity.conductors.map((conductor) => ({
      shape: conductor.shape,
      medium: { signal: signals.indexOf(conductor) },
    })),
  ].map(({ shape, medium }) => ({ medium, edges: edgesOf(outline(shape, sidesOf(shape))) }));
  const [floor, ceiling] = [cavity.floor?.top ?? -Infinity, cavity.ceiling?.bottom ?? Infinity];
  const mediumAt = (p: Point): Medium | undefined => {
    if (p.y < floor || p.x < left || p.x > right) return undefined;
    if (p.y > ceiling) return cavity.floor && { signal: RETURN };
    const layer = cavity.layers.find(({ bottom, top }) => p.y >= bottom && p.y < top);
    const background = layer?.kind === "dielectric" ? names.indexOf(layer.material.name) : 0;
    return bodies.findLast(({ edges }) => encloses(edges, p))?.medium ?? background;
  };
  // Surfaces nearer than this are one: far above rounding, and far below any thickness that is accepted.
  const tolerance =
    1e-7 * Math.min(...cavity.conductors.map(({ shape }) => Math.max(shape.width, shape.height)));
  const heights = sortedDistinct(
    [floor, ceiling, ...cavity.layers.flatMap(({ bottom, top }) => [bottom, top])].filter(Number.isFinite),
    tolerance,
  );
  const edges = [
    ...heights.map((y) => ({ from: { x: left, y }, to: { x: right, y } })),
    ...bodies.flatMap((body) => body.edges),
  ];

  // Bodies are cut where the mesh ends, so that what lies inside is kept whole.
  const far = right - left + Math.abs(cavity.conductors[0].shape.y);
  const cutters = [...edges, ...[left, right].map((x) => ({ from: { x, y: -far }, to: { x, y: far } }))];

  const found: Boundary[] = [];
  edges.forEach((edge, index) => {
    const cuts = cutsOf(edge, cutters, tolerance);
    const step = (3 * tolerance) / distance(edge.from, edge.to);
    const [nx, ny] = [(edge.from.y - edge.to.y) * step, (edge.to.x - edge.from.x) * step];
    for (let i = 1; i < cuts.length; i++) {
      const [from, to, middle] = [cuts[i - 1], cuts[i], (cuts[i - 1] + cuts[i]) / 2].map((t) =>
        pointAlong(edge, t),
      );
      const covers = (other: Segment): boolean =>
        Math.abs(offsetFrom(other, middle)) <= tolerance &&
        Math.abs(footOn(other, middle) - 0.5) < 0.5 &&
        Math.abs(offsetFrom(other, from)) <= 2 * tolerance;
      const [a, b] = [1, -1].map((side) => mediumAt({ x: middle.x + side * nx, y: middle.y + side * ny }));
      if (a === undefined || b === undefined || a === b || edges.slice(0, index).some(covers)) continue;
      if (typeof a === "number") found.push({ from, to, left: a, right: b });
      else if (typeof b === "number") found.push({ from: to, to: from, left: b, right: a });
    }
  });
  return found;
}
