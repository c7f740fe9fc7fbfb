/**
 * Adaptive cross approximation (Bebendorf, Numerische Mathematik 86(4), 2000): Gaussian elimination that stops when
 * what is left is below a tolerance. Pivots taken from the last cross alone can miss a whole part of the matrix, so
 * they come from some rows and columns that are watched throughout, as in Grasedyck's ACA+ (Computing 74(3), 2005).
 *
 * A cross is a column of the block and then a row, in one array.
 */
import { at, copy, get, mark, reserve, rewind, set } from "../../numeric/assembly/memory";
import { axpy, largestAt, scale } from "../../numeric/assembly/vector";
import { fillLine } from "./panels";

/** Watched rows and columns lie at distances from the diagonal that grow by this factor, in counts of unknowns. */
const WATCH_GROWTH = 1.6;
/** Enough for two million unknowns. */
const MOST_WATCHED = 32;

/** The block in hand, and its crosses so far, which lie `stride` apart. */
let top = 0;
let left = 0;
let rows = 0;
let cols = 0;
let crosses: usize = 0;
let stride = 0;
let rank = 0;

function lengthOf(down: bool): i32 {
  return down ? rows : cols;
}

/** The column of cross k, or its row. */
function armOf(k: i32, down: bool): usize {
  return at(crosses, k * stride + (down ? 0 : rows));
}

/** What the crosses leave of a column or a row. */
function fillResidual(out: usize, index: i32, down: bool): void {
  fillLine(out, down ? top : top + index, down ? left + index : left, lengthOf(down), down);
  for (let k = 0; k < rank; k++) axpy(out, -get(armOf(k, !down), index), armOf(k, down), lengthOf(down));
}

/** Reserves the watched columns or rows: their count, their indices, and then their residuals. */
function watch(down: bool): usize {
  const choices = lengthOf(!down);
  const fromEnd = down === top > left;
  const watched = reserve(1 + MOST_WATCHED);
  let count = 1;
  set(watched, 1, fromEnd ? 0 : choices - 1);
  for (let k = 0; k < choices - 1; k = <i32>(k * WATCH_GROWTH) + 1)
    set(watched, ++count, fromEnd ? choices - 1 - k : k);
  set(watched, 0, count);
  reserve(count * lengthOf(down));
  for (let k = 0; k < count; k++) fillResidual(residualOf(watched, k, down), <i32>get(watched, 1 + k), down);
  return watched;
}

function residualOf(watched: usize, k: i32, down: bool): usize {
  return at(watched, 1 + MOST_WATCHED + k * lengthOf(down));
}

/** Takes the last cross, if there is one, from the watched lines. Returns the address of their largest entry. */
function updateWatched(watched: usize, down: bool): usize {
  const count = <i32>get(watched, 0);
  for (let k = 0; k < count && rank > 0; k++) {
    const factor = get(armOf(rank - 1, !down), <i32>get(watched, 1 + k));
    axpy(residualOf(watched, k, down), -factor, armOf(rank - 1, down), lengthOf(down));
  }
  const all = residualOf(watched, 0, down);
  return at(all, largestAt(all, count * lengthOf(down)));
}

/** Puts the columns of the crosses side by side at `target`, and their rows after them. */
function gather(target: usize): void {
  const gathered = reserve((rows + cols) * rank);
  for (let k = 0; k < rank; k++) {
    for (let i = 0; i < rows + cols; i++) set(gathered, i * rank + k, get(crosses, k * stride + i));
  }
  copy(target, gathered, (rows + cols) * rank);
}

/**
 * A block of the interactions that is off their diagonal, as U Vᵀ. Returns the rank, and leaves U and then V reserved
 * at what was the mark.
 */
// prettier-ignore
export function approximateInteractions(
  firstRow: i32, rowCount: i32, firstCol: i32, colCount: i32, tolerance: f64,
): i32 {
  top = firstRow;
  left = firstCol;
  rows = rowCount;
  cols = colCount;
  rank = 0;
  // The allocator rounds each cross up to this.
  stride = (rows + cols + 7) & ~7;
  const start = mark();
  const watchedRows = watch(false), watchedCols = watch(true);
  for (crosses = mark(); rank < min(rows, cols); rank++) {
    const inRows = updateWatched(watchedRows, false), inCols = updateWatched(watchedCols, true);
    if (!(max(abs(get(inRows, 0)), abs(get(inCols, 0))) > tolerance)) break;
    // The pivot is the largest entry of the column, or the row, through the worst watched entry.
    const down = abs(get(inRows, 0)) > abs(get(inCols, 0));
    const place = down ? inRows - residualOf(watchedRows, 0, false) : inCols - residualOf(watchedCols, 0, true);
    const first = <i32>(place >> 3) % lengthOf(!down);
    reserve(stride);
    fillResidual(armOf(rank, down), first, down);
    const second = largestAt(armOf(rank, down), lengthOf(down));
    fillResidual(armOf(rank, !down), second, !down);
    scale(armOf(rank, true), 1 / get(armOf(rank, false), down ? first : second), rows);
  }
  gather(start);
  rewind(start);
  reserve((rows + cols) * rank);
  return rank;
}
