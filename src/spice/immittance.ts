/**
 * Writes a part's form with L, C and G elements, none of which makes noise.
 *
 * An admittance branch's sources stand between its pins, controlled by the voltage there. An impedance branch has a
 * node whose voltage is its current, and whose currents add up to its equation. Each fraction is a filter that an
 * inductor shorts at DC, so the DC values are elements of their own, and no difference of large ones.
 */
import { diagonalEntry, FAR, type Immittance, mirrorSign } from "../macromodel/immittance/form.js";
import { abs, type Complex } from "../numeric/complex.js";
import { maxAbs } from "../numeric/matrix.js";
import type { Cards } from "./cards.js";

type Pair = readonly [string, string];

/** Voltages to be tapped, each with its gains for the coefficients of one pole. */
type Taps = readonly { readonly nodes: Pair; readonly gains: readonly number[] }[];

/**
 * A current into 1 ohm beside an inductor gives s / (s − p). Above `top`, the band's, both are raised until the voltage
 * is about 1 there. A tiny voltage and a vast gain would lose their digits to a simulator's order of elimination.
 */
function addReal(cards: Cards, label: string, given: Pair, pole: Complex, top: number): Taps {
  const node = cards.node(label);
  cards.source(cards.ref, node, ...given, 1);
  const g = Math.min(1, top / -pole.re);
  cards.conductance(node, cards.ref, g);
  cards.inductor(node, cards.ref, -1 / (pole.re * g));
  return [{ nodes: [node, cards.ref], gains: [g] }];
}

/**
 * A current into a loop of L = C = 1 / |p| and r = 2 |Re p| / |p|. With D = (s − p)(s − p*), the capacitor has
 * |p| s / D across it and the resistor r s² / D. The pair's functions are 2 s (s − Re p) / D and −2 s Im p / D.
 */
function addPair(cards: Cards, label: string, given: Pair, { re, im }: Complex): Taps {
  const [top, middle] = [cards.node(label), cards.node(`${label}r`)];
  const size = Math.hypot(re, im);
  const resistance = (-2 * re) / size;
  cards.source(cards.ref, top, ...given, 1);
  cards.inductor(top, cards.ref, 1 / size);
  cards.capacitor(top, middle, 1 / size);
  cards.conductance(middle, cards.ref, 1 / resistance);
  return [
    { nodes: [top, middle], gains: [resistance, (-2 * im) / size] },
    { nodes: [middle, cards.ref], gains: [2 / resistance, 0] },
  ];
}

/** Adds the form between these pins, one for each port, and the reference of the cards. */
export function addImmittance(cards: Cards, form: Immittance, pins: readonly string[]): void {
  const { branches, poles, coefficients } = form;
  const top = maxAbs(poles.map(abs)) / FAR;
  const across = branches.map(({ to }, m): Pair => [pins[m], to > 0 ? pins[to - 1] : cards.ref]);
  const givens = branches.map(({ kind }, m): Pair => {
    if (kind === "admittance") return across[m];
    const current = cards.node(`i${m + 1}`);
    cards.source(...across[m], current, cards.ref, 1);
    cards.source(cards.ref, current, ...across[m], 1);
    return [current, cards.ref];
  });
  const coefficient = (f: number, i: number, j: number): number => {
    const entry = diagonalEntry(branches.length, Math.min(i, j)) + Math.abs(i - j);
    return coefficients.data[f * coefficients.cols + entry] * (i > j ? mirrorSign(branches, i, j) : 1);
  };
  // Either kind's answer is a current drawn through the same two nodes that carry what it is given.
  const answer = (first: number, j: number, taps: Taps): void =>
    givens.forEach((through, i) => {
      for (const { nodes, gains } of taps) {
        const gain = gains.reduce((total, own, f) => total + own * coefficient(first + f, i, j), 0);
        cards.source(...through, ...nodes, gain);
      }
    });
  givens.forEach((given, j) => {
    let first = 0;
    for (const pole of poles) {
      const functions = pole.im > 0 ? [first, first + 1] : [first];
      const isUsed = functions.some((f) => branches.some((_, i) => coefficient(f, i, j) !== 0));
      if (isUsed)
        answer(
          first,
          j,
          (pole.im > 0 ? addPair : addReal)(cards, `h${j + 1}_${first + 1}`, given, pole, top),
        );
      first += functions.length;
    }
    answer(first, j, [{ nodes: given, gains: [1] }]);
  });
}
