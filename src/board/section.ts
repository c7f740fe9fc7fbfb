/** A cross-section of the board, and the same as a vector whose differences are relative changes of impedance. */
import { range } from "../numeric/grid.js";
import type { Laminate, Stackup } from "./board.js";
import { type Cell, type Frame, heightOf, type Sides } from "./cells.js";
import { dielectric, joinAlike, type Ply, resinOf, spacing, turnedOver } from "./stackup.js";

/** A cut across a bundle, from left to right. */
export interface Row {
  readonly length: number;
  readonly cells: readonly Cell[];
  readonly gaps: readonly number[];
}

export interface Section {
  readonly frame: Frame;
  /** From left to right. */
  readonly widths: readonly number[];
  readonly gaps: readonly number[];
  /** As a cell's, from the outermost conductors. */
  readonly pours: readonly Sides<number>[];
}

/** @param senses - Of the members, whose own left and right change places when they run against the row. */
export function sectionOfRow({ cells, gaps }: Row, senses: readonly number[]): Section {
  const last = cells.length - 1;
  const pours = cells[0].pours.map((own, k): Sides<number> => [
    own[senses[0] > 0 ? 0 : 1],
    cells[last].pours[k][senses[last] > 0 ? 1 : 0],
  ]);
  return { frame: cells[0].frame, widths: cells.map(({ extent }) => extent[0] + extent[1]), gaps, pours };
}

/**
 * Impedance goes about as width^−0.5. Copper at a gap g lowers it by about k ln(1 + h²/g²), the form that images give
 * for thin wires at a height h; each k was matched to the field solver for 50 ohm microstrips.
 */
const SENSITIVITY = { width: 0.5, trace: 0.08, pour: 0.04 };
/** A pour that changes the impedance by less than this is left out. */
const FAINTEST_POUR = 0.005;
const LEAST_GAP = 0.02e-3;

export const widthEffect = (width: number): number => SENSITIVITY.width * Math.log(width);
export const gapEffect = (gap: number, height: number): number =>
  SENSITIVITY.trace * Math.log1p((height / gap) ** 2);

/** Copper on another layer is no nearer than that layer is, however it lies. */
const standOff = ({ layer, above }: Frame, k: number, stackup: Stackup): number =>
  spacing(stackup, layer, above + 1 + k);

/** The effect of each width, then of each gap, then of each pour. */
export function effectsOf({ frame, widths, gaps, pours }: Section, stackup: Stackup): number[] {
  const height = heightOf(frame, stackup);
  const poured = pours.flatMap((sides, k) => {
    const offset = standOff(frame, k, stackup);
    return sides.map(
      (gap) => SENSITIVITY.pour * Math.log1p((height / (Math.max(gap, LEAST_GAP) + offset)) ** 2),
    );
  });
  return [...widths.map(widthEffect), ...gaps.map((gap) => gapEffect(gap, height)), ...poured];
}

/** The inverse of `effectsOf`, but for faint pours. */
export function sectionWith(
  effects: readonly number[],
  frame: Frame,
  count: number,
  stackup: Stackup,
): Section {
  const height = heightOf(frame, stackup);
  const poured = effects.slice(2 * count - 1);
  const planeless = frame.above < 0 && frame.below >= stackup.copper.length;
  const faintest = planeless ? Math.min(FAINTEST_POUR, Math.max(...poured) / 2) : FAINTEST_POUR;
  const gapOf = (k: number, side: number): number => {
    const effect = poured[2 * k + side];
    if (effect < faintest) return Infinity;
    return Math.max(
      LEAST_GAP,
      height / Math.sqrt(Math.expm1(effect / SENSITIVITY.pour)) - standOff(frame, k, stackup),
    );
  };
  return {
    frame,
    widths: effects.slice(0, count).map((effect) => Math.exp(effect / SENSITIVITY.width)),
    gaps: effects
      .slice(count, 2 * count - 1)
      .map((effect) => height / Math.sqrt(Math.expm1(effect / SENSITIVITY.trace))),
    pours: range(poured.length / 2).map((k) => [gapOf(k, 0), gapOf(k, 1)]),
  };
}

/** A conductor as a line file gives it: `x` is its centre and `y` its underside, above the top of the lowest plane. */
export interface Strip {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly thickness: number;
  readonly ground: boolean;
  readonly mask?: Laminate;
}

export interface DrawnSection {
  /** From the bottom. */
  readonly plies: readonly Ply[];
  readonly strips: readonly Strip[];
}

/** A pour is drawn so many heights wide: what lies further out carries next to no charge. */
const POUR_WIDTH = 5;

/** The plies from the lower plane up, and the underside of each copper layer between the planes. */
function stackOf({ above, below }: Frame, stackup: Stackup): { plies: Ply[]; levels: Map<number, number> } {
  const { copper, laminates } = stackup;
  const last = copper.length - 1;
  const plies: Ply[] = below <= last ? [{ kind: "plane", thickness: copper[below] }] : [];
  const levels = new Map(below > last ? [[last, -copper[last]]] : []);
  let y = 0;
  const lay = (laminate: Laminate): void => {
    plies.push(dielectric(laminate));
    y += laminate.thickness;
  };
  for (let layer = Math.min(below, last) - 1; layer >= Math.max(above, 0); layer--) {
    [...laminates[layer]].reverse().forEach(lay);
    levels.set(layer, y);
    if (layer === above) plies.push({ kind: "plane", thickness: copper[layer] });
    else if (layer > 0) lay(resinOf(stackup, layer));
  }
  return { plies: joinAlike(plies), levels };
}

/** A section whose open side faces down is turned over, so that a microstrip always lies on top. */
export function drawSection(section: Section, stackup: Stackup): DrawnSection {
  const { frame, widths, gaps, pours } = section;
  const last = stackup.copper.length - 1;
  if (frame.below > last && (frame.above >= 0 || 2 * frame.layer > last)) {
    const turned = { ...frame, layer: last - frame.layer, above: -1, below: last - frame.above };
    return drawSection({ ...section, frame: turned, pours: [...pours].reverse() }, turnedOver(stackup));
  }
  const { plies, levels } = stackOf(frame, stackup);
  const strip = (layer: number, x: number, width: number, ground: boolean): Strip => {
    const mask = frame.masked && layer === frame.layer ? stackup.masks[0] : undefined;
    return { x, y: levels.get(layer) as number, width, thickness: stackup.copper[layer], ground, mask };
  };
  const half = [...widths, ...gaps].reduce((total, size) => total + size / 2, 0);
  let edge = -half;
  const signals = widths.map((width, i) => {
    edge += width + (gaps[i - 1] ?? 0);
    return strip(frame.layer, edge - width / 2, width, false);
  });
  const width = POUR_WIDTH * heightOf(frame, stackup);
  const grounds = pours.flatMap((sides, k) =>
    sides.flatMap((gap, side) => {
      const layer = frame.above + 1 + k;
      const inset = layer === frame.layer ? 0 : widths[side === 0 ? 0 : widths.length - 1] / 2;
      return gap < Infinity
        ? strip(layer, (2 * side - 1) * (half - inset + gap + width / 2), width, true)
        : [];
    }),
  );
  return { plies, strips: [...signals, ...grounds] };
}
