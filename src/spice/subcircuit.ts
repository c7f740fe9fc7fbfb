/**
 * Writes a model as one flat subcircuit of R, C, G and T elements.
 *
 * Each port is its reference resistance with a Norton source, and has a node each for its incident and reflected
 * voltage wave. Each port's incident wave drives a node for every pole. Internal nodes have 1 ohm to the reference,
 * so a G source's gain is a plain coefficient and every node carries about a volt.
 */
import { InputError, requireChoice } from "../common/errors.js";
import { formatBand, formatError, oneLine, quote } from "../common/text.js";
import { orderOf } from "../numeric/fractions.js";
import { termOffsets } from "../macromodel/model/basis.js";
import type { Macromodel } from "../macromodel/model/model.js";
import { range } from "../numeric/grid.js";

export interface SubcircuitOptions {
  readonly name: string;
  /** `common`, the default, gives pins p1..pN and ref. `per-port` gives p1..pN and ref1..refN, isolated from each other. */
  readonly referencePins?: "common" | "per-port";
  /** A line of the header, such as where the data came from. */
  readonly comment?: string;
}

/** Gains below this are rounding error, a hundred times below the margin that the proof of passivity keeps. */
const NEGLIGIBLE = 1e-15;
/** Some simulators read no more of a line than this. */
const LINE_WIDTH = 78;

/** The nearest name that every simulator takes: a letter, then letters, digits and underscores. */
export function spiceName(text: string): string {
  const plain = text
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .replace(/[^A-Za-z0-9_]+/g, "_")
    .replace(/^_+|_+$/g, "")
    .slice(0, 60);
  // ngspice turns the word gnd into 0 wherever it stands.
  return /^[A-Za-z]/.test(plain) && !/^gnd$/i.test(plain) ? plain : plain ? `n_${plain}` : "channel";
}

export function requireSpiceName(name: string): void {
  if (/^[A-Za-z]\w{0,79}$/.test(name) && !/^gnd$/i.test(name)) return;
  throw new InputError(
    "bad-name",
    `${quote(name)} cannot name a subcircuit. Use a letter, then letters, digits and underscores, such as ${spiceName(name)}.`,
  );
}

export function pinNames(
  ports: number,
  referencePins: SubcircuitOptions["referencePins"] = "common",
): string[] {
  const numbered = (prefix: string): string[] => range(ports).map((i) => `${prefix}${i + 1}`);
  return [...numbered("p"), ...(referencePins === "common" ? ["ref"] : numbered("ref"))];
}

/** Joins words into a line, continued with + where it would be too long. */
export function wrapCard(words: readonly string[]): string {
  const lines = [words[0]];
  for (const word of words.slice(1)) {
    if (lines[lines.length - 1].length + word.length >= LINE_WIDTH) lines.push("+");
    lines[lines.length - 1] += ` ${word}`;
  }
  return lines.join("\n");
}

/** Every digit, in exponent form, since simulators disagree on suffixes. */
export const spiceNumber = (value: number): string => (value === 1 ? "1" : value.toExponential());

function headerOf(
  model: Macromodel,
  { name, referencePins = "common", comment }: SubcircuitOptions,
): string[] {
  const { ports, references, band, delays } = model;
  const pins = referencePins === "common" ? "then the reference" : `then their references ref1..ref${ports}`;
  const delayed = delays.filter((delay) => delay > 0).length;
  return [
    `${name}: a ${ports}-port model written by nutl`,
    ...(comment ? [`Source: ${oneLine(comment)}`] : []),
    `Pins: ports p1..p${ports}, ${pins}`,
    `Band: ${formatBand(band).replaceAll("µ", "u")}`,
    `Order: ${orderOf(model.poles)}${delayed > 0 ? `, with ${delayed} delays` : ""}`,
    `Error in S: rms ${formatError(model.rmsError)}, max ${formatError(model.maxError)}, for ${[...new Set(references)].join(", ")} ohm`,
    model.passive
      ? "Passive: yes, proved from DC to infinity"
      : "Passive: NO; a simulation may grow without bound",
  ].map((line) => `* ${line}`);
}

/**
 * Whether a term should pass through an earlier one's line, and have only the rest of its delay to itself. A line's
 * cost in ngspice grows with its length. The rest must be worth the extra interpolation, and outlast any time step.
 */
