/** Shortest ways through a small graph. */
import { groupBy } from "./board.js";

export interface Way<Node> {
  readonly ends: readonly [Node, Node];
  readonly cost: number;
}

/** The least cost from a start to each node that it leads to. Nets are nearly trees, so labels are seldom corrected. */
export function shortestWays<Node>(ways: readonly Way<Node>[], start: Node): Map<Node, number> {
  const steps = ways.flatMap(({ ends: [a, b], cost }) => [
    { from: a, to: b, cost },
    { from: b, to: a, cost },
  ]);
  const leaving = groupBy(steps, ({ from }) => from);
  const costs = new Map([[start, 0]]);
  const queue = [start];
  for (const node of queue) {
    for (const { to, cost } of leaving.get(node) ?? []) {
      const total = (costs.get(node) as number) + cost;
      if (total >= (costs.get(to) ?? Infinity)) continue;
      costs.set(to, total);
      queue.push(to);
    }
  }
  return costs;
}
