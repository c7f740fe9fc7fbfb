/** A span from geometry that changes along it: a few cross-sections are solved, and the rest interpolated. */
import { checkpoint, type Control } from "../common/control.js";
import { InputError } from "../common/errors.js";
import type { CrossSection } from "../field/geometry/cross-section.js";
import { relativeDifference } from "../field/capacitance/electrostatics.js";
import { combineRlgc, type Rlgc, type RlgcModel } from "../field/rlgc/rlgc.js";
import {
  FIELD_TOLERANCE,
  type FieldOptions,
  type SectionSolution,
  solveSection,
} from "../field/solve-section.js";
import { argMax, extent, intervalOf, linspace, range, sortedDistinct } from "../numeric/grid.js";
import { chebyshevNode, chebyshevWeights } from "../numeric/polynomial.js";
import { type Span, uniformSpan } from "./line.js";
import { PROBES } from "./profile.js";

export interface GeometrySegment {
  readonly length: number;
  /** The dimensions that vary, at a position. */
  readonly dimensionsAt: (z: number) => number[];
  /** The cross-section that has those dimensions. */
  readonly sectionOf: (dimensions: readonly number[]) => CrossSection;
  readonly breaks: readonly number[];
  readonly stepped: boolean;
}

export interface GeometrySpan {
  readonly span: Span;
  /** How many cross-sections were solved. */
  readonly sections: number;
  /** The estimated relative error of L and C. */
  readonly error: number;
}

const MOST_INTERVALS = 16;
const MOST_SECTIONS = 3000;
/** Interpolation is judged at this frequency in Hz. */
const PROBE_FREQUENCY = 1e9;

/** Positions that show everything a segment does: an even grid, and both sides of each break. */
export function probePositions(
  { length, breaks, stepped }: Pick<GeometrySegment, "length" | "breaks" | "stepped">,
  count = PROBES,
): number[] {
  const edges = [0, ...breaks, length];
  const middles = range(edges.length - 1).map((i) => (edges[i] + edges[i + 1]) / 2);
  return stepped
    ? middles
    : sortedDistinct([
        ...linspace(0, length, count + 1),
        ...breaks.flatMap((z) => [z - 1e-12 * length, z]),
        ...middles,
      ]);
}

/**
 * If all the dimensions move together, along one straight line, they are a function of one coordinate t in [0, 1],
 * however they wander with z. The coordinate is the logarithm of the dimension that changes most, where that keeps
 * its sign, since L and C are nearly linear in it.
 */
function commonCoordinate(
  points: readonly number[][],
): { toT: (point: number[]) => number; fromT: (t: number) => number[] } | undefined {
  const ranges = points[0].map((_, d) => extent(points.map((point) => point[d])));
  const lead = argMax(ranges.map(([low, high]) => (low > 0 ? high / low : high > low ? 1 + 1e-9 : 0)));
  const [low, high] = ranges[lead];
  const [first, last] = [low, high].map((value) => points.find((point) => point[lead] === value) as number[]);
  const pointAt = (value: number): number[] =>
    first.map((start, d) => start + ((last[d] - start) * (value - low)) / (high - low));
  const scale = Math.max(...ranges.map(([a, b]) => b - a));
  if (
    points.some((point) => pointAt(point[lead]).some((value, d) => Math.abs(value - point[d]) > 1e-9 * scale))
  )
    return undefined;
  if (low > 0)
    return {
      toT: (point) => Math.log(point[lead] / low) / Math.log(high / low),
      fromT: (t) => pointAt(low * (high / low) ** t),
    };
  return {
    toT: (point) => (point[lead] - low) / (high - low),
    fromT: (t) => pointAt(low + t * (high - low)),
  };
}

/** A Chebyshev point of a patch. The ends are moved in a hair, to stay on this side of a jump. */
function nodeOf(from: number, to: number, i: number, intervals: number): number {
  const inset = 4 * Number.EPSILON * to;
  return from + inset + (to - from - 2 * inset) * chebyshevNode(i, intervals);
}

interface Patch {
  readonly from: number;
  readonly to: number;
  /** At the Chebyshev points of the patch. */
  readonly models: RlgcModel[];
}

