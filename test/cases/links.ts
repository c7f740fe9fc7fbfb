/** Links whose right answer is known in another way. The tests bound these errors, and the manual shows them. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { eye, formatTouchstone, type Network, sParameter, solve } from "../../src/index.js";
import { abs, add, type Complex, complex, div, mul } from "../../src/numeric/complex.js";
import { largestDistance } from "../../src/numeric/complex-matrix.js";
import { linspace, range } from "../../src/numeric/grid.js";
import { seededRandom } from "../../src/numeric/random.js";
import { runAc } from "../../src/spice/deck.js";
import { fromAbcd, networkOf, uniformAbcd } from "../support/lines.js";

/** A link in memory, whose blocks' files are found in the folder. */
export const linkFile = (folder: string, content: object): { text: string; path: string } => ({
  text: JSON.stringify({ version: 1, kind: "link", ...content }, null, 1),
  path: join(folder, "link.json"),
});

const SPEED = 2e8;

/** Writes wire.json: a uniform line with the parameters z0, span and loss. */
export function writeWire(folder: string): void {
  const rlgc = { L: [[`z0 / (${SPEED} m/s)`]], C: [[`1 / (z0 * ${SPEED} m/s)`]], R: [["loss"]] };
  const parameters = { z0: "50 ohm", span: "10 mm", loss: "0 ohm/m" };
  writeFileSync(
    join(folder, "wire.json"),
    JSON.stringify({ version: 1, parameters, segments: [{ length: "span", rlgc }] }),
  );
}

export const wire = (z0: number, span: number, loss = 0): object => ({
  input: "wire.json",
  set: { z0: `${z0} ohm`, span: `${span} m`, loss: `${loss} ohm/m` },
});

type Abcd = Complex[];
const [ZERO, ONE] = [complex(0), complex(1)];
const series = (z: Complex): Abcd => [ONE, z, ZERO, ONE];
const shunt = (y: Complex): Abcd => [ONE, ZERO, y, ONE];
const cascade = (...stages: Abcd[]): Abcd =>
  stages.reduce((p, q) =>
    range(4).map((e) => add(mul(p[e & 2], q[e & 1]), mul(p[(e & 2) + 1], q[2 + (e & 1)]))),
  );

function wireAbcd(omega: number, z0: number, span: number, loss = 0): Abcd {
  return uniformAbcd(
    complex(loss * span, (omega * z0 * span) / SPEED),
    complex(0, (omega * span) / (z0 * SPEED)),
  );
}

function errorAgainst(network: Network, abcd: (omega: number) => Abcd): number {
  return largestDistance(
    network.s,
    networkOf(network.frequencies, (f: number) => fromAbcd(abcd(2 * Math.PI * f))).s,
  );
}

const SWEEP = { from: "10 MHz", to: "20 GHz", points: 400 };

/** The largest error in S of lines, R, L and C in a chain. */
export async function chainError(folder: string): Promise<number> {
  writeWire(folder);
  const chain = [
    wire(42, 0.03, 20),
    { C: "0.4 pF", place: "shunt" },
    { L: "0.7 nH" },
    wire(65, 0.011),
    { C: "10 pF" },
    { R: 7 },
  ];
  const { network } = await solve(linkFile(folder, { chain, sweep: SWEEP }));
  return errorAgainst(network, (w) =>
    cascade(
      wireAbcd(w, 42, 0.03, 20),
      shunt(complex(0, w * 0.4e-12)),
      series(complex(0, w * 0.7e-9)),
      wireAbcd(w, 65, 0.011),
      series(complex(7, -1 / (w * 1e-11))),
    ),
  );
}

/** The same of an open and a shorted stub on a line. */
export async function stubError(folder: string): Promise<number> {
  writeWire(folder);
  const blocks = {
    feed: { ...wire(50, 0.02, 10), nodes: ["in", "tee"] },
    opened: { ...wire(35, 0.007, 5), nodes: ["tee", "open"] },
    shorted: { ...wire(80, 0.013), nodes: [0, "tee"] },
    rest: { ...wire(55, 0.01), nodes: ["tee", "out"] },
  };
  const { network } = await solve(linkFile(folder, { blocks, ports: ["in", "out"], sweep: SWEEP }));
  return errorAgainst(network, (w) => {
    const [opened, shorted] = [wireAbcd(w, 35, 0.007, 5), wireAbcd(w, 80, 0.013)];
    const stubs = shunt(add(div(opened[2], opened[0]), div(shorted[3], shorted[1])));
    return cascade(wireAbcd(w, 50, 0.02, 10), stubs, wireAbcd(w, 55, 0.01));
  });
}

