/**
 * A line's S-parameters between its conductors and its modes. With V_mode = K V and I = Kᵀ I_mode for a real K, both
 * sides carry the same power, so the one is passive exactly when the other is.
 */
import { emptyNetwork, type Network, sampleAt } from "../../network/network.js";
import { type ComplexMatrix, divideComplex } from "../../numeric/complex-matrix.js";
import { inverse } from "../../numeric/factor.js";
import { range } from "../../numeric/grid.js";
import { addTo, identity, type Matrix, multiply, scaled, tabulate, transpose } from "../../numeric/matrix.js";

/** The same matrix for the near end and for the far end. */
function atBothEnds({ rows: n, data }: Matrix): Matrix {
  return tabulate(2 * n, 2 * n, (i, j) => (i < n === j < n ? data[(i % n) * n + (j % n)] : 0));
}

/** The network whose waves are `outgoing` and `incident`, each a constant plus a factor times S: b a⁻¹ at every sample. */
function withWaves(
  network: Network,
  references: readonly number[],
  waves: Record<"outgoing" | "incident", readonly [constant: Matrix, factor: Matrix]>,
): Network {
  const n = network.ports;
  const result = emptyNetwork(network.frequencies, references);
  for (let k = 0; k < network.frequencies.length; k++) {
    // A real matrix multiplies the real and imaginary parts alike, so S can stand as a real matrix of twice the width.
    const s = { rows: n, cols: 2 * n, data: sampleAt(network, k).pairs };
    const wave = (constant: Matrix, factor: Matrix): ComplexMatrix => {
      const pairs = multiply(factor, s).data;
      for (let at = 0; at < n * n; at++) pairs[2 * at] += constant.data[at];
      return { rows: n, cols: n, pairs };
    };
    sampleAt(result, k).pairs.set(divideComplex(wave(...waves.outgoing), wave(...waves.incident)).pairs);
  }
  return result;
}

/**
 * The network as it is seen through a transformer that multiplies its voltages by `turns`. In units of each side's
 * references the voltages become X (a + b) and the currents X⁻ᵀ (a − b). With M = X + X⁻ᵀ and N = X − X⁻ᵀ,
 *
 *   S′ = (N + M S) (M + N S)⁻¹.
 */
export function throughTransformer(network: Network, turns: Matrix, references: readonly number[]): Network {
  const n = network.ports;
  const { data } = atBothEnds(turns);
  const x = tabulate(n, n, (i, j) => data[i * n + j] * Math.sqrt(network.references[j] / references[i]));
  const dual = transpose(inverse(x));
  const [M, N] = [1, -1].map((sign) => addTo(scaled(dual, sign), x));
  return withWaves(network, references, { outgoing: [N, M], incident: [M, N] });
}

/**
 * The line with a matrix of resistances in series with each end. With h half of that in units of the references, both
 * waves gain h (a − b), so S′ = (h + (1 − h) S) (1 + h − h S)⁻¹. A negative matrix takes the same off again.
 */
export function throughResistance(network: Network, resistance: Matrix): Network {
  const { ports: n, references } = network;
  const { data } = atBothEnds(resistance);
  const h = tabulate(n, n, (i, j) => data[i * n + j] / (2 * Math.sqrt(references[i] * references[j])));
  return withWaves(network, references, {
    outgoing: [h, addTo(identity(n), h, -1)],
    incident: [addTo(identity(n), h), scaled(h, -1)],
  });
}

/** The ports, counted from 0, of these modes of a line of `conductors`: near ends, then far ends. */
export function portsOfModes(modes: readonly number[], conductors: number): number[] {
  return [...modes, ...modes.map((mode) => mode + conductors)];
}

/** The ports that each group takes, when groups with these numbers of ports hold the modes in order. */
export function portsOfGroups(groups: readonly { readonly ports: number }[], conductors: number): number[][] {
  let next = 0;
  return groups.map(({ ports }) =>
    portsOfModes(
      range(ports / 2).map(() => next++),
      conductors,
    ),
  );
}

/** The line whose groups of modes have these S-parameters, with no coupling from one group to another. */
export function fromModes(
  groups: readonly Network[],
  { turns, resistance }: { readonly turns: Matrix; readonly resistance?: Matrix },
  references: readonly number[],
): Network {
  const size = 2 * turns.rows;
  const places = portsOfGroups(groups, turns.rows);
  const impedances = new Array<number>(size);
  places.forEach((ports, g) => ports.forEach((port, i) => (impedances[port] = groups[g].references[i])));
  const modes = emptyNetwork(groups[0].frequencies, impedances);
  places.forEach((ports, g) => {
    const { s, frequencies } = groups[g];
    for (let k = 0, from = 0; k < frequencies.length; k++) {
      for (const i of ports) {
        for (const j of ports) {
          const to = 2 * ((k * size + i) * size + j);
          modes.s[to] = s[from++];
          modes.s[to + 1] = s[from++];
        }
      }
    }
  });
  const line = throughTransformer(modes, inverse(turns), references);
  return resistance ? throughResistance(line, resistance) : line;
}
