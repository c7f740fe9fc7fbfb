/** Vias that are compared with openEMS, and the figures that are compared. */
import { mixedMode, sParameter, solve } from "../../src/index.js";
import { abs, type Complex } from "../../src/numeric/complex.js";
import { argMax, range } from "../../src/numeric/grid.js";

/** In millimetres, with heights from the board's underside. The signal comes in on top. Metal has no thickness. */
export interface ViaCase {
  readonly dk: number;
  readonly height: number;
  readonly planes: readonly number[];
  /** The heights of the trace that leaves, and of the barrel's lower end. */
  readonly exit: number;
  readonly end: number;
  readonly drill: number;
  readonly pad: number;
  readonly antipad: number;
  readonly pitch?: number;
  /** Along the traces and across them. Each has a mirror image across them. */
  readonly returns: readonly (readonly [number, number])[];
  /** Of the two 50 ohm traces, for openEMS. */
  readonly widths: readonly [number, number];
}

const THIN: ViaCase = {
  dk: 3.8,
  height: 2.4,
  planes: [0.15, 0.65, 1.2, 1.75, 2.25],
  exit: 2,
  end: 0,
  drill: 0.25,
  pad: 0.5,
  antipad: 0.75,
  returns: [
    [0.7, 0.7],
    [-0.7, 0.7],
  ],
  widths: [0.32, 0.26],
};

export const VIAS: Readonly<Record<string, ViaCase>> = {
  "2.4 mm board, 2 mm stub, four returns": THIN,
  "The same, back-drilled to 0.15 mm": { ...THIN, end: 1.85 },
  "3.3 mm board, 2.55 mm stub, two returns": {
    dk: 4.2,
    height: 3.3,
    planes: [0.15, 0.9, 1.6, 2.3, 2.8, 3.15],
    exit: 2.55,
    end: 0,
    drill: 0.35,
    pad: 0.6,
    antipad: 0.9,
    returns: [[0, 1.2]],
    widths: [0.3, 0.22],
  },
  "Pair at 1 mm pitch, 2.4 mm stub, odd mode": {
    dk: 3.6,
    height: 2.8,
    planes: [0.15, 0.8, 1.5, 2.15, 2.65],
    exit: 2.4,
    end: 0,
    drill: 0.25,
    pad: 0.5,
    antipad: 0.8,
    pitch: 1,
    returns: [[0, 1.5]],
    widths: [0.33, 0.27],
  },
  "Four layers, 1.6 mm, top to bottom": {
    dk: 4.3,
    height: 1.6,
    planes: [0.2, 1.4],
    exit: 0,
    end: 0,
    drill: 0.3,
    pad: 0.6,
    antipad: 1,
    returns: [[0, 1]],
    widths: [0.38, 0.38],
  },
};

/** In Hz. */
export const VIA_FREQUENCIES = range(300).map((k) => (k + 1) * 5e7);

export function viaLink(own: ViaCase): { text: string } {
  const mm = (value: number): string => `${value.toPrecision(6)} mm`;
  const heights = [...new Set([0, ...own.planes, own.exit, own.height])].sort((a, b) => a - b);
  const stackup = heights
    .slice(1)
    .flatMap((z, k) => [
      { dielectric: "board", thickness: mm(z - heights[k]) },
      ...(own.planes.includes(z)
        ? [{ plane: "copper", thickness: 0 }]
        : z === own.exit
          ? [{ signal: "exit" }]
          : []),
    ]);
  const via = {
    layers: ["top", own.exit > 0 ? "exit" : "bottom"],
    drill: mm(own.drill),
    pad: mm(own.pad),
    antipad: mm(own.antipad),
    stub: mm(own.exit - own.end),
    pitch: own.pitch && mm(own.pitch),
    returns: own.returns.flatMap(([along, across]) => [across, -across].map((x) => [mm(x), mm(along)])),
  };
  const materials = { board: { dk: own.dk, model: "constant" } };
  return { text: JSON.stringify({ version: 1, kind: "link", materials, stackup, chain: [{ via }] }) };
}

export interface ViaFigures {
  /** The phase delay at 3 GHz, in seconds. */
  readonly delay: number;
  /** The frequency of the stub's notch, in Hz, if it is in the band. */
  readonly resonance?: number;
  /** |S11| at 5 GHz. */
  readonly reflection: number;
}

/** From S21 and S11 at `VIA_FREQUENCIES`. */
export function viaFigures(through: readonly Complex[], back: readonly Complex[]): ViaFigures {
  const { re, im } = through[VIA_FREQUENCIES.indexOf(3e9)];
  const deepest = argMax(through.map((z) => -abs(z)));
  return {
    delay: -Math.atan2(im, re) / (2 * Math.PI * 3e9),
    resonance: abs(through[deepest]) < 0.2 ? VIA_FREQUENCIES[deepest] : undefined,
    reflection: abs(back[VIA_FREQUENCIES.indexOf(5e9)]),
  };
}

export async function modelledVia(own: ViaCase): Promise<ViaFigures> {
  const { network } = await solve(viaLink(own), { frequencies: VIA_FREQUENCIES });
  const seen = own.pitch
    ? mixedMode(network, [
        [1, 2],
        [3, 4],
      ])
    : network;
  return viaFigures(sParameter(seen, 2, 1), sParameter(seen, 1, 1));
}
