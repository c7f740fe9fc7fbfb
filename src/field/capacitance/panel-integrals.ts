/** The mean potential or flux that a unit charge, over ε₀, spread evenly on each straight panel makes on every other. */
import { distance, type Segment } from "../geometry/shapes.js";
import { kernels } from "../kernels.js";
import { compress, type Hierarchy, type LowRank } from "../linear/hierarchical.js";
import { blank, type Resident } from "../linear/resident.js";

export interface Panel extends Segment {
  /** Its row holds the flux through it towards its left, without the jump at its own charge, in place of its potential. */
  readonly flux?: boolean;
}

/** Entries are of order 1. This is the error of the multipoles, and far below that of any mesh. */
const COMPRESSION = 1e-6;

/** @param mirror - The height of a plane at zero potential, which acts through images. */
function loadPanels(panels: readonly Panel[], mirror?: number): void {
  const packed = new Float64Array(6 * panels.length);
  let [left, right, bottom, top] = [Infinity, -Infinity, Infinity, -Infinity];
  for (let i = 0, at = 0; i < panels.length; i++) {
    const { from, to, flux } = panels[i];
    packed[at++] = (from.x + to.x) / 2;
    packed[at++] = (from.y + to.y) / 2;
    packed[at++] = to.x - from.x;
    packed[at++] = to.y - from.y;
    packed[at++] = distance(from, to);
    packed[at++] = flux ? 1 : 0;
    left = Math.min(left, to.x);
    right = Math.max(right, to.x);
    bottom = Math.min(bottom, to.y);
    top = Math.max(top, to.y);
  }
  // With no plane, potential is measured from beyond the structure, which makes its matrix positive definite.
  kernels.call.setPanels(kernels.put(packed), mirror ?? NaN, 4 * Math.hypot(right - left, top - bottom));
}

function blockAt(firstRow: number, rows: number, firstCol: number, cols: number): Resident {
  const block = blank(rows, cols);
  kernels.call.fillInteractions(block.address, firstRow, rows, firstCol, cols);
  return block;
}

function lowRank(firstRow: number, rows: number, firstCol: number, cols: number): LowRank {
  const address = kernels.call.mark() >>> 0;
  const rank = kernels.call.approximateInteractions(firstRow, rows, firstCol, cols, COMPRESSION);
  return {
    left: { rows, cols: rank, address },
    right: { rows: cols, cols: rank, address: address + 8 * rows * rank },
  };
}

/** @param positions - Of the panels across the board, rising. */
export function interactionsAmong(
  panels: readonly Panel[],
  positions: readonly number[],
  mirror?: number,
): Hierarchy {
  const symmetric = !panels.some((panel) => panel.flux);
  loadPanels(panels, mirror);
  const dense = (first: number, size: number): Resident => blockAt(first, size, first, size);
  return compress({ positions, dense, lowRank, symmetric });
}

/** A row for each of the tests, and a column for each of the sources, in free space. */
export function interactionsBetween(tests: readonly Panel[], sources: readonly Panel[]): Resident {
  loadPanels([...tests, ...sources]);
  return blockAt(0, tests.length, tests.length, sources.length);
}
