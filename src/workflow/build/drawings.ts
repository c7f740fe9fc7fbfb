/** Pictures of a line's geometry. */
import { formatQuantity } from "../../common/text.js";
import type { LineDescription, Segment } from "../../formats/line/read.js";
import { isRepeat, leafAt, leavesOf, lengthOf, type Part } from "../../line/line.js";
import { linspace } from "../../numeric/grid.js";
import { drawCrossSection } from "../../report/cross-section.js";
import { drawTopView } from "../../report/top-view.js";
import { sectionAt } from "../solve/fields.js";

/** A long periodic run is drawn as this many periods. */
const PERIODS_DRAWN = 6;
const SLICES_DRAWN = 400;

function shortened(parts: readonly Part<Segment>[]): Part<Segment>[] {
  return parts.map((part) =>
    isRepeat(part)
      ? { ...part, count: Math.min(PERIODS_DRAWN, part.count), parts: shortened(part.parts) }
      : part,
  );
}

/** The cross-section at each end, if they differ, and the view from above. None for a line given as matrices. */
export function drawLine({ parts }: LineDescription): { title: string; svg: string }[] {
  const drawn = leavesOf(parts).flatMap(({ geometry }) => geometry ?? []);
  if (drawn.length === 0) return [];
  const last = drawn[drawn.length - 1];
  const [start, end] = [sectionAt(drawn[0], 0), sectionAt(last, last.length)].map(drawCrossSection);
  const shown = shortened(parts);
  const slices = Array.from(linspace(0, lengthOf(shown), SLICES_DRAWN + 1), (position) => {
    const { leaf, z } = leafAt(shown, position);
    return { z: position, section: leaf.geometry && sectionAt(leaf.geometry, z) };
  });
  const cut =
    lengthOf(shown) < lengthOf(parts)
      ? `, with ${PERIODS_DRAWN} periods of the ${formatQuantity(lengthOf(parts), "m")} line`
      : "";
  const sections = start === end ? [{ title: "Cross-section", svg: start }] : [{ title: "First cross-section", svg: start }, { title: "Last cross-section", svg: end }]; // prettier-ignore
  return [...sections, { title: `Top view${cut}`, svg: drawTopView(slices) }];
}
