/** What an eye needs of the rows of a waveform, taken without storing them. `scratch` has room for one row. */
import { at, get, set } from "../../numeric/assembly/memory";
import { BLOCK, chooseRow, sumBlock, WIDTH } from "./rows";

/** A row and the first sample of the next, padded to whole vectors. */
const SPAN = WIDTH + 2;

/**
 * The least, the greatest and the sum of the rows of each class, one after the other, in `SPAN` values each.
 * @param classes - A byte for each row, from the first.
 */
export function gatherRows(out: usize, classes: usize, first: i32, count: i32, scratch: usize): void {
  for (let k = 0; k <= count; k++) {
    chooseRow(first + k);
    for (let p = 0; p < WIDTH; p += BLOCK) sumBlock(scratch, p);
    if (k > 0) {
      const last = at(out, 3 * SPAN * load<u8>(classes + k - 1) + WIDTH);
      const value = get(scratch, 0);
      if (value < get(last, 0)) set(last, 0, value);
      if (value > get(last, SPAN)) set(last, SPAN, value);
      set(last, 2 * SPAN, get(last, 2 * SPAN) + value);
    }
    if (k === count) break;
    const own = at(out, 3 * SPAN * load<u8>(classes + k));
    for (let p = 0; p < WIDTH; p += 2) {
      const value = v128.load(at(scratch, p));
      const to = at(own, p);
      v128.store(to, f64x2.pmin(v128.load(to), value));
      v128.store(to, f64x2.pmax(v128.load(to, 8 * SPAN), value), 8 * SPAN);
      v128.store(to, f64x2.add(v128.load(to, 16 * SPAN), value), 16 * SPAN);
    }
  }
}

/** How many samples after `start` the waveform first crosses the threshold; −1 if it takes more than `reach`. */
function crossingAfter(start: i32, reach: i32, threshold: f64, scratch: usize): f64 {
  let before: f64 = 0;
  for (let n = 0; n <= reach; n++) {
    const p = (start + n) % WIDTH;
    if (n === 0 || p === 0) chooseRow((start + n) / WIDTH);
    if (n === 0 || p % BLOCK === 0) sumBlock(scratch, p - (p % BLOCK));
    const value = get(scratch, p);
    if (n > 0 && value > threshold !== before > threshold)
      return n - 1 + (threshold - before) / (value - before);
    before = value;
  }
  return -1;
}

/** Replaces each start, a sample's number, by the time from it to the next crossing. */
export function timeCrossings(starts: usize, count: i32, reach: i32, threshold: f64, scratch: usize): void {
  for (let k = 0; k < count; k++)
    set(starts, k, crossingAfter(<i32>get(starts, k), reach, threshold, scratch));
}
