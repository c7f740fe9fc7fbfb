/** The direction in which each conductor of a segment runs. */
import { centreOf, type Point, widest } from "../field/geometry/shapes.js";
import { extent, intervalOf } from "../numeric/grid.js";
import { type GeometrySegment, sectionAt } from "./geometry-span.js";

export interface Heading {
  /** To the axis, seen from above, in radians. */
  readonly angle: number;
  /** Its length for each length of the axis. */
  readonly stretch: number;
}

/** Slopes are differences over this part of a smooth stretch: fine enough for 100 waves in it, and far above rounding. */
const STEP = 1e-4;
/** Slopes on two sides of a point that differ by more than this have a jump or a corner between them. */
const CORNER = 0.2;

function slopeOf(before: number, at: number, after: number, step: number): number {
  const [backward, forward] = [(at - before) / step, (after - at) / step];
  const gentler = Math.abs(backward) < Math.abs(forward) ? backward : forward;
  return Math.abs(forward - backward) > CORNER * (1 + Math.abs(gentler)) ? gentler : (backward + forward) / 2;
}

/**
 * A trace that moves sideways by less than w sin²θ has no stretch whose sides face each other. It is a jog, whose
 * narrowest neck runs from one inner corner to the other, and it is given the angle that leaves it so wide.
 */
function angleOf(slope: number, width: number, travel: number): number {
  const angle = Math.atan(slope);
  if (travel >= width * Math.sin(angle) ** 2) return angle;
  return Math.sign(angle) * Math.acos(Math.min(1, Math.hypot(width - travel, travel / slope) / width));
}

/** @param positions - Enough to show how far each conductor moves. */
export function headingsAlong(
  segment: GeometrySegment,
  positions: readonly number[],
): (z: number) => Heading[] {
  const centresAt = (z: number): Point[] =>
    sectionAt(segment, z).conductors.map(({ shape }) => centreOf(shape));
  const samples = positions.map(centresAt);
  const travels = samples[0].map((_, i) => {
    const [least, most] = extent(samples.map((centres) => centres[i].x));
    return most - least;
  });
  const edges = [0, ...segment.breaks, segment.length];
  return (position) => {
    const k = intervalOf(edges, position);
    const step = STEP * (edges[k + 1] - edges[k]);
    const z = Math.max(edges[k] + 2 * step, Math.min(edges[k + 1] - 2 * step, position));
    const [before, after] = [centresAt(z - step), centresAt(z + step)];
    return sectionAt(segment, z).conductors.map(({ shape }, i) => {
      const at = centreOf(shape);
      const angle = angleOf(slopeOf(before[i].x, at.x, after[i].x, step), widest(shape), travels[i]);
      return {
        angle,
        stretch: Math.hypot(1 / Math.cos(angle), slopeOf(before[i].y, at.y, after[i].y, step)),
      };
    });
  };
}
