import { InputError } from "../common/errors.js";
import { checkPort, emptyNetwork, type Network, type PortWeights, renormalise } from "./network.js";

/** The positive and the negative port of a pair, counted from 1. */
export type Pair = readonly [number, number];

export function modeWeights([plus, minus]: Pair, mode: "differential" | "common"): PortWeights {
  return [
    [plus, Math.SQRT1_2],
    [minus, mode === "common" ? Math.SQRT1_2 : -Math.SQRT1_2],
  ];
}

export function checkPairs(ports: number, pairs: readonly Pair[]): void {
  const used = pairs.flat().map((port) => checkPort(ports, port));
  const twice = used.find((port, i) => used.indexOf(port) !== i);
  if (twice !== undefined)
    throw new InputError("bad-port", `port ${twice} is in the pairs twice. Name each port once.`);
}

/** Adds a multiple of one network's entry to one of another's, at every frequency. */
function addEntry(
  { ports, s }: Network,
  entry: number,
  factor: number,
  source: Network,
  other: number,
): void {
  for (let at = 0; at < s.length; at += 2 * ports * ports) {
    s[at + 2 * entry] += factor * source.s[at + 2 * other];
    s[at + 2 * entry + 1] += factor * source.s[at + 2 * other + 1];
  }
}

/**
 * Mixed-mode S-parameters. The ports of the result are the differential mode of each pair, then the common mode
 * of each, then the unpaired ports. Both ports of a pair take the positive one's reference R, and the modes have
 * references 2R and R/2.
 */
export function mixedMode(network: Network, pairs: readonly Pair[]): Network {
  checkPairs(network.ports, pairs);
  const references = [...network.references];
  for (const [plus, minus] of pairs) references[minus - 1] = references[plus - 1];
  const even = renormalise(network, references);
  const singles = references.map((_, i) => i + 1).filter((port) => !pairs.flat().includes(port));
  const modes: { weights: PortWeights; reference: number }[] = [
    ...pairs.map((pair) => ({
      weights: modeWeights(pair, "differential"),
      reference: 2 * references[pair[0] - 1],
    })),
    ...pairs.map((pair) => ({
      weights: modeWeights(pair, "common"),
      reference: references[pair[0] - 1] / 2,
    })),
    ...singles.map((port) => ({ weights: [[port, 1]] as const, reference: references[port - 1] })),
  ];
  const result = emptyNetwork(
    network.frequencies,
    modes.map((mode) => mode.reference),
  );
  const n = network.ports;
  modes.forEach((to, i) =>
    modes.forEach((from, j) => {
      for (const [p, a] of to.weights)
        for (const [q, b] of from.weights) addEntry(result, i * n + j, a * b, even, (p - 1) * n + q - 1);
    }),
  );
  return result;
}
