/** Generated boards beside the line files that say the same: what the tests bound, and the validation page shows. */
import type { Network } from "../../src/network/network.js";
import { solve, type SolveOptions } from "../../src/workflow/solve/solve.js";
import {
  box,
  disc,
  DK,
  ground,
  kicad,
  type Layout,
  type Pose,
  together,
  WIDTH,
  wire,
  type XY,
} from "./kicad.js";

export const FREQUENCIES = [0.1e9, 1e9, 3e9, 7e9, 13e9, 20e9];

export async function solveBoard(layout: Layout, options: SolveOptions, pose?: Pose) {
  return solve(
    { text: kicad(layout, pose), path: "board.kicad_pcb" },
    { frequencies: FREQUENCIES, ...options },
  );
}

export function largestDifference(a: Network, b: Network): number {
  let most = 0;
  for (let i = 0; i < a.s.length; i += 2)
    most = Math.max(most, Math.hypot(a.s[i] - b.s[i], a.s[i + 1] - b.s[i + 1]));
  return a.s.length === b.s.length ? most : Infinity;
}

const PLANE = { plane: "copper", thickness: "35 um" };
const core = (height: number) => ({ dielectric: "core", thickness: `${height} mm` });

export async function solveLine(
  segments: readonly object[],
  stackup: readonly object[] = [PLANE, core(0.2)],
) {
  const materials = { core: { dk: DK, df: 0.01 }, mask: { dk: 3.5, df: 0.02 } };
  const text = JSON.stringify({ version: 1, materials, stackup, traces: { thickness: "35 um" }, segments });
  return solve({ text }, { frequencies: FREQUENCIES });
}

const STRAIGHT: XY[] = [
  [0, 0],
  [20, 0],
];
const beside = (y: number): XY[] => STRAIGHT.map(([x]) => [x, y]);
const TAPER = [{ length: "20 mm", traces: { width: { from: "0.2 mm", to: "0.8 mm" } } }];
const TAPER_PADS = [0.2, 0.8].map((width, i) => ({
  name: `J${i + 1}.1`,
  net: "A",
  at: STRAIGHT[i],
  size: [width, width] as XY,
}));
const STEPS = 80;
const uniform = (traces: object) => [{ length: "20 mm", traces }];

export interface Twin {
  readonly name: string;
  readonly layout: Layout;
  readonly nets: readonly string[];
  readonly line: () => ReturnType<typeof solveLine>;
  /** On the largest difference in S. */
  readonly bound: number;
}

