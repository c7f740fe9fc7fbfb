/** The mean potential or flux that a unit charge, over ε₀, spread evenly on each straight panel makes on every other. */
import { extent } from "../../numeric/grid.js";
import { compress, type Entries, type Hierarchy } from "../../numeric/hierarchical.js";
import type { Matrix } from "../../numeric/matrix.js";
import { distance, type Segment } from "../geometry/shapes.js";
import { kernels } from "../kernels.js";

export interface Panel extends Segment {
  /** Its row holds the flux through it towards its left, without the jump at its own charge, in place of its potential. */
  readonly flux?: boolean;
}

/** Entries are of order 1. This is the error of the multipoles, and far below that of any mesh. */
const COMPRESSION = 1e-6;

/** @param mirror - The height of a plane at zero potential, which acts through images. */
function withPanels<T>(
  panels: readonly Panel[],
  mirror: number | undefined,
  use: (block: Entries["block"]) => T,
): T {
  const packed = new Float64Array(6 * panels.length);
  panels.forEach(({ from, to, flux }, i) => {
    packed.set(
      [
        (from.x + to.x) / 2,
        (from.y + to.y) / 2,
        to.x - from.x,
        to.y - from.y,
        distance(from, to),
        flux ? 1 : 0,
      ],
      6 * i,
    );
  });
  // With no plane, potential is measured from beyond the structure, which makes its matrix positive definite.
  const [[left, right], [bottom, top]] = [
    extent(panels.map(({ to }) => to.x)),
    extent(panels.map(({ to }) => to.y)),
  ];
  const radius = 4 * Math.hypot(right - left, top - bottom);
  return kernels.scope(() => {
    kernels.call.setPanels(kernels.put(packed), mirror ?? NaN, radius);
    return use((firstRow, rows, firstCol, cols) =>
      kernels.scope(() => {
        const out = kernels.zeros(rows * cols);
        kernels.call.fillInteractions(out, firstRow, rows, firstCol, cols);
        return { rows, cols, data: kernels.take(out, rows * cols) };
      }),
    );
  });
}

/** @param positions - Of the panels across the board, rising. */
export function interactionsAmong(
  panels: readonly Panel[],
  positions: readonly number[],
  mirror?: number,
): Hierarchy {
  const symmetric = !panels.some((panel) => panel.flux);
  return withPanels(panels, mirror, (block) =>
    compress({ positions, block, symmetric, tolerance: COMPRESSION }),
  );
}

/** A row for each of the tests, and a column for each of the sources, in free space. */
export function interactionsBetween(tests: readonly Panel[], sources: readonly Panel[]): Matrix {
  return withPanels([...tests, ...sources], undefined, (block) =>
    block(0, tests.length, tests.length, sources.length),
  );
}
