/** Finds the strokes near a place without looking at them all. */
import { between, distance, type Point } from "./plane-geometry.js";

/** In metres. About the reach of most questions, by trial. */
const SQUARE = 1e-3;
/** More squares than lie across any board. */
const ROW = 2 ** 14;

export class Grid<Item> {
  private readonly squares = new Map<number, { item: Item; seen: number }[]>();
  private question = 0;

  /** Visits, perhaps more than once, every square within a radius of the stroke from a to b. */
  private static walk(a: Point, b: Point, radius: number, visit: (key: number) => void): void {
    const steps = Math.max(1, Math.ceil(distance(a, b) / (2 * Math.max(SQUARE, radius))));
    for (let step = 0; step < steps; step++) {
      const [p, q] = [between(a, b, step / steps), between(a, b, (step + 1) / steps)];
      const left = Math.floor((Math.min(p.x, q.x) - radius) / SQUARE);
      const right = (Math.max(p.x, q.x) + radius) / SQUARE;
      const bottom = (Math.max(p.y, q.y) + radius) / SQUARE;
      for (let y = Math.floor((Math.min(p.y, q.y) - radius) / SQUARE); y <= bottom; y++)
        for (let x = left; x <= right; x++) visit(y * ROW + x);
    }
  }

  add(item: Item, a: Point, b: Point, radius: number): void {
    const entry = { item, seen: 0 };
    Grid.walk(a, b, radius, (key) => {
      const square = this.squares.get(key);
      if (!square) this.squares.set(key, [entry]);
      else if (square[square.length - 1] !== entry) square.push(entry);
    });
  }

  /** Every item within a radius of the stroke from a to b, once each, and some that are further. */
  near(a: Point, b: Point, radius = 0): Item[] {
    const found: Item[] = [];
    if (this.squares.size === 0) return found;
    const question = ++this.question;
    Grid.walk(a, b, radius, (key) => {
      for (const entry of this.squares.get(key) ?? []) {
        if (entry.seen !== question) found.push(entry.item);
        entry.seen = question;
      }
    });
    return found;
  }
}
