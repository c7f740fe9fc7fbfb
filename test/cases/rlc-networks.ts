/** Seeded random networks of R, L and C, with their impedances in closed form. */
import { emptyNetwork, type Network, sampleAt } from "../../src/network/network.js";
import { add, type Complex, complex, div, mul, polar } from "../../src/numeric/complex.js";
import { solveComplex, tabulateComplex } from "../../src/numeric/complex-matrix.js";
import { range } from "../../src/numeric/grid.js";
import { seededRandom } from "../../src/numeric/random.js";

/** Ohms, henries and farads in series between two nodes. Node 0 is the reference, and the ports come next. */
export interface Element {
  readonly nodes: readonly [number, number];
  readonly R?: number;
  readonly L?: number;
  readonly C?: number;
}

export interface Circuit {
  readonly ports: number;
  readonly elements: readonly Element[];
}

const ONE = complex(1);

/** A tree that reaches every node, and half as many elements again. R, L and C each span nine decades. */
export function randomCircuit(seed: number, ports: number): Circuit {
  const random = seededRandom(seed);
  const below = (count: number): number => Math.floor(random() * count);
  const from = (least: number): number => least * 1e9 ** random();
  const nodes = ports + 1 + below(3);
  const elementAt = (a: number, b: number): Element => {
    const [R, L, C] = [from(1e-3), from(1e-12), from(1e-13)];
    const small = Math.sqrt(R * 1e-3) / 3;
    const kinds = [{ R }, { C }, { R: small, L }, { R: small, C }, { R: small, L, C }];
    return { nodes: [a, b], ...kinds[below(kinds.length)] };
  };
  const tree = range(nodes).map((node) => elementAt(node + 1, below(node + 1)));
  const more = range(1 + Math.ceil(nodes / 2)).map(() => {
    const node = 1 + below(nodes);
    return elementAt(node, below(node));
  });
  return { ports, elements: [...tree, ...more] };
}

/**
 * The admittances between the nodes that are kept, once each other star has been turned into a mesh (Rosen, 1924).
 * That subtracts nothing, so it keeps its digits over any range of values.
 */
function meshOf(elements: readonly Element[], frequency: number, kept: readonly number[]): Complex[][] {
  const omega = 2 * Math.PI * frequency;
  const all = range(1 + Math.max(...kept, ...elements.flatMap(({ nodes }) => nodes)));
  const mesh = all.map(() => all.map(() => complex(0)));
  const join = (a: number, b: number, y: Complex): void => {
    if (a !== b) mesh[a][b] = mesh[b][a] = add(mesh[a][b], y);
  };
  for (const { nodes, R = 0, L = 0, C = Infinity } of elements)
    join(...nodes, div(ONE, complex(R, omega * L - 1 / (omega * C))));
  for (const star of all.filter((node) => !kept.includes(node))) {
    const arms = mesh[star].slice();
    const total = arms.reduce(add);
    for (const a of all) mesh[a][star] = mesh[star][a] = complex(0);
    if (total.re === 0 && total.im === 0) continue;
    for (const a of all) for (const b of range(a)) join(a, b, div(mul(arms[a], arms[b]), total));
  }
  return mesh;
}

/** The impedance from a port to the reference. */
export const impedanceOf = (elements: readonly Element[], port: number, frequency: number): Complex =>
  div(ONE, meshOf(elements, frequency, [0, port])[0][port]);

/** S for 50 ohms, which is 2 (1 + 50 Y)⁻¹ − 1. */
export function networkOf({ ports, elements }: Circuit, frequencies: Float64Array): Network {
  const network = emptyNetwork(frequencies, new Array<number>(ports).fill(50));
  frequencies.forEach((frequency, k) => {
    const mesh = meshOf(elements, frequency, range(ports + 1));
    const loaded = tabulateComplex(ports, ports, (i, j) => {
      const { re, im } = i === j ? mesh[i + 1].reduce(add) : mul(complex(-1), mesh[i + 1][j + 1]);
      return complex(Number(i === j) + 50 * re, 50 * im);
    });
    const { pairs } = solveComplex(
      loaded,
      tabulateComplex(ports, ports, (i, j) => complex(i === j ? 2 : 0)),
    );
    sampleAt(network, k).pairs.set(pairs.map((value, at) => value - Number(at % (2 * ports + 2) === 0)));
  });
  return network;
}

/** The same circuit with no loss: each resistor is left out, or becomes a nanohenry for each ohm if it stands alone. */
export const withoutLoss = ({ ports, elements }: Circuit): Circuit => ({
  ports,
  elements: elements.map(({ R = 0, ...rest }) => (rest.L || rest.C ? rest : { ...rest, L: R * 1e-9 })),
});

/** A network as a file with so many digits holds it. */
export function rounded(network: Network, digits: number, format: "RI" | "MA" = "RI"): Network {
  const round = (value: number): number => Number(value.toPrecision(digits));
  if (format === "RI") return { ...network, s: network.s.map(round) };
  const s = network.s.slice();
  for (let at = 0; at < s.length; at += 2) {
    const degrees = round((Math.atan2(s[at + 1], s[at]) * 180) / Math.PI);
    const { re, im } = polar(round(Math.hypot(s[at], s[at + 1])), (degrees * Math.PI) / 180);
    s.set([re, im], at);
  }
  return { ...network, s };
}

export const ENDS = ["shorted", "open", "resonant"] as const;

/**
 * Ends for a circuit that is driven at `port`. A resonant end is the L or C, with a Q of 100, that tunes its own
 * port's reactance out at a random frequency of the sweep; the driven port has one too.
 */
export function endsOf(
  { ports, elements }: Circuit,
  port: number,
  kind: (typeof ENDS)[number],
  frequencies: Float64Array,
): Element[] {
  const all = range(ports).map((i) => i + 1);
  if (kind === "open") return [];
  if (kind === "shorted")
    return all.filter((own) => own !== port).map((own) => ({ nodes: [own, 0], R: 1e-6 }));
  const random = seededRandom(port);
  return all.map((own) => {
    const frequency = frequencies[Math.floor(random() * frequencies.length)];
    const [omega, x] = [2 * Math.PI * frequency, impedanceOf(elements, own, frequency).im || 1];
    return { nodes: [own, 0], R: Math.abs(x) / 100, ...(x > 0 ? { C: 1 / (omega * x) } : { L: -x / omega }) };
  });
}
