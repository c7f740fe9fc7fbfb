/** Raw access to arrays of doubles, and a stack allocator that the caller rewinds. */

let top: usize = (__heap_base + 63) & ~63;

export function mark(): usize {
  return top;
}

export function rewind(position: usize): void {
  top = position;
}

/** Each growth of the memory costs a collection of JavaScript's heap, so it grows by this many pages, or by half. */
const LEAST_GROWTH = 256;

/** Room for `count` doubles, not cleared. A few more may be read, as whole vectors are at the end of a row. */
export function reserve(count: i32): usize {
  const start = top;
  const end = <u64>start + ((<u64>count * 8 + 63) & ~63);
  const missing = <i32>((end + 64 + 0xffff) >> 16) - memory.size();
  if (missing > 0) {
    const ample = max(missing, max(LEAST_GROWTH, memory.size() >> 1));
    if (memory.grow(ample) < 0 && memory.grow(missing) < 0) unreachable();
  }
  top = <usize>end;
  return start;
}

export function at(base: usize, index: i32): usize {
  return base + ((<usize>index) << 3);
}

export function get(base: usize, index: i32): f64 {
  return load<f64>(at(base, index));
}

export function set(base: usize, index: i32, value: f64): void {
  store<f64>(at(base, index), value);
}

export function clear(base: usize, count: i32): void {
  memory.fill(base, 0, (<usize>count) << 3);
}

export function copy(target: usize, source: usize, count: i32): void {
  memory.copy(target, source, (<usize>count) << 3);
}
