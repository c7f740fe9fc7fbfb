import { type Comparison, differencesOf } from "../../test/cases/comparison.js";
import { percent, table } from "./markdown.js";

/** A row for each comparison, with the largest difference in each of its quantities. */
export async function comparisonTable(comparisons: readonly Comparison[]): Promise<string> {
  const rows = [];
  for (const comparison of comparisons) {
    const shown = (await differencesOf(comparison)).map(
      ([quantity, difference]) => `${quantity} ${difference < 1e-5 ? "under 0.001 %" : percent(difference)}`,
    );
    rows.push([comparison.name, shown.join(", ")]);
  }
  return table(["Reference", "Largest difference"], rows);
}
