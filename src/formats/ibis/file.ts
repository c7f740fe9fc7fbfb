/** The parts of an IBIS file, and which of them a name stands for. */
import { InputError } from "../../common/errors.js";
import { quote } from "../../common/text.js";
import { suggest } from "../suggest.js";
import { faultAt, type Keyword, type Row, scanIbis } from "./scan.js";

/** A component, model or submodel: its own keyword, and those that belong to it. */
export interface Section {
  readonly name: string;
  readonly head: Keyword;
  readonly keywords: Keyword[];
}

export interface IbisFile {
  readonly path: string;
  readonly version?: string;
  readonly components: readonly Section[];
  readonly models: readonly Section[];
  readonly submodels: readonly Section[];
  readonly selectors: readonly Section[];
}

/** Each of these opens a part of the file that a buffer never depends on, unless a keyword of its own says so. */
const OTHER_PARTS =
  /^(define package model|external circuit|test data|test load|interconnect model set|begin board description|begin emd)/;

export const find = ({ keywords }: Section, key: string): Keyword | undefined =>
  keywords.find((own) => own.key === key);

export function parseIbis(text: string, path: string): IbisFile {
  const keywords = scanIbis(text, path);
  const parts: Record<string, Section[]> = { component: [], model: [], submodel: [], "model selector": [] };
  let open: Section | undefined;
  for (const keyword of keywords) {
    if (Object.hasOwn(parts, keyword.key)) {
      const name = keyword.key === "component" ? keyword.words.join(" ") : keyword.words[0];
      if (!name) throw faultAt(keyword, `${keyword.name} has no name. Put one after it.`);
      const twin = parts[keyword.key].find((other) => other.name === name);
      if (twin)
        throw faultAt(
          keyword,
          `${keyword.name} ${quote(name)} is also at line ${twin.head.line}. Rename one.`,
        );
      const section = { name, head: keyword, keywords: [] };
      parts[keyword.key].push(section);
      // Files put selectors among their component's keywords too.
      if (keyword.key !== "model selector") open = section;
    } else if (OTHER_PARTS.test(keyword.key)) open = undefined;
    else open?.keywords.push(keyword);
  }
  if (parts.model.length === 0)
    throw faultAt({ file: path, line: 1 }, "there is no [Model]. Give an IBIS file that has buffers.");
  return {
    path,
    version: keywords.find(({ key }) => key === "ibis ver")?.words[0],
    components: parts.component,
    models: parts.model,
    submodels: parts.submodel,
    selectors: parts["model selector"],
  };
}

export interface Pin {
  readonly component: Section;
  readonly name: string;
  readonly signal: string;
  /** A model or selector, or POWER, GND or NC. */
  readonly model: string;
  readonly row: Row;
}

function pinOf(component: Section, row: Row): Pin {
  const [name, signal, model] = row.words;
  if (![3, 6].includes(row.words.length))
    throw faultAt(
      row,
      `a pin has ${row.words.length} columns. Give its name, signal and model, and all or none of R, L and C.`,
    );
  return { component, name, signal, model, row };
}

const rowsOf = (component: Section, key: string): readonly Row[] => find(component, key)?.rows ?? [];

export const pinsOf = (component: Section): Pin[] =>
  rowsOf(component, "pin").map((row) => pinOf(component, row));

/** The row of [Diff Pin] that has a pin, and the other pin in it. */
export function partnerOf({ component, name }: Pin): { pin: Pin; row: Row } | undefined {
  const row = rowsOf(component, "diff pin").find(({ words }) => words[0] === name || words[1] === name);
  if (!row) return undefined;
  const wanted = row.words[row.words[0] === name ? 1 : 0];
  const other = rowsOf(component, "pin").find(({ words }) => words[0] === wanted);
  if (!other) throw faultAt(row, `the pin ${quote(wanted ?? "")} is not under [Pin]. Add it there.`);
  return { pin: pinOf(component, other), row };
}

export const choicesOf = ({ head }: Section): string[] => head.rows.map(({ words }) => words[0]);

const unknown = (message: string): InputError => new InputError("unknown-model", message);

/** Names are case-sensitive, but one that differs only in case is taken if there is no other. */
function matching<T>(items: readonly T[], nameOf: (item: T) => string, name: string): T[] {
  const exact = items.filter((item) => nameOf(item) === name);
  return exact.length > 0 ? exact : items.filter((item) => nameOf(item).toLowerCase() === name.toLowerCase());
}

/** A model by its name, or by a selector's, which stands for the first of its choices. */
function modelNamed(file: IbisFile, name: string): Section | undefined {
  const [selector] = matching(file.selectors, (own) => own.name, name);
  const [model] = matching(file.models, (own) => own.name, name);
  if (!selector || model?.name === name) return model;
  const [chosen] = matching(file.models, (own) => own.name, choicesOf(selector)[0] ?? "");
  if (!chosen)
    throw faultAt(
      selector.head,
      `the first choice of the selector ${quote(name)} is no [Model] of this file. Add it.`,
    );
  return chosen;
}

function pinNamed(file: IbisFile, name: string): Pin | undefined {
  const pins = file.components.flatMap(pinsOf);
  const forms = [(pin: Pin) => pin.name, (pin: Pin) => pin.signal];
  const found = [...forms, ...forms.map((form) => (pin: Pin) => `${pin.component.name}:${form(pin)}`)]
    .map((form) => matching(pins, form, name))
    .find(({ length }) => length > 0);
  if (found && found.length > 1) {
    const names = found.slice(0, 3).map((pin) => quote(`${pin.component.name}:${pin.name}`));
    throw unknown(
      `${file.path} has ${found.length} pins called ${quote(name)}. Name one with its component, such as ${names.join(" or ")}.`,
    );
  }
  return found?.[0];
}

export function modelOfPin(file: IbisFile, pin: Pin): Section {
  const model = modelNamed(file, pin.model);
  if (model) return model;
  if (/^(POWER|GND|NC|CIRCUITCALL)$/i.test(pin.model))
    throw unknown(
      `${file.path}: the pin ${quote(pin.name)} is ${pin.model}, and has no buffer. Name a signal pin.`,
    );
  throw faultAt(pin.row, `the pin's model ${quote(pin.model)} is not in this file. Add it.`);
}

/**
 * @param name - A model, a selector, a pin or its signal, `COMPONENT:PIN`, or `PIN:MODEL` for another choice of the
 * pin's selector. A file of one model needs none.
 */
export function resolveName(file: IbisFile, name: string | undefined): { model: Section; pin?: Pin } {
  const names = [...file.models, ...file.selectors].map((own) => own.name);
  if (name === undefined) {
    if (file.models.length === 1) return { model: file.models[0] };
    throw unknown(
      `${file.path} has ${file.models.length} models. Name one, or a pin, after a colon, such as ${quote(`:${names[0]}`)}.`,
    );
  }
  // A pin that shares its model's name is taken for the model, and brings no package.
  const model = modelNamed(file, name);
  const pin = model && names.includes(name) ? undefined : pinNamed(file, name);
  if (pin) return { model: modelOfPin(file, pin), pin };
  if (model) return { model };
  const [, first, second] = /^(.+):([^:]+)$/.exec(name) ?? [];
  const both = first ? { pin: pinNamed(file, first), model: modelNamed(file, second) } : undefined;
  if (both?.pin && both.model) return { pin: both.pin, model: both.model };
  const pins = file.components.flatMap(pinsOf).map((own) => own.name);
  throw unknown(
    `${file.path} has no model, selector or pin ${quote(name)}. ${suggest(name, [...names, ...pins])}`,
  );
}
