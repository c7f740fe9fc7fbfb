/** A KiCad board's copper layers and its stackup. */
import type { Laminate, Stackup } from "../../board/board.js";
import { quote } from "../../common/text.js";
import { range } from "../../numeric/grid.js";
import type { List } from "./s-expression.js";
import { sizeOf } from "./shapes.js";

const STANDARD_NAME = /^(?:F|B|In(\d+))\.Cu$/;
const COPPER_KINDS = ["signal", "power", "mixed", "jumper"];
/** KiCad's own values for a mask, and for FR-4, which it leaves out of some files. It gives a mask no loss; FR-4's is nearer. */
const USUAL = { mask: { thickness: 10e-6, dk: 3.3, df: 0.02 }, laminate: { dk: 4.5, df: 0.02 } };

/**
 * The names of the copper layers, from the top. KiCad 9 renumbered them, so they are ordered by their standard names.
 * KiCad 5 writes a user's name in place of the standard one, and numbers them from the top.
 */
export function readCopperLayers(root: List): string[] {
  const table = root.need("layers");
  const copper = table.lists.filter(
    (layer) =>
      STANDARD_NAME.test(layer.word(1)) || (layer.number(0) < 32 && COPPER_KINDS.includes(layer.word(2))),
  );
  const standard = copper.every((layer) => STANDARD_NAME.test(layer.word(1)));
  const depth = (layer: List): number => {
    if (!standard) return layer.number(0);
    return layer.word(1) === "B.Cu" ? Infinity : Number(STANDARD_NAME.exec(layer.word(1))?.[1] ?? 0);
  };
  const names = copper.sort((a, b) => depth(a) - depth(b)).map((layer) => layer.word(1));
  if (names.length < 2 || names.length > 32 || new Set(names).size < names.length)
    table.damaged("the table of layers does not have 2 to 32 different copper layers");
  return names;
}

/** The copper layers that an item's `layer` or `layers` names, from the top. */
export function copperOf(item: List, layers: readonly string[]): number[] {
  const names = (item.find("layer") ?? item.need("layers")).words.slice(1);
  const last = layers.length - 1;
  const found = names.flatMap((name) => {
    if (layers.includes(name)) return layers.indexOf(name);
    if (!name.endsWith(".Cu")) return [];
    const sets: Record<string, number[]> = {
      "*.Cu": range(layers.length),
      "*In.Cu": range(last).slice(1),
      "F&B.Cu": [0, last],
      "F.Cu": [0],
      "B.Cu": [last],
    };
    return Object.hasOwn(sets, name) ? sets[name] : [];
  });
  return [...new Set(found)].sort((a, b) => a - b);
}

/** The plies of a dielectric layer. Each sublayer starts with its own thickness. */
function readPlies(layer: List, usual: Omit<Laminate, "thickness">): Laminate[] {
  const prepreg = layer.find("type")?.words[1] === "prepreg";
  const plies: Laminate[] = [];
  for (const item of layer.lists) {
    const last = plies.length - 1;
    if (item.keyword === "thickness") plies.push({ ...usual, prepreg, thickness: sizeOf(item) });
    else if (item.keyword === "epsilon_r" && last >= 0) plies[last] = { ...plies[last], dk: item.number() };
    else if (item.keyword === "loss_tangent" && last >= 0)
      plies[last] = { ...plies[last], df: item.number() };
  }
  return plies.filter(({ thickness }) => thickness > 0);
}

/** The stackup as the file has it, if it has one. Its values are judged only when they are used. */
export function readStackup(root: List, layers: readonly string[]): Stackup | undefined {
  const stackup = root.find("setup")?.find("stackup");
  if (!stackup) return undefined;
  const copper: number[] = [];
  const laminates: Laminate[][] = [];
  const masks: [Laminate | undefined, Laminate | undefined] = [undefined, undefined];
  for (const layer of stackup.all("layer")) {
    const name = layer.word();
    if (layers.includes(name) || STANDARD_NAME.test(name)) {
      copper.push(sizeOf(layer.need("thickness")));
      laminates.push([]);
    } else if (name.startsWith("dielectric")) {
      const plies = laminates.at(-1) ?? layer.damaged(`${quote(name)} lies above the top copper`);
      plies.push(...readPlies(layer, USUAL.laminate));
    } else if (/^[FB]\.Mask$/.test(name)) {
      masks[name === "F.Mask" ? 0 : 1] = layer.find("thickness")
        ? readPlies(layer, USUAL.mask)[0]
        : USUAL.mask;
    }
  }
  if (copper.length === 0) return undefined;
  if (copper.length !== layers.length)
    stackup.damaged(`the stackup has ${copper.length} copper layers, and the board has ${layers.length}`);
  return { copper, laminates: laminates.slice(0, -1), masks };
}
