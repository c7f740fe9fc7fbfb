/** The line that a command about cross-sections works on: a line file, or one block of a link. */
import { InputError } from "../../common/errors.js";
import { quote } from "../../common/text.js";
import { suggest } from "../../formats/suggest.js";
import { lengthOf } from "../../line/line.js";
import { argMax } from "../../numeric/grid.js";
import { spiceName } from "../../spice/subcircuit.js";
import { DESIGNS, type Input, requireKind } from "../input.js";

/** @param block - The name of a link's block; by default, its longest line. The result takes its name. */
export function lineOf(given: Input, block?: string): Input & { kind: "line" } {
  const input = requireKind(given, ...DESIGNS);
  if (input.kind === "line") {
    if (block === undefined) return input;
    throw new InputError("bad-option", `${input.label} is a line file, and has no blocks to choose from.`);
  }
  const lines = input.link.blocks.flatMap((own) =>
    own.kind === "input" && own.input.kind === "line" ? [{ name: own.name, line: own.input }] : [],
  );
  if (lines.length === 0)
    throw new InputError(
      "wrong-input",
      `${input.label} has no line among its blocks, so it has no cross-section.`,
    );
  const longest = lines[argMax(lines.map(({ line }) => lengthOf(line.line.description.parts)))];
  const chosen = block === undefined ? longest : lines.find(({ name }) => name === block);
  if (!chosen) {
    const advice = suggest(
      String(block),
      lines.map(({ name }) => name),
    );
    throw new InputError(
      "unknown-block",
      `${input.label} has no line block ${quote(String(block))}. ${advice}`,
    );
  }
  return { ...chosen.line, name: spiceName(chosen.name), files: input.files };
}
