/** Searches that need no derivatives. */
import { range, sum } from "./grid.js";

/** The point, to within `tolerance`, between `inside` and `outside` at which `holds` stops being true. */
export function bisect(
  holds: (x: number) => boolean,
  inside: number,
  outside: number,
  tolerance: number,
): number {
  while (Math.abs(outside - inside) > tolerance) {
    const middle = (inside + outside) / 2;
    if (holds(middle)) inside = middle;
    else outside = middle;
  }
  return (inside + outside) / 2;
}

/** The nearest whole number to `start` at which the score is at a peak, no more than `reach` away. */
export function climb(score: (i: number) => number, start: number, reach: number): number {
  let [at, best] = [start, score(start)];
  for (const step of [1, -1]) {
    for (let next; Math.abs(at - start) < reach && (next = score(at + step)) > best; at += step) best = next;
    if (at !== start) break;
  }
  return at;
}

export interface Vertex {
  readonly point: readonly number[];
  readonly score: number;
}

/** Moves for each dimension, after which the best point so far is taken. */
const MOST_MOVES = 150;

/**
 * A local maximum by the simplex method of Nelder and Mead (Computer Journal 7, 1965), which follows the sharp ridges that
 * stop a search along the axes.
 * @param steps - The first move along each axis. It ends when the simplex has shrunk to `shrinkage` of them.
 */
export function maximise(
  score: (point: readonly number[]) => number,
  start: readonly number[],
  steps: readonly number[],
  shrinkage: number,
): Vertex {
  const n = start.length;
  const vertexAt = (point: readonly number[]): Vertex => ({ point, score: score(point) });
  const along = (from: readonly number[], to: readonly number[], t: number): Vertex =>
    vertexAt(from.map((x, i) => x + t * (to[i] - x)));
  let simplex = [start, ...range(n).map((i) => start.with(i, start[i] + steps[i]))].map(vertexAt);
  for (let move = 0; ; move++) {
    simplex.sort((a, b) => b.score - a.score || 0);
    const [best, worst] = [simplex[0], simplex[n]];
    const small = simplex.every(({ point }) =>
      point.every((x, i) => Math.abs((x - best.point[i]) / steps[i]) < shrinkage),
    );
    if (small || move >= MOST_MOVES * n) return best;
    const centre = range(n).map((i) => sum(simplex.slice(0, n).map(({ point }) => point[i])) / n);
    const reflected = along(centre, worst.point, -1);
    if (reflected.score > simplex[n - 1].score) {
      const further = reflected.score > best.score ? along(centre, worst.point, -2) : reflected;
      simplex[n] = further.score > reflected.score ? further : reflected;
      continue;
    }
    const contracted = along(centre, worst.point, reflected.score > worst.score ? -0.5 : 0.5);
    if (contracted.score > Math.max(worst.score, reflected.score)) simplex[n] = contracted;
    else simplex = [best, ...simplex.slice(1).map(({ point }) => along(best.point, point, 0.5))];
  }
}