export const TWINS: readonly Twin[] = [
  {
    name: "A taper of 80 tracks",
    layout: {
      tracks: Array.from({ length: STEPS }, (_, i) => ({
        net: "A",
        points: [i, i + 1].map((k): XY => [(20 * k) / STEPS, 0]),
        width: 0.2 + (0.6 * (i + 0.5)) / STEPS,
      })),
      pads: TAPER_PADS,
      zones: [ground(1)],
    },
    nets: ["A"],
    line: () => solveLine(TAPER),
    bound: 6e-4,
  },
  {
    name: "A taper drawn as a zone",
    layout: {
      pads: TAPER_PADS,
      zones: [
        ground(1),
        {
          net: "A",
          layer: 0,
          outline: [
            [0, -0.1],
            [20, -0.4],
            [20, 0.4],
            [0, 0.1],
          ],
        },
      ],
    },
    nets: ["A"],
    line: () => solveLine(TAPER),
    bound: 6e-4,
  },
  {
    name: "A pair under mask",
    layout: together(wire("P", beside(-0.275)), wire("N", beside(0.275), 2), {
      zones: [ground(1)],
      mask: true,
    }),
    nets: ["P", "N"],
    line: () =>
      solveLine(
        uniform({
          count: 2,
          width: `${WIDTH} mm`,
          gap: "0.2 mm",
          coating: { material: "mask", thickness: "15 um" },
        }),
      ),
    bound: 1e-4,
  },
  {
    name: "A converging pair",
    layout: together(
      wire("P", [
        [0, -0.6],
        [20, -0.25],
      ]),
      wire(
        "N",
        [
          [0, 0.6],
          [20, 0.25],
        ],
        2,
      ),
      { zones: [ground(1)] },
    ),
    nets: ["P", "N"],
    line: () =>
      solveLine(uniform({ count: 2, width: `${WIDTH} mm`, pitch: { from: "1.2 mm", to: "0.5 mm" } })),
    bound: 3e-3,
  },
  {
    name: "A track between pours",
    layout: together(wire("A", STRAIGHT), {
      zones: [ground(1), { ...ground(0), holes: [box(-2, -0.325, 22, 0.425)] }],
    }),
    nets: ["A"],
    line: () =>
      solveLine(
        uniform([
          { x: 0, width: `${WIDTH} mm` },
          ...[-1.825, 1.925].map((x) => ({ x: `${x} mm`, width: "3 mm", ground: true })),
        ]),
      ),
    bound: 2e-3,
  },
  {
    name: "A track on the bottom, over a cut-out in the nearer plane",
    layout: {
      heights: [0.2, 0.3, 0.2],
      tracks: [{ net: "A", points: STRAIGHT, layer: 3 }],
      pads: wire("A", STRAIGHT).pads.map((pad) => ({ ...pad, layer: 3 })),
      zones: [ground(1), ground(2, [box(-2, -0.5, 22, 0.5)])],
    },
    nets: ["A"],
    line: () =>
      solveLine(
        uniform([
          { x: 0, width: `${WIDTH} mm` },
          ...[-3, 3].map((x) => ({ x: `${x} mm`, y: "0.3 mm", width: "5 mm", ground: true })),
        ]),
        [PLANE, core(0.535)],
      ),
    bound: 2e-3,
  },
  {
    name: "An offset stripline",
    layout: {
      heights: [0.2, 0.3, 0.2],
      tracks: [{ net: "A", points: STRAIGHT, layer: 1, width: 0.15 }],
      pads: wire("A", STRAIGHT, 1, 0.15).pads.map((pad) => ({ ...pad, layer: 1 })),
      zones: [ground(0), ground(2)],
    },
    nets: ["A"],
    line: () => solveLine(uniform({ y: "0.3 mm", width: "0.15 mm" }), [PLANE, core(0.535), PLANE]),
    bound: 1e-4,
  },
];

export async function twinDifference({ layout, nets, line }: Twin): Promise<number> {
  return largestDifference((await solveBoard(layout, { net: nets })).network, (await line()).network);
}

/** A pair that bends, has a skew bump, a branch, a capacitor in each half, vias, and a pour beside part of it. */
export function busyBoard(gap = 0.2, bump = 0.6): Layout {
  const y = (WIDTH + gap) / 2;
  const vias: XY[] = [
    [16, -0.6],
    [16, 0.6],
  ];
  const halves = ["P", "N"].map((mark, i): Layout => {
    const [side, a, b] = [2 * i - 1, `A_${mark}`, `B_${mark}`];
    const detour: XY[] =
      i === 0
        ? [
            [3, -y],
            [3 + bump, -y - bump],
            [4 + bump, -y - bump],
            [4 + 2 * bump, -y],
          ]
        : [];
    return {
      tracks: [
        { net: a, points: [[0, side * y], ...detour, [8, side * y], [8.5, side * 0.6], [9.5, side * 0.6]] },
        { net: b, points: [[10.5, side * 0.6], vias[i]] },
        { net: b, points: [vias[i], [19, side * 0.6]], layer: 3 },
        ...(i === 1
          ? [
              {
                net: b,
                points: [
                  [13, 0.6],
                  [13, 3],
                ] as XY[],
              },
            ]
          : []),
      ],
      vias: [
        { net: b, at: vias[i] },
        { net: "GND", at: [16.3, side * 1.8] },
      ],
      pads: [
        { name: `J1.${i + 1}`, net: a, at: [0, side * y], size: [0.9, WIDTH] },
        { name: `C${i + 1}.1`, net: a, at: [9.5, side * 0.6], size: [0.5, 0.6], value: "100n" },
        { name: `C${i + 1}.2`, net: b, at: [10.5, side * 0.6], size: [0.5, 0.6] },
        { name: `J2.${i + 1}`, net: b, at: [19, side * 0.6], layer: 3 },
      ],
    };
  });
  const antipads = vias.map((at) => disc(at, 0.5));
  const pour = { net: "GND", layer: 0, outline: box(-3, y + 0.4, 7, 5) };
  return together(...halves, {
    heights: [0.2, 0.8, 0.2],
    zones: [ground(1, antipads), ground(2, antipads), pour],
  });
}
