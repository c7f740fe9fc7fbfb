/** Parts' subcircuits in ngspice, as a user's own deck would have them. */
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { formatSubcircuit, type Macromodel, type Network } from "../../src/index.js";
import { impedanceAt } from "../../src/network/impedance.js";
import { abs, type Complex, complex, sub } from "../../src/numeric/complex.js";
import { maxAbs } from "../../src/numeric/matrix.js";
import { quantile, range } from "../../src/numeric/grid.js";
import { runNgspice } from "../../src/spice/runner.js";
import { type Circuit, type Element, impedanceOf } from "./rlc-networks.js";

/** The files of components/, with the bounds on the errors of Z and of Re Z that they are held to. */
export const VENDOR_PARTS = [
  { file: "GRM32.s2p", what: "220 µF capacitor, Murata", capacitance: 220e-6, aims: [0.01, 0.03] },
  { file: "cap_constructed.s2p", what: "47 µF capacitor", capacitance: 47e-6, aims: [0.01, 0.03] },
  { file: "pdn_constructed.s2p", what: "power rail, in shunt", isShunt: true, aims: [0.01, 0.03] },
  { file: "BLE18PS080.s2p", what: "ferrite bead, Murata", aims: [0.01, 0.03] },
  { file: "mim_cap_170fF.s2p", what: "on-chip capacitor, IHP", capacitance: 170e-15, aims: [0.01, 0.03] },
  { file: "ind_500pH.s2p", what: "on-chip inductor, IHP", aims: [0.01, 0.03] },
  { file: "crystal.s2p", what: "10 MHz crystal", capacitance: 4e-12, aims: [0.01, 0.03] },
  { file: "coilcraft_0603CT_1N0.s2p", what: "1 nH inductor, not causal", aims: [0.12, 0.15] },
  { file: "coilcraft_04AF101.s2p", what: "100 nH inductor, not causal", aims: [0.04, 0.06] },
];

/** The model between pins n1..nN and ground, with 1 A into `port`. Each end is its R, L and C in series. */
function benchOf(model: Macromodel, port: number, ends: readonly Element[], perPort = false): string[] {
  const pins = range(model.ports).map((i) => `n${i + 1}`);
  const cards = ends.flatMap(({ nodes: [node], ...values }, e) =>
    Object.entries(values).map(([letter, value], k, all) => {
      const [from, to] = [k === 0 ? `n${node}` : `e${e}_${k}`, k === all.length - 1 ? 0 : `e${e}_${k + 1}`];
      return `${letter}e${e} ${from} ${to} ${value}`;
    }),
  );
  return [
    "* bench",
    formatSubcircuit(model, { name: "dut", referencePins: perPort ? "per-port" : "common" }),
    `X1 ${pins.join(" ")} ${(perPort ? pins.map(() => 0) : [0]).join(" ")} dut`,
    `I1 0 n${port} DC 0 AC 1`,
    ...cards,
  ];
}

interface Bench {
  readonly port: number;
  readonly ends: readonly Element[];
  readonly perPort?: boolean;
}

/** The largest relative error of the impedance at a port, against the closed form, in one sweep of 20 points a decade. */
export async function errorWithEnds(model: Macromodel, { elements }: Circuit, bench: Bench): Promise<number> {
  return errorAgainst(
    model,
    (frequency) => impedanceOf([...elements, ...bench.ends], bench.port, frequency),
    bench,
  );
}

/** The same against any impedance. */
export async function errorAgainst(
  model: Macromodel,
  impedance: (frequency: number) => Complex,
  { port, ends, perPort }: Bench,
): Promise<number> {
  const [from, to] = [1.01 * model.band[0], model.band[1] / 1.01];
  const deck = [
    ...benchOf(model, port, ends, perPort),
    `.save v(n${port})`,
    `.ac dec 20 ${from} ${to}`,
    ".end",
  ];
  const { axis, voltages } = await runNgspice({
    deck: deck.join("\n"),
    nodes: [`n${port}`],
    until: to / 1.2,
  });
  const errors = axis.map((frequency, k) => {
    const exact = impedance(frequency);
    return abs(sub(complex(voltages[0][2 * k], voltages[0][2 * k + 1]), exact)) / abs(exact);
  });
  return maxAbs(errors);
}

export interface Measured {
  /** The largest relative error of Z, and the 95th percentile of that of Re Z. */
  readonly impedance: number;
  readonly resistance: number;
  /** In ohms. */
  readonly dc: number;
}

/**
 * Runs an installed ngspice at each of the data's own frequencies, and at DC. Z is the impedance at port 1, with port 2
 * grounded unless the part is in shunt, and any other port open.
 */
export function measurePart(
  model: Macromodel,
  data: Network,
  { program, folder, isShunt }: { program: string; folder: string; isShunt?: boolean },
): Measured {
  const grounded = isShunt || data.ports === 1 ? undefined : 2;
  const kept = range(data.frequencies.length).filter((k) => data.frequencies[k] > 0);
  const runs = kept.map(
    (k) => `ac lin 1 ${data.frequencies[k]} ${data.frequencies[k]}\nprint v(n1)\ndestroy all`,
  );
  const deck = [
    ...benchOf(model, 1, []),
    ...(grounded ? ["V2 n2 0 0"] : []),
    ...[
      ".control",
      "set numdgt=14",
      ...runs,
      "alter I1 dc=1e-9",
      "op",
      "print 1e9*v(n1)",
      "quit",
      ".endc",
      ".end",
    ],
  ];
  writeFileSync(join(folder, "part.cir"), deck.join("\n"));
  const { stdout } = spawnSync(program, ["-n", "-b", "part.cir"], {
    cwd: folder,
    encoding: "utf8",
    maxBuffer: 1e8,
  });
  const simulated = Array.from(stdout.matchAll(/^v\(n1\) = (\S+),(\S+)/gm), ([, re, im]) =>
    complex(+re, +im),
  );
  if (simulated.length !== kept.length)
    throw new Error(`ngspice gave ${simulated.length} of ${kept.length} points`);
  const exact = impedanceAt(data, { driven: 1, grounded });
  const errorsIn = (size: (z: Complex) => number): number[] =>
    kept.map((k, i) => size(sub(simulated[i], exact[k])) / size(exact[k]));
  return {
    impedance: maxAbs(errorsIn(abs)),
    resistance: quantile(
      errorsIn(({ re }) => Math.abs(re)),
      0.95,
    ),
    dc: Number(/^1e9\*v\(n1\) = (\S+)/m.exec(stdout)?.[1]),
  };
}
