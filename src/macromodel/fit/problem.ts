/** The data of a fit, arranged for least squares. Angular frequency is in units of the band's top. */
import { highestFrequency, type Network } from "../../network/network.js";
import type { Complex } from "../../numeric/complex.js";
import { cholesky, solveLower } from "../../numeric/factor.js";
import { argMax, range } from "../../numeric/grid.js";
import { axpy, dot, fromRows, type Matrix, maxAbs, multiply, row, zeros } from "../../numeric/matrix.js";

export interface Entry {
  /** Where it stands in S, row by row: twice if it also stands for its mirror. */
  readonly places: readonly number[];
  /** What an error in it counts for. */
  readonly weight: number;
  /** How many times its error counts against the tolerance while the order is chosen. */
  readonly emphasis: number;
}

/** Entries of S that share their delays. */
export interface Group {
  readonly entries: readonly Entry[];
  /** A row of (re, im) pairs for each entry. */
  readonly data: Matrix;
  /** A few principal components of the weighted entries, which carry nearly all their energy, and so all their poles. */
  readonly components: Matrix;
  /** How many times each sample's error counts, both in the fit and against the tolerance, if not once. */
  readonly emphasis?: Float64Array;
}

export interface Samples {
  readonly omegas: Float64Array;
  /** Of each sample. */
  readonly weights: Float64Array;
}

export interface Problem extends Samples {
  readonly ports: number;
  readonly groups: readonly Group[];
  /** Whether the first sample is at DC and must be kept. */
  readonly keepDc: boolean;
  /** The gain outside the band that the search steers away from, if the model is to be passive. */
  readonly gainLimit?: number;
  /** The aim for the largest error. */
  readonly tolerance: number;
  /** The least damping of a pole, against the samples' spacing, where the usual one will not do. */
  readonly narrowest?: number;
  /** Whether response that comes too late for the samples to show is to be kept small. */
  readonly penaliseLate?: boolean;
  /** The least `regularisation` of the response outside the band, where that response matters in itself. */
  readonly leastOutside?: number;
  /** What stands for the largest error, given each group's residual, where that is not the largest at any one sample. */
  readonly largestError?: (problem: Problem, residuals: readonly Matrix[]) => number;
}

export const hasEmphasis = ({ groups }: Problem): boolean => groups.some(({ emphasis }) => emphasis);

/** The samples as group g weights them. */
export function samplesOf({ omegas, weights, groups }: Problem, g: number): Samples {
  const { emphasis } = groups[g];
  return { omegas, weights: emphasis ? weights.map((weight, k) => weight * emphasis[k]) : weights };
}

/** What the linear problem takes as given: the poles, and each group's delays in rising order. */
export interface Shape {
  readonly poles: readonly Complex[];
  readonly delays: readonly (readonly number[])[];
  /** A response of 1 outside the band costs as much as an rms error of this size inside it. */
  readonly regularisation: number;
  /** For each group, the functions that it uses, rising, if not all. Poles and delays are not moved after that. */
  readonly kept?: readonly (readonly number[])[];
}

export const hasDelays = ({ delays }: Pick<Shape, "delays">): boolean =>
  delays.flat().some((delay) => delay > 0);

/** More components than this cost time and hardly move the poles. */
const MOST_COMPONENTS = 24;

/**
 * Compresses the responses as Olivadese and Grivet-Talocia do (IEEE Trans. CPMT 2(8), 2012), but by pivoted Cholesky of
 * their Gram matrix, until what is left is well below the tolerance.
 */
function componentsOf(data: Matrix, entries: readonly Entry[], tolerance: number): Matrix {
  const weighted = zeros(data.rows, data.cols);
  entries.forEach(({ weight }, e) => axpy(row(weighted, e), weight, row(data, e)));
  const gram = multiply(weighted, weighted, "ABt");
  const left = Float64Array.from(entries, (_, e) => gram.data[e * (gram.cols + 1)]);
  const enough = Math.max((0.02 * tolerance) ** 2 * (data.cols / 2), 1e-14 * left[argMax(left)]);
  const columns: Float64Array[] = [];
  for (
    let pivot = argMax(left);
    columns.length < MOST_COMPONENTS && left[pivot] > enough;
    pivot = argMax(left)
  ) {
    const next = row(gram, pivot).slice();
    for (const earlier of columns) axpy(next, -earlier[pivot], earlier);
    const size = Math.sqrt(left[pivot]);
    next.forEach((value, e) => (left[e] -= (next[e] = value / size) ** 2));
    left[pivot] = 0;
    columns.push(next);
  }
  if (columns.length === 0) return zeros(1, data.cols);
  const span = fromRows(columns);
  return multiply(solveLower(cholesky(multiply(span, span, "ABt")) as Matrix, span), weighted);
}

function makeGroup(entries: readonly Entry[], data: Matrix, tolerance: number): Group {
  return { entries, data, components: componentsOf(data, entries, tolerance) };
}

/** Some of a group's entries, by their indices, as a group of their own. */
export function subgroup(group: Group, indices: readonly number[], tolerance: number): Group {
  const { entries, data, emphasis } = group;
  const finest = tolerance / (emphasis ? maxAbs(emphasis) : 1);
  const rows = fromRows(indices.map((e) => row(data, e)));
  return {
    ...makeGroup(
      indices.map((e) => entries[e]),
      rows,
      finest,
    ),
    emphasis,
  };
}

