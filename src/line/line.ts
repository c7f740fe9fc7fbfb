/** A multiconductor line, as the solvers see it. Lengths are in metres. */
import { mapRlgc, type Rlgc, type RlgcModel } from "../field/rlgc/rlgc.js";
import { range } from "../numeric/grid.js";
import { zeros } from "../numeric/matrix.js";

/** A cross-section's matrices, or a part of them. */
export interface Term {
  readonly model: RlgcModel;
  /** Keeps R and L alone, or G and C alone. */
  readonly only?: "series" | "shunt";
  /** Keeps this entry and its mirror alone. */
  readonly entry?: readonly [number, number];
}

/** A stretch whose matrices are Σ weights(z)[r] · terms[r], with z from its start. Weights are of order 1. */
export interface Span {
  readonly kind: "span";
  readonly length: number;
  readonly terms: readonly Term[];
  readonly weights: (z: number) => ArrayLike<number>;
  /** Interior positions, rising, where the weights jump or kink. */
  readonly breaks: readonly number[];
  /** Whether the weights are constant between breaks. */
  readonly stepped: boolean;
}

export interface Repeat<Leaf> {
  readonly kind: "repeat";
  readonly count: number;
  readonly parts: readonly Part<Leaf>[];
}

export type Part<Leaf> = Leaf | Repeat<Leaf>;

/** N conductors give 2N ports: 1..N at z = 0 and N+1..2N at the far end. */
export interface Line {
  readonly conductors: number;
  readonly parts: readonly Part<Span>[];
}

interface Stretch {
  readonly kind: string;
  readonly length: number;
}

export function isRepeat<Leaf extends Stretch>(part: Part<Leaf>): part is Repeat<Leaf> {
  return part.kind === "repeat";
}

export function uniformSpan(length: number, model: RlgcModel): Span {
  return { kind: "span", length, terms: [{ model }], weights: () => [1], breaks: [], stepped: true };
}

/** The sum of `measure` over the leaves, counting repeats. */
export function totalOf<Leaf extends Stretch>(
  parts: readonly Part<Leaf>[],
  measure: (leaf: Leaf) => number,
): number {
  return parts.reduce(
    (total, part) => total + (isRepeat(part) ? part.count * totalOf(part.parts, measure) : measure(part)),
    0,
  );
}

export function lengthOf<Leaf extends Stretch>(parts: readonly Part<Leaf>[]): number {
  return totalOf(parts, (leaf) => leaf.length);
}

/** Each leaf once, whatever its repeats. */
export function leavesOf<Leaf extends Stretch>(parts: readonly Part<Leaf>[]): Leaf[] {
  return parts.flatMap((part) => (isRepeat(part) ? leavesOf(part.parts) : [part]));
}

export function mapLeaves<Leaf extends Stretch, Other>(
  parts: readonly Part<Leaf>[],
  change: (leaf: Leaf) => Part<Other>,
): Part<Other>[] {
  return parts.map((part) =>
    isRepeat(part) ? { ...part, parts: mapLeaves(part.parts, change) } : change(part),
  );
}

/** The leaf at a position, and the position within it. A joint belongs to the leaf that starts there. */
export function leafAt<Leaf extends Stretch>(
  parts: readonly Part<Leaf>[],
  z: number,
): { leaf: Leaf; z: number } {
  let index = 0;
  // The slack lets a joint that was typed in decimal land on its far side despite rounding.
  while (index < parts.length - 1 && z >= lengthOf([parts[index]]) * (1 - 1e-12))
    z -= lengthOf([parts[index++]]);
  const part = parts[index];
  if (!isRepeat(part)) return { leaf: part, z: Math.min(part.length, Math.max(0, z)) };
  const period = lengthOf(part.parts);
  return leafAt(part.parts, z - period * Math.min(part.count - 1, Math.floor(z / period + 1e-12)));
}

/** Whether a term keeps entry (i, j) of its series or shunt matrices. */
export function keeps(
  { only, entry }: Omit<Term, "model">,
  kind: "series" | "shunt",
  i: number,
  j: number,
): boolean {
  return (
    (only ?? kind) === kind &&
    (!entry || (entry[0] === i && entry[1] === j) || (entry[0] === j && entry[1] === i))
  );
}

/** The matrices of a span at a frequency in Hz, as a function of the position within it. */
export function rlgcAlong(span: Span, frequency: number): (z: number) => Rlgc {
  const values = span.terms.map((term) => term.model(frequency));
  const n = values[0].L.rows;
  const cells = span.terms.map(({ entry }) =>
    entry ? [...new Set([entry[0] * n + entry[1], entry[1] * n + entry[0]])] : range(n * n),
  );
  return (z) => {
    const weights = span.weights(z);
    return mapRlgc((key) => {
      const total = zeros(n);
      span.terms.forEach(({ only }, r) => {
        if (only === (key === "R" || key === "L" ? "shunt" : "series")) return;
        for (const cell of cells[r]) total.data[cell] += weights[r] * values[r][key].data[cell];
      });
      return total;
    });
  };
}
