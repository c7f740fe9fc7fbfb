/** A link: blocks whose ports meet at named nodes. It holds no file syntax, so anything may make one. */
import { GROUND } from "../network/join-plan.js";
import type { Lumped } from "../network/lumped.js";
import type { Pair } from "../network/mixed-mode.js";
import { range } from "../numeric/grid.js";
import { signalsOf, type Via } from "./via/geometry.js";

interface Placed {
  /** A block of an inner link is named `outer/inner`, as are that link's own nodes. */
  readonly name: string;
  /** The node of each port; `GROUND` is the reference. R, L and C lie between their two. */
  readonly nodes: readonly string[];
}

export interface LumpedBlock extends Placed, Lumped {
  readonly kind: "lumped";
}

export interface ViaBlock extends Placed {
  readonly kind: "via";
  readonly via: Via;
}

/** A line, sampled data or a model, which the link's user knows how to solve. */
export interface InputBlock<Input> extends Placed {
  readonly kind: "input";
  readonly input: Input;
  /** Its through paths, by its own ports counted from 1. */
  readonly paths: readonly Pair[];
}

export type Block<Input> = LumpedBlock | ViaBlock | InputBlock<Input>;

/** Never nested: an inner link's blocks stand among the rest. */
export interface Link<Input> {
  readonly blocks: readonly Block<Input>[];
  /** The node of each port. */
  readonly ports: readonly string[];
}

/** A block's through paths, by its own ports counted from 1. Those of a via run from its first tap to each other. */
export function pathsOf(block: Block<unknown>): readonly Pair[] {
  if (block.kind !== "via") return block.kind === "lumped" ? [[1, 2]] : block.paths;
  const n = signalsOf(block.via).length;
  return range(block.nodes.length - n).map((k) => [(k % n) + 1, n + k + 1]);
}

/** A block by itself, as a link with no names yet. */
export function linkOf<Input>(ports: number, place: (placed: Placed) => Block<Input>): Link<Input> {
  const nodes = range(ports).map((port) => `${port + 1}`);
  return { blocks: [place({ name: "", nodes })], ports: nodes };
}

/** A name that is not among those taken, and is from now on. */
export function freshNode(wanted: string, taken: Set<string>): string {
  let name = wanted;
  while (taken.has(name)) name += "'";
  taken.add(name);
  return name;
}

/**
 * The blocks of an inner link, with its ports at these nodes of the outer one.
 * @param taken - The outer link's nodes, to which the inner one's own are added.
 */
export function placeLink<Input>(
  inner: Link<Input>,
  { name, nodes }: Placed,
  taken: Set<string>,
): Block<Input>[] {
  const outer = new Map([[GROUND, GROUND]]);
  const shorts: Block<Input>[] = [];
  inner.ports.forEach((node, port) => {
    const first = outer.get(node);
    if (first === undefined) outer.set(node, nodes[port]);
    else
      shorts.push({
        kind: "lumped",
        name: `${name}/port${port + 1}`,
        element: "R",
        value: 0,
        nodes: [first, nodes[port]],
      });
  });
  const rename = (node: string): string => {
    if (!outer.has(node)) outer.set(node, freshNode(`${name}/${node}`, taken));
    return outer.get(node) as string;
  };
  const blocks = inner.blocks.map((block) => ({
    ...block,
    name: block.name === "" ? name : `${name}/${block.name}`,
    nodes: block.nodes.map(rename),
  }));
  return [...blocks, ...shorts];
}
