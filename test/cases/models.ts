import type { RlgcModel } from "../../src/field/rlgc/rlgc.js";
import type { LineText } from "../../src/index.js";
import { openLine } from "../../src/workflow/solve/fields.js";
import { crossSectionOf } from "../../src/workflow/rlgc/rlgc.js";

/** What `rlgc` gives for the start of a line, at any frequency, from one solution of its fields. */
export async function modelOf({ text }: LineText): Promise<RlgcModel> {
  return (await crossSectionOf(openLine(text, "line", {}), {})).model;
}
