import { type LineText, solve } from "../../src/index.js";
import { largestDistance } from "../../src/numeric/complex-matrix.js";
import { lineFile } from "../support/lines.js";

export const board = (segments: object[], more = {}): LineText =>
  lineFile({
    materials: { board: { dk: 4.2, df: 0.01 } },
    stackup: [
      { plane: "copper", thickness: "18 um" },
      { dielectric: "board", thickness: "0.2 mm" },
    ],
    traces: { thickness: "18 um" },
    segments,
    ...more,
  });

/** The largest difference in S, up to 20 GHz. */
export async function gapBetween(a: LineText, b: LineText): Promise<number> {
  const options = { frequencies: [0, 3e9, 2e10] };
  return largestDistance((await solve(a, options)).network.s, (await solve(b, options)).network.s);
}

const [cos, sin] = [Math.cos, Math.sin].map((of) => of((40 * Math.PI) / 180));

/** 20 mm of traces that are truly 0.3 mm wide and 0.2 mm apart, at 40° to the axis. */
export const atFortyDegrees = (count: number, slant: boolean): LineText =>
  board(
    [
      {
        length: 0.02 * cos,
        traces: { count, width: 3e-4 / cos, gap: 2e-4 / cos, x: { from: 0, to: 0.02 * sin } },
      },
    ],
    { physics: { slant } },
  );

export const slantedAgainstStraight = (count: number, slant: boolean): Promise<number> =>
  gapBetween(
    atFortyDegrees(count, slant),
    board([{ length: 0.02, traces: { count, width: 3e-4, gap: 2e-4 } }]),
  );
