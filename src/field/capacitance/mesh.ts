/** Panels on the surfaces of a cavity, graded towards corners. Each level is about 1.5 times finer. */
import { type Boundary, boundariesOf } from "./boundaries.js";
import { type Cavity, dielectricBodies, type Shape, type Shield } from "../geometry/cross-section.js";
import {
  boundsOf,
  centreOf,
  distance,
  divide,
  edgesOf,
  outline,
  type Point,
  pointAlong,
  type Segment,
  widest,
} from "../geometry/shapes.js";
import { boreOf, crowdingOf } from "../geometry/shield.js";
import { clearanceOf } from "../geometry/validate.js";

export const REFINEMENT = 1.5;

/** A place that needs panels of `size`, growing with the distance from a circle of `radius` round it. */
interface Feature extends Point {
  readonly radius: number;
  readonly size: number;
}

/** A panel size as a function of position, growing by `growth` times the distance from the nearest need. */
function sizeField(features: readonly Feature[], growth: number): (p: Point) => number {
  const packed = Float64Array.from(features.flatMap(({ x, y, radius, size }) => [x, y, radius, size]));
  return ({ x, y }) => {
    let size = Infinity;
    for (let at = 0; at < packed.length; at += 4) {
      const dx = x - packed[at];
      // Most features are ruled out by their distance across the board alone.
      if (growth * (Math.abs(dx) - packed[at + 2]) > size) continue;
      const dy = y - packed[at + 1];
      size = Math.min(
        size,
        packed[at + 3] + growth * Math.abs(Math.sqrt(dx * dx + dy * dy) - packed[at + 2]),
      );
    }
    return size;
  };
}

function featuresOf(shape: Shape, cornerSize: number, sides: number): Feature[] {
  if (shape.kind === "trapezoid")
    return outline(shape, 4).map((corner) => ({ ...corner, radius: 0, size: cornerSize }));
  // The size is a little over a side of the polygon, so that the sides are not divided again.
  const size = (1.2 * Math.PI * Math.max(shape.width, shape.height)) / sides;
  if (shape.width === shape.height) return [{ ...centreOf(shape), radius: shape.width / 2, size }];
  return outline(shape, 8).map((point) => ({ ...point, radius: 0, size }));
}

function divideSegment(segment: Segment, sizeAt: (p: Point) => number): Segment[] {
  const length = distance(segment.from, segment.to);
  const points = divide((t) => sizeAt(pointAlong(segment, t)) / length).map((t) => pointAlong(segment, t));
  return points.slice(1).map((to, i) => ({ from: points[i], to }));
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
  const sizeAt = sizeField(features, 1.1 / fineness);
  const boreSides = cavity.shield ? sidesAt(crowdingOf(cavity.shield, [...clearances.keys()])) : 0;
  return boundariesOf(cavity, { sidesOf, boreSides }).flatMap(({ left, right, ...segment }) =>
    divideSegment(segment, sizeAt).map(({ from, to }) => ({ from, to, left, right })),
  );
}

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
  const sizeAt = sizeField(
    shapes.flatMap((shape) => featuresOf(shape, 0, 24)),
    growth,
  );
  return divideSegment(surface, sizeAt);
}

/** The same for the bore of a shield, which is a polygon of at least `sides` sides. */
export function stripsOfShield(
  cavity: Cavity,
  shield: Shield,
  { growth, sides }: { growth: number; sides: number },
): Segment[] {
  const shapes = cavity.conductors.map(({ shape }) => shape);
  const sizeAt = sizeField(
    shapes.flatMap((shape) => featuresOf(shape, 0, 24)),
    growth,
  );
  const bore = boreOf(shield, 4 * Math.round((sides / 4) * crowdingOf(shield, shapes)));
  return edgesOf(bore).flatMap((side) => divideSegment(side, sizeAt));
}

export function isMetal(panel: Boundary): boolean {
  return typeof panel.right !== "number";
}