/** How strongly a small entry is favoured: its weight is its size, against the largest entry's, to this power. */
const WEIGHTING_POWER = { uniform: 0, balanced: -0.125, relative: -1 };
export type Weighting = keyof typeof WEIGHTING_POWER;
/** Entries below this part of the largest, −80 dB, count as that size. */
const SMALLEST_ENTRY = 1e-4;

/** A transmission that stays below this part of the tolerance, −100 dB by default, is left out of the model. */
const NEGLIGIBLE = 0.005;
/** At a kept DC it must be well within the margin of passivity too. */
const NEGLIGIBLE_AT_DC = 1e-8;

function negligibleIn({ ports, frequencies, s }: Network, limit: number): (place: number) => boolean {
  return (place) => {
    if (place % (ports + 1) === 0 || (frequencies[0] === 0 && Math.abs(s[2 * place]) > NEGLIGIBLE_AT_DC))
      return false;
    for (let at = 2 * place; at < s.length; at += 2 * ports * ports)
      if (s[at] ** 2 + s[at + 1] ** 2 > limit * limit) return false;
    return true;
  };
}

export function makeProblem(
  network: Network,
  options: {
    reciprocal: boolean;
    weighting: Weighting;
    keepDc: boolean;
    gainLimit?: number;
    tolerance: number;
  },
): Problem {
  const { ports: n, frequencies, s } = network;
  const all = range(n).flatMap((i) =>
    range(options.reciprocal ? i + 1 : n).map((j) =>
      options.reciprocal && j < i ? [i * n + j, j * n + i] : [i * n + j],
    ),
  );
  const isNegligible = negligibleIn(
    network,
    options.weighting === "relative" ? 0 : NEGLIGIBLE * options.tolerance,
  );
  const places = all.filter((own) => !own.every(isNegligible));
  const data = zeros(places.length, 2 * frequencies.length);
  places.forEach((own, e) => {
    const out = row(data, e);
    for (const place of own) {
      for (let k = 0; k < frequencies.length; k++) {
        out[2 * k] += s[2 * (k * n * n + place)] / own.length;
        out[2 * k + 1] += s[2 * (k * n * n + place) + 1] / own.length;
      }
    }
  });
  const sizes = places.map((_, e) => Math.sqrt(dot(row(data, e), row(data, e))));
  const largest = sizes[argMax(sizes)] || 1;
  const entries = places.map((own, e) => {
    const favour = Math.max(SMALLEST_ENTRY, sizes[e] / largest) ** WEIGHTING_POWER[options.weighting];
    return {
      places: own,
      weight: Math.sqrt(own.length) * favour,
      emphasis: options.weighting === "relative" ? favour : 1,
    };
  });
  const top = highestFrequency(network) || 1;
  return {
    ports: n,
    omegas: frequencies.map((f) => f / top),
    weights: new Float64Array(frequencies.length).fill(1),
    groups: [makeGroup(entries, data, options.tolerance)],
    keepDc: options.keepDc,
    gainLimit: options.gainLimit,
    tolerance: options.tolerance,
  };
}

/** Lawson's rule (thesis, UCLA, 1961): each sample whose error is above `level` gains weight in proportion. */
export function reweight(problem: Problem, errors: Float64Array, level: number): Problem {
  return { ...problem, weights: problem.weights.map((weight, k) => weight * Math.max(1, errors[k] / level)) };
}

function selectPairs(a: Matrix, indices: readonly number[]): Matrix {
  const result = zeros(a.rows, 2 * indices.length);
  for (let i = 0; i < a.rows; i++) {
    for (let k = 0; k < indices.length; k++) {
      result.data[i * result.cols + 2 * k] = a.data[i * a.cols + 2 * indices[k]];
      result.data[i * result.cols + 2 * k + 1] = a.data[i * a.cols + 2 * indices[k] + 1];
    }
  }
  return result;
}

/** The problem on some of its samples, each weighted for those that it stands for. */
export function thinProblem(problem: Problem, indices: readonly number[]): Problem {
  const stands = (k: number): number =>
    ((indices[k + 1] ?? indices[k] + 1) - (indices[k - 1] ?? indices[k] - 1)) / 2;
  return {
    ...problem,
    omegas: Float64Array.from(indices, (index) => problem.omegas[index]),
    weights: Float64Array.from(indices, (index, k) => problem.weights[index] * Math.sqrt(stands(k))),
    groups: problem.groups.map(({ data, components, emphasis, ...rest }) => ({
      ...rest,
      data: selectPairs(data, indices),
      components: selectPairs(components, indices),
      emphasis: emphasis && Float64Array.from(indices, (index) => emphasis[index]),
    })),
  };
}

/** The problem with samples before its own, of which the first is at DC and is to be kept. They have no components. */
export function withSamplesBelow(problem: Problem, { ports, frequencies, s }: Network): Problem {
  const ones = frequencies.map(() => 1);
  const groups = problem.groups.map(({ entries, data, emphasis }) => {
    const rows = entries.map(({ places }, e) => {
      const added = s.filter((_, at) => (at >> 1) % ports ** 2 === places[0]);
      return joined(added, row(data, e));
    });
    const components = zeros(0, rows[0].length);
    return {
      entries,
      data: fromRows(rows),
      components,
      emphasis:
        emphasis &&
        joined(
          frequencies.map(() => emphasis[0]),
          emphasis,
        ),
    };
  });
  return {
    ...problem,
    omegas: joined(frequencies, problem.omegas),
    weights: joined(ones, problem.weights),
    groups,
    keepDc: true,
  };
}

function joined(first: Float64Array, second: Float64Array): Float64Array {
  const both = new Float64Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}