/** The largest error in S, against an AC run of ngspice, of 14 lines, R, L and C strewn among seven nodes and ground. */
export async function randomTopologyError(folder: string, seed: number): Promise<number> {
  writeWire(folder);
  const random = seededRandom(seed);
  const between = (low: number, high: number): number =>
    Number((low * (high / low) ** random()).toPrecision(4));
  const nodeCount = 7;
  const parts = range(14).map((k) => {
    // The first few make a tree, so that every node is reached.
    const a = k < nodeCount - 1 ? k + 2 : 1 + Math.floor(random() * nodeCount);
    const b =
      k < nodeCount - 1
        ? 1 + Math.floor(random() * (k + 1))
        : (a + 1 + Math.floor(random() * nodeCount)) % (nodeCount + 1);
    const [z0, span, kind] = [between(20, 120), between(0.002, 0.05), "RLCTT"[Math.floor(5 * random())]];
    if (kind === "T")
      return {
        block: { ...wire(z0, span), nodes: [a, b] },
        card: `T${k} n${a} n0 n${b} n0 Z0=${z0} TD=${span / SPEED}`,
      };
    const value =
      kind === "R" ? between(5, 500) : kind === "L" ? between(2e-10, 2e-8) : between(1e-13, 1e-11);
    return { block: { [kind]: value, nodes: [a, b] }, card: `${kind}${k} n${a} n${b} ${value}` };
  });
  const blocks = Object.fromEntries(parts.map(({ block }, k) => [`b${k}`, block]));
  const sweep = { from: 1e7, to: 1e10, points: 41 };
  const { network } = await solve(linkFile(folder, { blocks, ports: [1, 4, 7], sweep }));
  const text = [".subckt strewn n1 n4 n7 n0", ...parts.map(({ card }) => card), ".ends", ""].join("\n");
  const reference = await runAc({ name: "strewn", pins: 4, ports: 3, text }, sweep, {});
  return largestDistance(network.s, reference.s);
}

/** The largest difference in S between a lossy tapered pair, and the same as ten blocks that each have a tenth of it. */
export async function tenBlocksError(folder: string): Promise<number> {
  const rising = "(1 + (start + z) / 100 mm)";
  const rlgc = {
    L: [[`300 nH/m * ${rising}`], ["60 nH/m", `320 nH/m * ${rising}`]],
    C: [["110 pF/m"], [`-12 pF/m / ${rising}`, "105 pF/m"]],
    R: [["8 ohm/m"], ["1 ohm/m", "8 ohm/m"]],
  };
  const line = {
    version: 1,
    parameters: { start: "0 mm", span: "100 mm" },
    segments: [{ length: "span", rlgc }],
  };
  writeFileSync(join(folder, "taper.json"), JSON.stringify(line));
  const chain = range(10).map((k) => ({
    input: "taper.json",
    set: { start: `${10 * k} mm`, span: "10 mm" },
  }));
  const options = { frequencies: linspace(0, 2e10, 21), tolerance: 1e-9 };
  const [whole, cut] = [
    await solve(join(folder, "taper.json"), options),
    await solve(linkFile(folder, { chain }), options),
  ];
  return largestDistance(whole.network.s, cut.network.s);
}

/** The largest error in S of two files on grids of their own, joined on a third: 2.5 ns of line, and 1.1 ns. */
export async function otherGridsError(folder: string): Promise<number> {
  const stages = [(w: number) => wireAbcd(w, 46, 0.5, 30), (w: number) => wireAbcd(w, 56, 0.22, 30)];
  const grids = [linspace(0, 1e10, 401), linspace(0, 1.2e10, 224)];
  stages.forEach((abcd, k) =>
    writeFileSync(
      join(folder, `${k}.s2p`),
      formatTouchstone(networkOf(grids[k], (f: number) => fromAbcd(abcd(2 * Math.PI * f)))),
    ),
  );
  const link = linkFile(folder, {
    chain: [{ input: "0.s2p" }, { input: "1.s2p" }],
    sweep: { from: 1e8, to: 9.9e9, points: 1003 },
  });
  return errorAgainst((await solve(link)).network, (w) => cascade(...stages.map((abcd) => abcd(w))));
}

/** A DC block of 220 nF between two lines: |S21| at DC, and the eye at 10 Gb/s with it and with a wire in its place, in volts. */
export async function dcBlock(folder: string): Promise<{ leak: number; height: number; unblocked: number }> {
  writeWire(folder);
  const link = (middle: object): ReturnType<typeof linkFile> =>
    linkFile(folder, {
      chain: [wire(45, 0.02, 100), middle, { C: "0.5 pF", place: "shunt" }, wire(55, 0.03, 100)],
      sweep: { to: "40 GHz" },
    });
  const [blocked, plain] = [link({ C: "220 nF" }), link({ R: 0 })];
  const leak = abs(sParameter((await solve(blocked)).network, 2, 1)[0]);
  const options = { rate: 1e10, prbs: 7, bits: 254 };
  return {
    leak,
    height: (await eye(blocked, options)).height,
    unblocked: (await eye(plain, options)).height,
  };
}
