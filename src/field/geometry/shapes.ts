/** Plane geometry of conductor and dielectric outlines. */
import { extent, range } from "../../numeric/grid.js";
import type { Shape } from "./cross-section.js";

export interface Point {
  readonly x: number;
  readonly y: number;
}

export interface Segment {
  readonly from: Point;
  readonly to: Point;
}

export function distance(a: Point, b: Point): number {
  return Math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2);
}

export function pointAlong({ from, to }: Segment, t: number): Point {
  return { x: from.x + t * (to.x - from.x), y: from.y + t * (to.y - from.y) };
}

export function centreOf(shape: Shape): Point {
  return { x: shape.x, y: shape.y + shape.height / 2 };
}

export function widest(shape: Shape): number {
  return shape.kind === "trapezoid" ? Math.max(shape.width, shape.topWidth) : shape.width;
}

/** The box round some shapes. */
export function boundsOf(shapes: readonly Shape[]): {
  left: number;
  right: number;
  bottom: number;
  top: number;
} {
  const [left, right] = extent(
    shapes.flatMap((shape) => [shape.x - widest(shape) / 2, shape.x + widest(shape) / 2]),
  );
  const [bottom, top] = extent(shapes.flatMap((shape) => [shape.y, shape.y + shape.height]));
  return { left, right, bottom, top };
}

/** The corners, anticlockwise. An ellipse becomes a polygon of the same area, with a side at the bottom. */
export function outline(shape: Shape, sides: number): Point[] {
  const { x, y, width, height } = shape;
  if (shape.kind === "trapezoid") {
    return [
      { x: x - width / 2, y },
      { x: x + width / 2, y },
      { x: x + shape.topWidth / 2, y: y + height },
      { x: x - shape.topWidth / 2, y: y + height },
    ];
  }
  const step = (2 * Math.PI) / sides;
  const half = 0.5 * Math.sqrt(step / Math.sin(step));
  return range(sides).map((i) => ({
    x: x + half * width * Math.sin((i + 0.5) * step),
    y: y + height / 2 - half * height * Math.cos((i + 0.5) * step),
  }));
}

export function edgesOf(polygon: readonly Point[]): Segment[] {
  return polygon.map((from, i) => ({ from, to: polygon[(i + 1) % polygon.length] }));
}

/** Positive when the point is to the left of the segment: its distance from the line through it. */
export function offsetFrom({ from, to }: Segment, p: Point): number {
  return ((to.x - from.x) * (p.y - from.y) - (to.y - from.y) * (p.x - from.x)) / distance(from, to);
}

/** Where the foot of the perpendicular from the point falls: 0 at the segment's start, 1 at its end. */
export function footOn({ from, to }: Segment, p: Point): number {
  return ((to.x - from.x) * (p.x - from.x) + (to.y - from.y) * (p.y - from.y)) / distance(from, to) ** 2;
}

/** Whether the point is inside the convex outline with these edges. */
export function encloses(edges: readonly Segment[], p: Point): boolean {
  return edges.every((edge) => offsetFrom(edge, p) > 0);
}

/** The distance from a point to the nearest edge. */
function distanceToEdges(edges: readonly Segment[], p: Point): number {
  return Math.min(
    ...edges.map((edge) => distance(p, pointAlong(edge, Math.min(1, Math.max(0, footOn(edge, p)))))),
  );
}

/** No more than the gap between two shapes, and far quicker to find: that between their boxes, along x or y. */
export function boxGap(a: Shape, b: Shape): number {
  return Math.max(
    Math.abs(a.x - b.x) - (widest(a) + widest(b)) / 2,
    a.y - b.y - b.height,
    b.y - a.y - a.height,
  );
}

/** The gap between two conductors, each a trapezoid or a circle. Negative when they overlap. */
export function gapBetween(a: Shape, b: Shape): number {
  if (a.kind === "ellipse" && b.kind === "ellipse")
    return distance(centreOf(a), centreOf(b)) - (a.width + b.width) / 2;
  if (a.kind === "ellipse") return gapBetween(b, a);
  const edges = edgesOf(outline(a, 4));
  if (b.kind === "ellipse") {
    return (encloses(edges, centreOf(b)) ? -1 : 1) * distanceToEdges(edges, centreOf(b)) - b.width / 2;
  }
  const others = edgesOf(outline(b, 4));
  const separation = (own: Segment[], other: Segment[]): number =>
    Math.max(...own.map((edge) => Math.min(...other.map(({ from }) => -offsetFrom(edge, from)))));
  const apart = Math.max(separation(edges, others), separation(others, edges));
  if (apart <= 0) return apart;
  return Math.min(
    ...others.map(({ from }) => distanceToEdges(edges, from)),
    ...edges.map(({ from }) => distanceToEdges(others, from)),
  );
}