export async function spanOfGeometry(
  segment: GeometrySegment,
  options: FieldOptions & Control,
): Promise<GeometrySpan> {
  const { length, breaks, stepped, dimensionsAt, sectionOf } = segment;
  const { tolerance = FIELD_TOLERANCE } = options;
  const solved = new Map<string, SectionSolution>();
  let error = 0;
  const solve = async (dimensions: number[]): Promise<RlgcModel> => {
    const key = dimensions.map((value) => value.toPrecision(10)).join();
    if (!solved.has(key)) {
      if (solved.size >= MOST_SECTIONS)
        throw new InputError(
          "too-large",
          `the segment needs over ${MOST_SECTIONS} cross-sections. Vary fewer dimensions independently, or use "repeat".`,
        );
      await checkpoint(options, `Solving cross-section ${solved.size + 1}`);
      solved.set(key, solveSection(sectionOf(dimensions), options));
    }
    const solution = solved.get(key) as SectionSolution;
    error = Math.max(error, solution.error);
    return solution.model;
  };

  /** Doubles the Chebyshev points until the new ones were predicted; else halves the patch. */
  const cover = async (
    at: (u: number) => number[],
    from: number,
    to: number,
    depth: number,
    resolves: (from: number, to: number, intervals: number) => boolean,
  ): Promise<Patch[]> => {
    const node = (i: number, intervals: number): Promise<RlgcModel> =>
      solve(at(nodeOf(from, to, i, intervals)));
    let models = [await node(0, 1), await node(1, 1)];
    let miss = Infinity;
    for (
      let intervals = 2;
      intervals <= MOST_INTERVALS && resolves(from, to, MOST_INTERVALS);
      intervals *= 2
    ) {
      const known: Rlgc[] = models.map((model) => model(PROBE_FREQUENCY));
      models = [];
      miss = 0;
      for (let i = 0; i <= intervals; i++) {
        models.push(await node(i, intervals));
        const [exact, guess] = [
          models[i](PROBE_FREQUENCY),
          combineRlgc(known, chebyshevWeights(chebyshevNode(i, intervals), intervals / 2)),
        ];
        miss = Math.max(miss, relativeDifference(exact.L, guess.L), relativeDifference(exact.C, guess.C));
      }
      // The miss is that of half as many points. Doubling them gains well over a factor of two.
      if (miss <= 2 * tolerance && resolves(from, to, intervals)) return [{ from, to, models }];
    }
    if (depth > 0 || (miss === Infinity && to - from > 1e-9 * length)) {
      const middle = (from + to) / 2;
      const deeper = miss === Infinity ? depth : depth - 1;
      return [
        ...(await cover(at, from, middle, deeper, resolves)),
        ...(await cover(at, middle, to, deeper, resolves)),
      ];
    }
    if (miss < Infinity) error = Math.max(error, miss / 2);
    return [{ from, to, models }];
  };

  const positions = probePositions(segment);
  const points = positions.map(dimensionsAt);
  const distinct = new Set(points.map((point) => point.map((value) => value.toPrecision(10)).join())).size;
  if (distinct === 1) return { span: uniformSpan(length, await solve(points[0])), sections: 1, error };

  const common = stepped && distinct <= 5 ? undefined : commonCoordinate(points);
  const patches: Patch[] = [];
  if (common) patches.push(...(await cover(common.fromT, 0, 1, 3, () => true)));
  else {
    const edges = [0, ...breaks, length];
    for (let i = 1; i < edges.length; i++) {
      const [from, to] = [edges[i - 1], edges[i]];
      if (stepped) patches.push({ from, to, models: [await solve(dimensionsAt((from + to) / 2))] });
      else
        patches.push(
          ...(await cover(
            dimensionsAt,
            from,
            to,
            3,
            resolvesDimensions(segment, positions, points, tolerance),
          )),
        );
    }
  }
  const models = [...new Set(patches.flatMap((patch) => patch.models))];
  const indices = patches.map((patch) => patch.models.map((model) => models.indexOf(model)));
  const starts = [...patches.map((patch) => patch.from), Infinity];
  const weights = (z: number): Float64Array => {
    const u = common ? common.toT(dimensionsAt(z)) : z;
    const p = intervalOf(starts, u);
    const all = new Float64Array(models.length);
    chebyshevWeights(
      (u - patches[p].from) / (patches[p].to - patches[p].from),
      indices[p].length - 1,
    ).forEach((weight, i) => (all[indices[p][i]] += weight));
    return all;
  };
  const joints = common ? breaks : starts.slice(1, -1);
  return {
    span: {
      kind: "span",
      length,
      terms: models.map((model) => ({ model })),
      weights,
      breaks: joints,
      stepped,
    },
    sections: solved.size,
    error,
  };
}

/** Whether Chebyshev points along z follow the dimensions themselves, so that none of their features is missed. */
function resolvesDimensions(
  { dimensionsAt }: GeometrySegment,
  positions: readonly number[],
  points: readonly number[][],
  tolerance: number,
): (from: number, to: number, intervals: number) => boolean {
  const allowed = points[0].map((_, d) => {
    const [low, high] = extent(points.map((point) => point[d]));
    return tolerance * (high - low) + 1e-12 * Math.abs(high);
  });
  return (from, to, intervals) => {
    const known = range(intervals + 1).map((i) => dimensionsAt(nodeOf(from, to, i, intervals)));
    return positions.every((z, k) => {
      if (z <= from || z >= to) return true;
      const weights = chebyshevWeights((z - from) / (to - from), intervals);
      return points[k].every(
        (value, d) =>
          Math.abs(known.reduce((total, point, i) => total + weights[i] * point[d], 0) - value) <= allowed[d],
      );
    });
  };
}
