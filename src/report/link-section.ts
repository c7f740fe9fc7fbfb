/** A link's part of the report: its diagram, each block's share of the loss, and its blocks' names along the TDR. */
import { formatQuantity } from "../common/text.js";
import { sum } from "../numeric/grid.js";
import { drawLink } from "./link-drawing.js";
import type { Block } from "./page.js";
import type { LinkFacts } from "./rows/link.js";

/** Shares of the insertion loss at one frequency, in dB. They add up to it. */
export interface LossShares {
  /** In Hz. */
  readonly frequency: number;
  readonly reflected: number;
  /** Of each block. */
  readonly absorbed: readonly number[];
  readonly elsewhere: number;
}

export interface LinkView extends LinkFacts {
  /** The ports at the top of the diagram. */
  readonly starts: readonly number[];
  /** When the TDR's edge first reaches each block, in seconds; Infinity if it never does. */
  readonly arrivals: readonly number[];
  /** From the driven ports to the receiving ones, if there is a path. */
  readonly loss?: {
    readonly from: readonly number[];
    readonly to: readonly number[];
    readonly shares: readonly LossShares[];
  };
}

const MOST_DRAWN = 200;

const inOrder = ({ blocks, arrivals }: LinkView): number[] =>
  [...blocks.keys()].sort((a, b) => arrivals[a] - arrivals[b] || a - b);

function lossTable(view: LinkView): Block {
  const { blocks, loss } = view;
  const shares = loss?.shares ?? [];
  const totalOf = ({ reflected, absorbed, elsewhere }: LossShares): number =>
    reflected + sum(absorbed) + elsewhere;
  const cells = (pick: (own: LossShares) => number): string[] =>
    shares.map((own) => {
      const value = Math.abs(pick(own)) < 0.005 ? 0 : pick(own);
      return `${value.toFixed(2)} dB${value === 0 ? "" : ` (${((100 * value) / totalOf(own)).toFixed(1)} %)`}`;
    });
  // Ideal inductors and capacitors neither delay nor absorb; what they cost is in the reflection.
  const listed = inOrder(view).filter((b) => blocks[b].kind !== "L" && blocks[b].kind !== "C");
  const rows = listed.map((b) => {
    const { name, description, delay } = blocks[b];
    return [
      name,
      description,
      delay > 0 ? formatQuantity(delay, "s", 3) : "",
      ...cells(({ absorbed }) => absorbed[b]),
    ];
  });
  const rest = loss
    ? [
        ["Reflected", "back to the driver", "", ...cells(({ reflected }) => reflected)],
        ["Elsewhere", "to other ports and modes", "", ...cells(({ elsewhere }) => elsewhere)],
        ["Insertion loss", `from port ${loss.from.join(",")} to ${loss.to.join(",")}`, "", ...cells(totalOf)],
      ]
    : [];
  const header = [
    "Block",
    "What",
    "Delay",
    ...shares.map(({ frequency }) => `Loss at ${formatQuantity(frequency, "Hz", 3)}`),
  ];
  return { header, rows: [...rows, ...rest] };
}

export function linkBlocks(view: LinkView): Block[] {
  const drawing =
    view.blocks.length > MOST_DRAWN ? [] : [{ title: "Blocks and nodes", svg: drawLink(view, view.starts) }];
  return [...drawing, lossTable(view)];
}

/** Each block's stretch of a TDR trace, as round-trip times in seconds. Copies side by side share one. */
export function tdrMarks(view: LinkView): { label: string; from: number; to: number }[] {
  const marks = new Map<string, { label: string; from: number; to: number }>();
  for (const b of inOrder(view).filter((own) => view.arrivals[own] < Infinity)) {
    const { name, delay } = view.blocks[b];
    const mark = {
      label: name.replace(/\.\d+$/, ""),
      from: 2 * view.arrivals[b],
      to: 2 * (view.arrivals[b] + delay),
    };
    marks.set(`${mark.label} ${mark.from}`, mark);
  }
  return [...marks.values()];
}
