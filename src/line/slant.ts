/**
 * Traces at an angle θ to the axis, as the copper has them: narrower by cos θ, and longer by 1 / cos θ. Entry (i, j) of
 * each matrix is scaled by the geometric mean of the two traces' lengths, which keeps it definite. That is exact for
 * one trace and for parallel ones, apart from their ends; the validation page compares a fan with openEMS.
 */
import type { CrossSection } from "../field/geometry/cross-section.js";
import { mapSizes, narrowed } from "../field/geometry/narrow.js";
import { argMax, extent, range, sum } from "../numeric/grid.js";
import { commonCoordinate, type GeometrySegment, probePositions, sectionAt } from "./geometry-span.js";
import { type Heading, headingsAlong } from "./headings.js";

/** Headings are surveyed at this many even steps, and beside each break. */
const SURVEY = 96;
/** A segment is taken as straight if no trace is longer than its axis by over this on the whole, nor ten times it anywhere. */
const STRAIGHT = 5e-4;
/** Angles in radians, and lengths as parts, that vary by less than this are steady. */
const STEADY = 1e-4;
/** Each turn of traces that turn unlike costs up to 17 cross-sections. Beyond this many, they take their mean angles. */
const MOST_TURNS = 16;

const signalStretches = ({ conductors }: CrossSection, stretches: readonly number[]): number[] =>
  stretches.filter((_, i) => !conductors[i].ground);

const turned = (section: CrossSection, headings: readonly Heading[]): CrossSection =>
  narrowed(
    section,
    headings.map(({ angle }) => angle),
  );

/** The steady headings that give each conductor its whole length, leaning with or against the steepest. */
function meanHeadings(survey: readonly Heading[][], weights: readonly number[]): Heading[] {
  const mean = (value: (headings: readonly Heading[]) => number): number =>
    sum(survey.map((own, k) => weights[k] * value(own)));
  const angles = survey[0].map((_, i) =>
    Math.acos(Math.min(1, 1 / mean((own) => 1 / Math.cos(own[i].angle)))),
  );
  const lead = argMax(angles);
  return angles.map((angle, i) => ({
    angle: mean((own) => own[i].angle * own[lead].angle) < 0 ? -angle : angle,
    stretch: mean((own) => own[i].stretch),
  }));
}

function withSteadyHeadings(segment: GeometrySegment, headings: readonly Heading[]): GeometrySegment {
  const stretches = signalStretches(
    sectionAt(segment, 0),
    headings.map(({ stretch }) => stretch),
  );
  return {
    ...segment,
    sectionOf: (d) => turned(segment.sectionOf(d), headings),
    stretchesOf: () => stretches,
  };
}

/** The dimensions become the true sizes themselves, and the inverse of each stretch, so that they often move together. */
function withChangingHeadings(
  segment: GeometrySegment,
  headingsAt: (z: number) => Heading[],
): GeometrySegment {
  const sizesAt = (z: number): number[] => {
    const headings = headingsAt(z);
    const sizes = headings.map(({ stretch }) => 1 / stretch);
    mapSizes(turned(sectionAt(segment, z), headings), (size) => sizes.push(size));
    return sizes;
  };
  const samples = probePositions(segment, 4 * SURVEY).map(sizesAt);
  const template = sectionAt(segment, 0);
  const narrowest = Math.min(...template.conductors.map(({ shape }) => shape.width));
  const varying = range(samples[0].length).filter((k) => {
    const [least, most] = extent(samples.map((sizes) => sizes[k]));
    return most - least > STEADY * Math.min(narrowest, Math.abs(most)) + 1e-15;
  });
  const sizesOf = (dimensions: readonly number[]): number[] => {
    const sizes = [...samples[0]];
    varying.forEach((k, d) => (sizes[k] = dimensions[d]));
    return sizes;
  };
  const count = template.conductors.length;
  return {
    ...segment,
    dimensionsAt: (z) => {
      const sizes = sizesAt(z);
      return varying.map((k) => sizes[k]);
    },
    sectionOf: (dimensions) => {
      const rest = sizesOf(dimensions).slice(count).reverse();
      return mapSizes(template, () => rest.pop() as number);
    },
    stretchesOf: (dimensions) =>
      signalStretches(
        template,
        sizesOf(dimensions)
          .slice(0, count)
          .map((inverse) => 1 / inverse),
      ),
  };
}

/** How often the steepest conductor's angle stops rising or falling. */
function turnsOf(survey: readonly Heading[][], mean: readonly Heading[]): number {
  const lead = argMax(mean.map(({ stretch }) => stretch));
  const changes = survey.slice(1).map((own, k) => own[lead].stretch - survey[k][lead].stretch);
  const signs = changes.filter((change) => Math.abs(change) > 1e-9).map(Math.sign);
  return signs.filter((sign, k) => k > 0 && sign !== signs[k - 1]).length;
}

/** The segment with its traces' true widths, and their lengths as stretches. */
export function slanted(segment: GeometrySegment): GeometrySegment {
  if (segment.stepped) return segment;
  const edges = probePositions(segment, SURVEY);
  const headingsAt = headingsAlong(segment, edges);
  const widths = edges.slice(1).map((to, k) => to - edges[k]);
  // Even samples could all fall on one phase of a wave, so each is moved on within its interval by the golden ratio.
  const positions = widths.map((width, k) => edges[k] + width * ((0.5 + 0.618034 * k) % 1));
  const survey = positions.map(headingsAt);
  const mean = meanHeadings(
    survey,
    widths.map((width) => width / segment.length),
  );
  const within = (headings: readonly Heading[], most: number): boolean =>
    headings.every(({ stretch }) => stretch - 1 < most);
  if (within(mean, STRAIGHT) && survey.every((own) => within(own, 10 * STRAIGHT))) return segment;

  const alike = (a: Heading, b: Heading): boolean =>
    Math.abs(a.angle - b.angle) + Math.abs(a.stretch - b.stretch) < STEADY;
  if (survey.every((own) => own.every((heading, i) => alike(heading, survey[0][i]))))
    return withSteadyHeadings(segment, survey[0]);
  const changing = withChangingHeadings(segment, headingsAt);
  if (segment.breaks.length + turnsOf(survey, mean) <= MOST_TURNS) return changing;
  const points = positions.map(changing.dimensionsAt);
  return points[0].length === 0 || commonCoordinate(points) ? changing : withSteadyHeadings(segment, mean);
}
