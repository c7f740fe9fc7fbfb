/** What one block is made of, before it is placed. */
import { InputError } from "../../common/errors.js";
import { quote } from "../../common/text.js";
import { type Link, linkOf, pathsOf } from "../../link/link.js";
import { signalsOf } from "../../link/via/geometry.js";
import { checkPairs, type Pair } from "../../network/mixed-mode.js";
import type { Field } from "../document.js";
import type { Scope } from "../expression.js";
import type { Settings } from "../line/read.js";
import { parseAny } from "../quantity.js";
import { suggest } from "../suggest.js";
import { describeDimension, KINDS, sameDimension } from "../units.js";
import type { PartData } from "./schema.js";
import { readVia, type ViaContext } from "./via.js";

/** A link of one block or more, with its through paths if they are known. */
export interface Part<Input> extends Link<Input> {
  readonly paths?: readonly Pair[];
}

/** Numbers with no unit are in `set`, so that the inner file can judge their size; the rest are in SI units. */
export interface InnerSettings {
  readonly set: Settings;
  readonly drawn: Readonly<Record<string, number>>;
}

export interface PartContext<Input> extends ViaContext {
  /** Opens a file that a block names. `settingsFor` is given that file's own parameters. */
  open(name: string, settingsFor: (parameters: Scope) => InnerSettings): Part<Input>;
}

const KEYS = ["input", "R", "L", "C", "via"] as const;
const ELEMENTS = { R: KINDS.resistance, L: KINDS.inductance, C: KINDS.capacitance };

function settingsIn(field: Field<PartData["set"]>, scope: Scope, parameters: Scope): InnerSettings {
  const [set, drawn]: Record<string, number>[] = [{}, {}];
  for (const [name, own] of field.entries()) {
    const inner =
      parameters.get(name) ??
      own.fail(
        "unknown-parameter",
        `the input has no parameter ${quote(name)}. ${suggest(name, [...parameters.keys()])}`,
      );
    const { value, dimension, bare } = own.within(() => parseAny(own.value, scope));
    if (!bare && !inner.bare && !sameDimension(dimension, inner.dimension))
      own.fail(
        "wrong-dimension",
        `it is ${describeDimension(dimension)}, and the input has ${describeDimension(inner.dimension)}. Check the unit.`,
      );
    (bare ? set : drawn)[name] = value;
  }
  return { set, drawn };
}

function readInput<Input>(field: Field<PartData>, context: PartContext<Input>): Part<Input> {
  const input = field.get("input").need();
  let part: Part<Input>;
  try {
    part = context.open(input.value, (parameters) => settingsIn(field.get("set"), context.scope, parameters));
  } catch (error) {
    // A fault in `set` has its place already.
    const placed =
      error instanceof InputError &&
      field
        .get("set")
        .entries()
        .some(([, own]) => error.message.startsWith(own.place));
    if (placed || !(error instanceof InputError)) throw error;
    return input.fail(error.code, error.message);
  }
  const paths = field.get("paths").given();
  if (!paths) return part;
  paths.within(() => checkPairs(part.ports.length, paths.value));
  const blocks = part.blocks.map((block) =>
    block.name === "" && block.kind === "input" ? { ...block, paths: paths.value } : block,
  );
  return { ...part, blocks, paths: paths.value };
}

export function readPart<Input>(field: Field<PartData>, context: PartContext<Input>): Part<Input> {
  const key =
    KEYS.find((own) => field.value[own] !== undefined) ??
    field.fail("missing-key", 'it does not say what it is. Give "input", "R", "L", "C" or "via".');
  field.forbid(
    KEYS.filter((own) => own !== key),
    `"${key}" in one block`,
  );
  if (key === "input") return readInput(field, context);
  field.forbid(["set", "paths"], `"${key}"`);
  if (key === "via") {
    const via = readVia(field.get("via").need(), context);
    const link = linkOf<Input>(via.taps.length * signalsOf(via).length, (placed) => ({
      ...placed,
      kind: "via",
      via,
    }));
    return { ...link, paths: pathsOf(link.blocks[0]) };
  }
  const written = field.get(key).need();
  const value = written.quantity(ELEMENTS[key], context.scope);
  if (value < 0)
    written.fail(
      "bad-quantity",
      `${quote(String(written.value))} is negative, which no passive part is. Give 0 or more.`,
    );
  return {
    ...linkOf<Input>(2, (placed) => ({ ...placed, kind: "lumped", element: key, value })),
    paths: [[1, 2]],
  };
}
