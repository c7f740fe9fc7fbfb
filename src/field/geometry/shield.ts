/** A tube round the conductors of a cable, centred on the origin. Its bore is round, or two half circles joined by flats. */
import { range } from "../../numeric/grid.js";
import type { Shape, Shield } from "./cross-section.js";
import { centreOf, outline, type Point } from "./shapes.js";

/** The corners of the bore, anticlockwise: a polygon of the same area, with `sides` sides if it is round. */
export function boreOf({ width, height }: Shield, sides: number): Point[] {
  const circle = outline({ kind: "ellipse", x: 0, y: -height / 2, width: height, height }, sides);
  return range(sides).map((i) => ({
    x: circle[i].x + (Math.sign(circle[i].x) * (width - height)) / 2,
    y: circle[i].y,
  }));
}

export function perimeterOf({ width, height }: Shield): number {
  return Math.PI * height + 2 * (width - height);
}

/** The distance from a conductor to the wall; negative if it reaches through. */
export function gapToShield(shape: Shape, { width, height }: Shield): number {
  const depthOf = ({ x, y }: Point): number =>
    height / 2 - Math.hypot(Math.max(0, Math.abs(x) - (width - height) / 2), y);
  return shape.kind === "ellipse"
    ? depthOf(centreOf(shape)) - shape.width / 2
    : Math.min(...outline(shape, 4).map(depthOf));
}

/** How many times more sides the bore needs than a plain circle, as charge crowds towards a conductor near the wall. */
export function crowdingOf(shield: Shield, shapes: readonly Shape[]): number {
  const gap = Math.min(...shapes.map((shape) => gapToShield(shape, shield)));
  const offCentre = shapes.some((shape) => Math.hypot(shape.x, centreOf(shape).y) > 1e-6 * shield.height);
  return offCentre ? Math.min(6, Math.max(1, Math.sqrt(shield.height / 2 / gap))) : 1;
}
