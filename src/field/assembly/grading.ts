/** Divides a segment into panels whose size grows with the distance from some features. */
import { at, copy, get, mark, reserve, rewind, set } from "../../numeric/assembly/memory";

/** A feature is a centre, a radius, and the size that it needs on that circle. */
const FEATURE = 4;

let features: usize = 0;
let featureCount = 0;
let growth = 0.0;

/** Sizes grow by `rate` times the distance from the nearest need. */
export function setFeatures(address: usize, count: i32, rate: f64): void {
  features = address;
  featureCount = count;
  growth = rate;
}

function sizeAt(x: f64, y: f64): f64 {
  let size = Infinity;
  for (let k = 0, own = features; k < featureCount; k++, own = at(own, FEATURE)) {
    const dx = x - get(own, 0);
    // Most features are ruled out by their distance across the board alone.
    if (growth * (abs(dx) - get(own, 2)) > size) continue;
    const dy = y - get(own, 1);
    size = min(size, get(own, 3) + growth * abs(sqrt(dx * dx + dy * dy) - get(own, 2)));
  }
  return size;
}

/** The table of a march grows by this many numbers, which is a whole unit of the allocator's. */
const CHUNK = 64;

/**
 * For the segment from (x, y) along (dx, dy), returns the number of panels. Their edges, from 0 to 1, are left at what
 * was the mark. The wanted panels are counted by marching in thirds of one, and then shared out evenly.
 */
export function divideSegment(x: f64, y: f64, dx: f64, dy: f64): i32 {
  const length = sqrt(dx * dx + dy * dy);
  // Each step of the march is its position, and the count of panels up to there.
  const march = mark();
  let last = 0;
  let total = 0.0;
  for (let t = 0.0; ; last++) {
    if ((2 * last) % CHUNK === 0) reserve(CHUNK);
    set(march, 2 * last, t);
    set(march, 2 * last + 1, total);
    if (!(t < 1)) break;
    const step = min(sizeAt(x + t * dx, y + t * dy) / length / 3, 1 - t);
    const middle = t + step / 2;
    total += step / (sizeAt(x + middle * dx, y + middle * dy) / length);
    t = step === 1 - t ? 1 : t + step;
  }
  const count = max(1, <i32>ceil(total - 0.25));
  const edges = reserve(count + 1);
  for (let k = 0, before = march; k < count; k++) {
    const wanted = (total * k) / count;
    while (before < at(march, 2 * (last - 1)) && get(before, 3) < wanted) before = at(before, 2);
    const passed = (get(before, 2) - get(before, 0)) * (wanted - get(before, 1));
    set(edges, k, get(before, 0) + passed / (get(before, 3) - get(before, 1)));
  }
  set(edges, count, 1);
  copy(march, edges, count + 1);
  rewind(march);
  return count;
}
