/** Adds samples to a sweep where its solution shows that they are too few. */
import type { LineSolution } from "../../line/solve.js";
import { type Network, selectSamples } from "../../network/network.js";
import { jumpFromDc, lateEchoes, lowDecades, mergeSamples, midpoints } from "../../network/sweep.js";
import { intervalOf } from "../../numeric/grid.js";
import type { Solver } from "./line.js";

interface Swept {
  readonly solution: LineSolution;
  /** The sweep. The solution has these frequencies, and may have more. */
  readonly frequencies: Float64Array;
}

/** An entry that changes by more than `jump` in the first step has a corner there, which so many decades show. */
const CORNER = { jump: 0.3, decades: 6, perDecade: 4 };
/** The sweep is halved while late echoes are larger than this, but no more often than so. */
const ECHOES = { most: 0.01, halvings: 3 };

function merged(a: LineSolution, b: LineSolution): LineSolution {
  return {
    ...(a.order >= b.order ? a : b),
    network: mergeSamples(a.network, b.network),
    sections: Math.max(a.sections, b.sections),
    slices: Math.max(a.slices, b.slices),
    estimatedError: Math.max(a.estimatedError, b.estimatedError),
  };
}

export function samplesAt(network: Network, frequencies: Float64Array): Network {
  if (frequencies.length === network.frequencies.length) return network;
  const grid = [...network.frequencies, Infinity];
  return selectSamples(
    network,
    Array.from(frequencies, (f) => intervalOf(grid, f)),
  );
}

/** Halves the steps of a sweep while a badly matched line still rings at the end of its time window. */
export async function followEchoes(solver: Solver, start: Swept, most: number): Promise<Swept> {
  let { solution, frequencies } = start;
  for (let round = 0; round < ECHOES.halvings && 2 * frequencies.length <= most; round++) {
    if (lateEchoes(samplesAt(solution.network, frequencies)) <= ECHOES.most) break;
    const between = midpoints(frequencies);
    solution = merged(solution, await solver.solve(between));
    frequencies = Float64Array.from([...frequencies, ...between]).sort();
  }
  return { solution, frequencies };
}

/** Adds the decades below the first step, if a DC block or a very lossy line has its corner there. */
export async function showCorners(solver: Solver, swept: Swept): Promise<Swept> {
  const { solution, frequencies } = swept;
  if (jumpFromDc(samplesAt(solution.network, frequencies.subarray(0, 4))) <= CORNER.jump) return swept;
  const known = solution.network.frequencies.filter((f) => f > 0 && f < frequencies[1]);
  const low =
    known.length > 0
      ? known
      : lowDecades(frequencies[1] / 10 ** CORNER.decades, frequencies[1], CORNER.perDecade);
  return {
    solution: known.length > 0 ? solution : merged(solution, await solver.solve(low)),
    frequencies: Float64Array.from([...frequencies, ...low]).sort(),
  };
}
