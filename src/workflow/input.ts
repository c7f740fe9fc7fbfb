/** What a command can be given, once it has been opened. */
import { basename } from "node:path";
import { InputError, type Warning } from "../common/errors.js";
import type { FieldCache } from "../field/solve-section.js";
import type { LineDescription, Settings } from "../formats/line/read.js";
import type { Macromodel } from "../macromodel/model/model.js";
import type { Network } from "../network/network.js";
import type { Subcircuit } from "../spice/deck.js";

/** A line file's content, held in memory. */
export interface LineText {
  /** YAML or JSON. */
  readonly text: string;
  /** Names it in messages; files that it reads are found beside it. */
  readonly path?: string;
}

/** The path of a line file, Touchstone file, saved model or subcircuit; or a line, network or model in memory. */
export type Source = string | LineText | Network | Macromodel;

export interface InputOptions {
  /** Values in place of a line file's parameters. */
  readonly set?: Settings;
}

export interface OpenLine {
  readonly description: LineDescription;
  readonly cache: FieldCache;
}

export type Input = {
  /** A valid SPICE name. */
  readonly name: string;
  /** How messages refer to it. */
  readonly label: string;
  /** Every file that was read. */
  readonly files: readonly string[];
  readonly warnings: readonly Warning[];
} & (
  | { readonly kind: "line"; readonly line: OpenLine }
  | { readonly kind: "network"; readonly network: Network }
  | { readonly kind: "model"; readonly model: Macromodel }
  | { readonly kind: "subcircuit"; readonly circuit: Subcircuit; readonly ports: number }
);

export const NOUNS = {
  line: "a line file",
  network: "a Touchstone file",
  model: "a saved model",
  subcircuit: "a subcircuit",
};

export function requireKind<Kind extends Input["kind"]>(
  input: Input,
  ...kinds: Kind[]
): Input & { kind: Kind } {
  if ((kinds as string[]).includes(input.kind)) return input as Input & { kind: Kind };
  throw new InputError(
    "wrong-input",
    `${input.label} is ${NOUNS[input.kind]}. Give ${kinds.map((kind) => NOUNS[kind]).join(" or ")}.`,
  );
}

export const stemOf = (path: string): string => basename(path).replace(/(\.model)?\.[^.]*$/i, "");