function canCarry({ band }: Macromodel, earlier: number, delay: number): boolean {
  return earlier > 0.75 * delay && delay - earlier > 2 / band[1];
}

function elementsOf(model: Macromodel, portReferences: readonly string[]): string[] {
  const { ports, poles, delays, coefficients, references } = model;
  const ref = portReferences[0];
  const cards: string[] = [];
  /** A current of gain · V(control) into a node. */
  const drive = (node: string, control: string, gain: number, controlReference = ref, from = ref): void => {
    if (Math.abs(gain) > NEGLIGIBLE)
      cards.push(`G${cards.length} ${from} ${node} ${control} ${controlReference} ${spiceNumber(gain)}`);
  };
  const node = (name: string, capacitance?: number): void => {
    cards.push(`R${name} ${name} ${ref} 1`);
    if (capacitance) cards.push(`C${name} ${name} ${ref} ${spiceNumber(capacitance)}`);
  };
  const state = (j: number, k: number): string => `x${j + 1}_${k + 1}`;
  /** The gain from each state's node, for a coefficient of 1: a pair's output is 2 (Re G · x₁ − Im G · x₂). */
  const signs = poles.flatMap(({ im }) => (im > 0 ? [2, -2] : [1]));

  for (let j = 0; j < ports; j++) {
    const [p, a, b] = ["p", "a", "b"].map((prefix) => `${prefix}${j + 1}`);
    cards.push(`R${p} ${p} ${portReferences[j]} ${spiceNumber(references[j])}`);
    drive(p, b, 2 / references[j], ref, portReferences[j]);
    node(a);
    drive(a, p, 1, portReferences[j]);
    drive(a, b, -1);
    node(b);
    let k = 0;
    for (const { re, im } of poles) {
      const [first, second] = [state(j, k), state(j, k + 1)];
      node(first, -1 / re);
      drive(first, a, 1);
      k += im > 0 ? 2 : 1;
      if (im === 0) continue;
      node(second, -1 / re);
      drive(first, second, im / re);
      drive(second, first, -im / re);
    }
  }
  const offsets = termOffsets(model);
  for (let i = 0; i < ports; i++) {
    const sumOf = (t?: number): string =>
      t === undefined || delays[t] === 0 ? `b${i + 1}` : `s${i + 1}_${t}`;
    const used: number[] = [];
    offsets.forEach((offset, t) => {
      const before = cards.length;
      for (let j = 0; j < ports; j++) {
        const gain = (k: number): number =>
          coefficients.data[(offset + k) * coefficients.cols + i * ports + j] *
          Math.sqrt(references[i] / references[j]);
        signs.forEach((sign, k) => drive(sumOf(t), state(j, k), sign * gain(k)));
        if (delays[t] === 0) drive(sumOf(t), `a${j + 1}`, gain(signs.length));
      }
      if (delays[t] === 0 || cards.length === before) return;
      const carrier = used.findLast((earlier) => canCarry(model, delays[earlier], delays[t]));
      const [late, delay] = [`d${i + 1}_${t}`, delays[t] - (carrier === undefined ? 0 : delays[carrier])];
      // The line is matched at both ends, so it halves the voltage.
      node(sumOf(t));
      cards.push(`T${sumOf(t)} ${sumOf(t)} ${ref} ${late} ${ref} Z0=1 TD=${spiceNumber(delay)}`);
      node(late);
      drive(sumOf(carrier), late, 2);
      used.push(t);
    });
  }
  return cards;
}

/** The model as a flat SPICE subcircuit: `.subckt NAME p1 ... pN ref`. */
export function formatSubcircuit(model: Macromodel, options: SubcircuitOptions): string {
  const { name, referencePins = "common" } = options;
  requireSpiceName(name);
  requireChoice("referencePins", referencePins, ["common", "per-port"]);
  const pins = pinNames(model.ports, referencePins);
  const portReferences = range(model.ports).map(
    (i) => pins[model.ports + (referencePins === "common" ? 0 : i)],
  );
  return [
    ...headerOf(model, options),
    wrapCard([".subckt", name, ...pins]),
    ...elementsOf(model, portReferences),
    `.ends ${name}`,
    "",
  ].join("\n");
}

/** How many elements a netlist has. */
export function countElements(netlist: string): number {
  return netlist.match(/^[A-Za-z]/gm)?.length ?? 0;
}
