/** The zero of a monotone function that is dear to compute, and whose domain is found only by stepping out of it. */

export interface Crossing {
  readonly x: number;
  readonly y: number;
}

const FIRST_STEP = 0.2;
const LONGEST_STEP = 1.5;
/** An edge of the domain is closed in on to this distance. */
const EDGE = 0.005;
const MOST_CALLS = 40;

/**
 * The secant method from x = 0, within a bracket that shrinks; a step that would leave it is a bisection instead.
 * @param f - Gives undefined outside its domain, which must hold 0.
 * @returns The point nearest to zero that was met, which the caller must judge.
 */
export async function findCrossing(
  f: (x: number) => Promise<number | undefined>,
  { reach, tolerance }: { reach: number; tolerance: number },
): Promise<Crossing> {
  const origin: Crossing = { x: 0, y: (await f(0)) ?? NaN };
  let [best, last, low, high] = [origin, origin, -reach, reach];
  let [x, rising, crossed] = [FIRST_STEP, 0, false];
  for (let calls = 0; calls < MOST_CALLS && Math.abs(best.y) > tolerance; calls++) {
    const y = await f(x);
    if (y === undefined) [low, high] = x > last.x ? [low, x] : [x, high];
    else {
      rising ||= Math.sign((y - origin.y) / x);
      if (rising === 0) break;
      crossed ||= y * origin.y < 0;
      for (const point of [last, { x, y }]) {
        if (point.y * rising > 0) high = Math.min(high, point.x);
        else low = Math.max(low, point.x);
      }
      const step = (-y * (x - last.x)) / (y - last.y);
      last = { x, y };
      if (Math.abs(y) < Math.abs(best.y)) best = last;
      x += Math.max(-LONGEST_STEP, Math.min(LONGEST_STEP, step));
    }
    if (high - low < (crossed ? tolerance : EDGE)) break;
    if (!(x > low && x < high)) x = rising === 0 && low === -reach ? -FIRST_STEP : (low + high) / 2;
  }
  return best;
}
