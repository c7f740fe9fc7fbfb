/**
 * Gathers cells that lie side by side into bundles, each of which becomes one multiconductor line.
 *
 * Each strand leads in turn. A cut across one of its cells gives a row: its neighbours, theirs, and so on outwards, in
 * either direction and of any chosen net. The bundle grows while the row keeps the same members, and no cell is in two.
 */
import type { Stackup } from "./board.js";
import { type Cell, lengthOfCells, sameFrame, type Sides } from "./cells.js";
import { type Address, continues, type Neighbour, neighboursOf, type Strand } from "./neighbours.js";
import type { Row } from "./section.js";

/** The cells of a strand from `from` up to `to`. */
export interface Member {
  readonly strand: number;
  readonly from: number;
  readonly to: number;
  /** 1 if the strand runs the way that the bundle does, and −1 if against. */
  readonly sense: number;
}

export interface Bundle {
  readonly members: readonly Member[];
  readonly rows: readonly Row[];
}

/** More conductors are split into several bundles. The cost of each frequency grows as their cube. */
const MOST_MEMBERS = 16;
/** A bundle ends once one member has run further than another by this, in metres, so that skew stays in its place. */
const MOST_SKEW = 1.02e-3;
const SHORTEST_BUNDLE = 0.22e-3;
/** Two members of one strand start at least so many cells apart, as at the bend of a hairpin. */
const LEAST_APART = 3;

/** The members of a row. Each `gap` is that towards the leader, and `sense` is against the leader's. */
type Cut = readonly Neighbour[];

interface Search {
  readonly strands: readonly Strand[];
  readonly neighbours: readonly Sides<readonly (Neighbour | undefined)[]>[];
  readonly claimed: readonly Uint8Array[];
}

function cutAt({ neighbours, claimed }: Search, leader: Address): Cut {
  const cut: Neighbour[] = [{ ...leader, gap: 0, sense: 1 }];
  for (const side of [0, 1]) {
    let outer: Neighbour = { ...leader, gap: 0, sense: 1 };
    while (cut.length < MOST_MEMBERS) {
      const next = neighbours[outer.strand][outer.sense > 0 ? side : 1 - side][outer.index];
      if (!next || claimed[next.strand][next.index]) break;
      if (
        cut.some(({ strand, index }) => strand === next.strand && Math.abs(index - next.index) < LEAST_APART)
      )
        break;
      outer = { ...next, sense: next.sense * outer.sense };
      if (side === 0) cut.unshift(outer);
      else cut.push(outer);
    }
  }
  return cut;
}

function spanning(member: Member, { index }: Address): Member {
  return { ...member, from: Math.min(member.from, index), to: Math.max(member.to, index + 1) };
}

function overlaps(members: readonly Member[]): boolean {
  return members.some((a, i) =>
    members.slice(0, i).some((b) => a.strand === b.strand && a.from < b.to && b.from < a.to),
  );
}

function grow(search: Search, leader: Address, distances: readonly Float64Array[]): Bundle {
  const { strands, claimed } = search;
  const { cells } = strands[leader.strand];
  let last = cutAt(search, leader);
  let members: readonly Member[] = last.map(({ strand, index, sense }) => ({
    strand,
    sense,
    from: index,
    to: index + 1,
  }));
  const position = last.findIndex(({ gap }) => gap === 0);
  const rows: Row[] = [];
  for (
    let index = leader.index;
    last.length > 1 && index < cells.length && !claimed[leader.strand][index];
    index++
  ) {
    const cut = cutAt(search, { strand: leader.strand, index });
    if (cut.length !== last.length || cut[position].gap !== 0) break;
    if (!cut.every((own, k) => continues(last[k], own))) break;
    const grown = members.map((member, k) => spanning(member, cut[k]));
    const lengths = grown.map(({ strand, from, to }) => distances[strand][to] - distances[strand][from]);
    const skipped = (member: Member, k: number): boolean =>
      [
        claimed[member.strand].subarray(member.from, members[k].from),
        claimed[member.strand].subarray(members[k].to, member.to),
      ].some((part) => part.includes(1));
    if (overlaps(grown) || grown.some(skipped) || Math.max(...lengths) - Math.min(...lengths) > MOST_SKEW)
      break;
    const own = cut.map(({ strand, index: at }) => strands[strand].cells[at]);
    const gaps = cut.flatMap(({ gap }, k) => (k === position ? [] : gap));
    // Over a lapse, the members may for a moment have different planes.
    const row = own.every(({ frame }) => sameFrame(frame, own[0].frame)) ? { cells: own, gaps } : rows.at(-1);
    if (!row) break;
    rows.push({ ...row, length: cells[index].length });
    [last, members] = [cut, grown];
  }
  return { members, rows };
}

function distancesAlong({ cells }: Strand): Float64Array {
  const distances = new Float64Array(cells.length + 1);
  cells.forEach(({ length }, i) => (distances[i + 1] = distances[i] + length));
  return distances;
}

/** The bundles of two or more members. */
export function bundlesOf(strands: readonly Strand[], stackup: Stackup): Bundle[] {
  const claimed = strands.map(({ cells }) => new Uint8Array(cells.length));
  const search = { strands, claimed, neighbours: neighboursOf(strands, stackup) };
  const distances = strands.map(distancesAlong);
  const bundles: Bundle[] = [];
  strands.forEach(({ cells }, strand) => {
    for (let index = 0; index < cells.length; index++) {
      if (claimed[strand][index]) continue;
      const bundle = grow(search, { strand, index }, distances);
      const lengths = bundle.members.map((member) => lengthOfCells(cellsOf(member, strands)));
      if (bundle.rows.length === 0 || Math.min(...lengths) < SHORTEST_BUNDLE) continue;
      for (const member of bundle.members) claimed[member.strand].fill(1, member.from, member.to);
      bundles.push(bundle);
    }
  });
  return bundles;
}

/** In the strand's own order. */
export function cellsOf({ strand, from, to }: Member, strands: readonly Strand[]): readonly Cell[] {
  return strands[strand].cells.slice(from, to);
}
