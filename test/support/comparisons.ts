import { expect, test } from "vitest";
import { type Comparison, differencesOf } from "../cases/comparison.js";

export function testComparisons(comparisons: readonly Comparison[]): void {
  for (const comparison of comparisons) {
    test(comparison.name, async () => {
      const differences = await differencesOf(comparison);
      expect(differences.map(([quantity]) => quantity)).toEqual(Object.keys(comparison.bounds));
      for (const [quantity, difference] of differences)
        expect(difference, quantity).toBeLessThan(comparison.bounds[quantity]);
    });
  }
}
