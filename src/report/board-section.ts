/** A board's part of the report: its drawing, and the lettered places that tie it to the TDR trace. */
import { formatPoint } from "../board/plane-geometry.js";
import { formatNumber, formatQuantity } from "../common/text.js";
import { intervalOf } from "../numeric/grid.js";
import type { TdrResult } from "../signal/step/tdr.js";
import { type BoardPicture, drawBoard } from "./board-drawing.js";
import type { Block } from "./page.js";

export function boardBlocks(
  picture: BoardPicture,
  { time, impedance }: Pick<TdrResult, "time" | "impedance">,
): Block[] {
  const rows = picture.landmarks.map(({ letter, what, at, roundTrip }) => {
    const seen = roundTrip !== undefined && roundTrip <= time[time.length - 1];
    const reading = seen
      ? `${formatQuantity(roundTrip, "s", 3)}, ${formatNumber(impedance[intervalOf(time, roundTrip)], 3)} ohm`
      : "";
    return [letter, what, ...[formatPoint(at), reading].map((cell) => cell.replaceAll(" ", "\u00a0"))];
  });
  return [
    { title: "The nets, by impedance", svg: drawBoard(picture) },
    { rows: [["", "What", "Place", "On the TDR"], ...rows] },
  ];
}

/** The letters along a TDR trace, at their round-trip times in seconds. Those at nearly one time share a mark. */
export function boardMarks({ landmarks }: BoardPicture): { label: string; from: number; to: number }[] {
  const timed = landmarks.flatMap(({ letter, roundTrip }) =>
    roundTrip === undefined ? [] : { label: letter, from: roundTrip, to: roundTrip },
  );
  const near = 0.02 * Math.max(...timed.map(({ from }) => from));
  const marks: typeof timed = [];
  for (const mark of timed) {
    const last = marks.at(-1);
    if (last && mark.from - last.from <= near) last.label += ` ${mark.label}`;
    else marks.push(mark);
  }
  return marks;
}
