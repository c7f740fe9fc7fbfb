/** How a line was solved. */
import { formatError, plural } from "../../common/text.js";
import type { Rows } from "./rows.js";

export interface SolveFacts {
  readonly method: string;
  readonly order: number;
  readonly sections: number;
  readonly slices: number;
  readonly estimatedError: number;
  readonly crossSections: number;
}

export function solveRows({
  method,
  order,
  sections,
  slices,
  estimatedError,
  crossSections,
}: SolveFacts): Rows {
  const how =
    method === "chain"
      ? `chain product of ${plural(slices, "slice")}`
      : `perturbation to order ${order} in ${plural(sections, "section")}`;
  const error = Number.isNaN(estimatedError) ? "not estimated" : `about ${formatError(estimatedError)}`;
  return [
    [
      "Line",
      `${crossSections > 0 ? `${plural(crossSections, "cross-section")}; ` : ""}${how}; error in S ${error}`,
    ],
  ];
}
