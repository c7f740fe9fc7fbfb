/** A model's I-V and V-t tables, at one corner. */
import { type Corner, CORNERS } from "../../buffer/buffer.js";
import type { Curve } from "../../buffer/curve.js";
import type { Ramp, Waveform } from "../../buffer/tables.js";
import { quote } from "../../common/text.js";
import { faultAt, type Keyword, numberOf, requireRange, type Row, subparameter, valueOf } from "./scan.js";

/** The standard allows 100 rows in an I-V table and 1,000 in a waveform. Makers pass that, but not by this much. */
const MOST_ROWS = 5000;
export const VOLTS = [-1000, 1000] as const;

const isData = ({ words }: Row): boolean => !/^[A-Za-z]\w*_/.test(words[0]);

interface Point {
  readonly x: number;
  readonly y: number;
}

/** The points of one column, in order of x. NA leaves a row out, and a column of NA takes the typical one. */
function columnOf(keyword: Keyword, corner: Corner): (Point & { row: Row })[] {
  const rows = keyword.rows.filter(isData).map((row) => {
    if (row.words.length !== 4)
      throw faultAt(
        row,
        `a row of ${keyword.name} has ${row.words.length} values. Give four, with NA for any that is unknown.`,
      );
    const [x, ...values] = row.words.map((word) => numberOf(word, row));
    if (x === undefined) throw faultAt(row, "the first column is NA. Give a number.");
    return { x, values, row };
  });
  const pointsOf = (column: number): (Point & { row: Row })[] =>
    rows.flatMap(({ x, values, row }) => {
      const y = values[column];
      return y === undefined ? [] : [{ x, y, row }];
    });
  const own = pointsOf(CORNERS.indexOf(corner));
  const points = (own.length > 0 ? own : pointsOf(0)).sort((a, b) => a.x - b.x);
  const distinct = points.filter((point, i) => {
    if (i === 0 || point.x !== points[i - 1].x) return true;
    if (point.y === points[i - 1].y) return false;
    throw faultAt(
      point.row,
      `line ${points[i - 1].row.line} gives another value at ${point.x}. Keep one of them.`,
    );
  });
  if (distinct.length < 2 || distinct.length > MOST_ROWS)
    throw faultAt(keyword, `${keyword.name} has ${distinct.length} points. Give 2 to ${MOST_ROWS}.`);
  return distinct;
}

/** A table's end that carries less than this, in amperes, is where it stops conducting. */
const OFF = 1e-7;

/**
 * The current into the pad against its voltage. Beyond the table it keeps its slope, unless it has stopped conducting
 * there or would supply power.
 * @param direction - 1 if the table's voltage is the pad's above `rail`, and −1 if it is the pad's below it.
 */
export function currentCurve(keyword: Keyword, corner: Corner, rail: number, direction: 1 | -1): Curve {
  const points = columnOf(keyword, corner).map(({ x, y, row }) => ({
    x: rail + direction * requireRange(x, VOLTS, "the voltage", row),
    y,
  }));
  if (direction < 0) points.reverse();
  const beyond = (end: Point, inner: Point, way: number): Point => {
    const slope = Math.abs(end.y) <= OFF ? 0 : Math.max(0, (end.y - inner.y) / (end.x - inner.x));
    return { x: end.x + way, y: end.y + way * slope };
  };
  const all = [
    beyond(points[0], points[1], -1),
    ...points,
    beyond(points[points.length - 1], points[points.length - 2], 1),
  ];
  return { x: Float64Array.from(all, ({ x }) => x), y: Float64Array.from(all, ({ y }) => y) };
}

export const hasColumn = (keyword: Keyword, corner: Corner): boolean =>
  keyword.rows.some((row) => isData(row) && !/^NA$/i.test(row.words[1 + CORNERS.indexOf(corner)] ?? "NA"));

/** Undefined if it has no column for the corner, since the typical one belongs to other supplies. */
export function waveformOf(keyword: Keyword, corner: Corner): Waveform | undefined {
  if (corner !== "typ" && !hasColumn(keyword, corner)) return undefined;
  const part = (name: string, most: number): number =>
    requireRange(valueOf(keyword, name) ?? 0, [0, most], name, keyword);
  const [resistance, typical] = ["R_fixture", "V_fixture"].map((name) => valueOf(keyword, name));
  if (resistance === undefined || typical === undefined)
    throw faultAt(keyword, `${keyword.name} has no R_fixture or no V_fixture. Give both.`);
  const odd = keyword.rows.find(
    (row) => !isData(row) && !/^([RLC]_(fixture|dut)|V_fixture(_min|_max)?)$/i.test(row.words[0]),
  );
  if (odd) throw faultAt(odd, `${quote(odd.words[0])} is no part of a fixture. Check its spelling.`);
  const points = columnOf(keyword, corner);
  const time = Float64Array.from(points, ({ x, row }) => requireRange(x, [-1, 1], "the time", row));
  const volts = Float64Array.from(points, ({ y, row }) => requireRange(y, VOLTS, "the voltage", row));
  if (volts[0] === volts[volts.length - 1])
    throw faultAt(keyword, `${keyword.name} ends where it starts. Give the whole edge.`);
  const voltage = (corner === "typ" ? undefined : valueOf(keyword, `V_fixture_${corner}`)) ?? typical;
  return {
    line: keyword.line,
    curve: { x: time, y: volts },
    fixture: {
      resistance: requireRange(resistance, [1e-3, 1e12], "R_fixture", keyword),
      voltage: requireRange(voltage, VOLTS, "V_fixture", keyword),
      inductance: part("L_fixture", 1e-3),
      capacitance: part("C_fixture", 1e-6),
    },
    package: {
      resistance: part("R_dut", 1e4),
      inductance: part("L_dut", 1e-3),
      capacitance: part("C_dut", 1e-6),
    },
  };
}

export function rampOf(keyword: Keyword, name: string, corner: Corner): Ramp {
  const row = subparameter(keyword, name);
  if (!row) throw faultAt(keyword, `${keyword.name} has no ${name}. Add it.`);
  const columns = row.words
    .join(" ")
    .replace(/ ?\/ ?/g, "/")
    .split(" ");
  const own = columns[CORNERS.indexOf(corner)] ?? "NA";
  const parts = (/^NA(\/NA)?$/i.test(own) ? columns[0] : own).split("/");
  const time = parts.length === 2 ? numberOf(parts[1], row) : undefined;
  if (time === undefined)
    throw faultAt(row, `${name} is not a voltage over a time. Write it like 1.5/0.33n.`);
  return {
    time: requireRange(time, [1e-14, 1e-2], `the time of ${name}`, row),
    resistance: requireRange(valueOf(keyword, "R_load") ?? 50, [1e-3, 1e12], "R_load", keyword),
  };
}
