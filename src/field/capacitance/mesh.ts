/** Panels on the surfaces of a cavity, graded towards corners. Each level is about 1.5 times finer. */
import { type Boundary, boundariesOf } from "./boundaries.js";
import { type Cavity, dielectricBodies, type Shape, type Shield } from "../geometry/cross-section.js";
import {
  boundsOf,
  centreOf,
  edgesOf,
  outline,
  type Point,
  pointAlong,
  type Segment,
  widest,
} from "../geometry/shapes.js";
import { boreOf, crowdingOf } from "../geometry/shield.js";
import { clearanceOf } from "../geometry/validate.js";
import { kernels } from "../kernels.js";

export const REFINEMENT = 1.5;

/** A place that needs panels of `size`, growing with the distance from a circle of `radius` round it. */
interface Feature extends Point {
  readonly radius: number;
  readonly size: number;
}

/** Divides each segment into panels that grow by `growth` times their distance from the nearest need. */
function divideSegments(
  segments: readonly Segment[],
  features: readonly Feature[],
  growth: number,
): Segment[][] {
  return kernels.scope(() => {
    const packed = kernels.put(features.flatMap(({ x, y, radius, size }) => [x, y, radius, size]));
    kernels.call.setFeatures(packed, features.length, growth);
    return segments.map((segment) => {
      const { from, to } = segment;
      const count = kernels.call.divideSegment(from.x, from.y, to.x - from.x, to.y - from.y);
      const points = Array.from(kernels.take(kernels.call.mark() >>> 0, count + 1), (t) =>
        pointAlong(segment, t),
      );
      return points.slice(1).map((end, i) => ({ from: points[i], to: end }));
    });
  });
}

function featuresOf(shape: Shape, cornerSize: number, sides: number): Feature[] {
  if (shape.kind === "trapezoid")
    return outline(shape, 4).map((corner) => ({ ...corner, radius: 0, size: cornerSize }));
  // The size is a little over a side of the polygon, so that the sides are not divided again.
  const size = (1.2 * Math.PI * Math.max(shape.width, shape.height)) / sides;
  if (shape.width === shape.height) return [{ ...centreOf(shape), radius: shape.width / 2, size }];
  return outline(shape, 8).map((point) => ({ ...point, radius: 0, size }));
}

/** The constants were chosen by trial, for the least error at a given count. */
export function meshCavity(cavity: Cavity, level: number): Boundary[] {
  const fineness = REFINEMENT ** level;
  const clearances = new Map(
    cavity.conductors.map((conductor) => [conductor.shape, clearanceOf(conductor, cavity)]),
  );
  const sidesAt = (crowding: number): number => 4 * Math.round(4 * fineness * crowding);
  const sidesOf = (shape: Shape): number => {
    // Charge on a wire crowds into an arc of about √(gap / radius) that faces its neighbour.
    const crowding = Math.min(
      6,
      Math.max(1, Math.sqrt(shape.width / 2 / (clearances.get(shape) ?? Infinity))),
    );
    return sidesAt(crowding);
  };
  const features = [
    ...[...clearances].flatMap(([shape, clearance]) => {
      const [short, long] = [widest(shape), shape.height].sort((a, b) => a - b);
      return featuresOf(
        shape,
        (0.02 * Math.min(Math.max(short, long / 200), clearance)) / fineness ** 3,
        sidesOf(shape),
      );
    }),
    ...dielectricBodies(cavity).flatMap(({ shape }) =>
      featuresOf(shape, (0.3 * Math.min(shape.width, shape.height)) / fineness ** 2, sidesOf(shape)),
    ),
  ];
  const boreSides = cavity.shield ? sidesAt(crowdingOf(cavity.shield, [...clearances.keys()])) : 0;
  const boundaries = boundariesOf(cavity, { sidesOf, boreSides });
  return divideSegments(boundaries, features, 1.1 / fineness).flatMap((panels, k) => {
    const { left, right } = boundaries[k];
    return panels.map(({ from, to }) => ({ from, to, left, right }));
  });
}

/** Where strips that face these shapes are narrowest. */
const cornersOf = (shapes: readonly Shape[]): Feature[] =>
  shapes.flatMap((shape) => featuresOf(shape, 0, 24));

/**
 * A plane at the height y, as strips that are `growth` times as wide as they are far from the nearest conductor's
 * corner. They end `reach` sizes of the structure from it.
 */
export function stripsOfPlane(
  cavity: Cavity,
  y: number,
  { growth, reach }: { growth: number; reach: number },
): Segment[] {
  const shapes = cavity.conductors.map(({ shape }) => shape);
  const { left, right, bottom, top } = boundsOf(shapes);
  const beyond = reach * Math.max(right - left, Math.abs(top - y), Math.abs(bottom - y));
  const surface = { from: { x: left - beyond, y }, to: { x: right + beyond, y } };
  return divideSegments([surface], cornersOf(shapes), growth)[0];
}

/** The same for the bore of a shield, which is a polygon of at least `sides` sides. */
export function stripsOfShield(
  cavity: Cavity,
  shield: Shield,
  { growth, sides }: { growth: number; sides: number },
): Segment[] {
  const shapes = cavity.conductors.map(({ shape }) => shape);
  const bore = boreOf(shield, 4 * Math.round((sides / 4) * crowdingOf(shield, shapes)));
  return divideSegments(edgesOf(bore), cornersOf(shapes), growth).flat();
}

export function isMetal(panel: Boundary): boolean {
  return typeof panel.right !== "number";
}
