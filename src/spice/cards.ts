/** Gathers the elements of one flat subcircuit, and names them and its inner nodes. */

/** Every digit, in exponent form, since simulators disagree on suffixes. */
export const spiceNumber = (value: number): string => (value === 1 ? "1" : value.toExponential());

/**
 * In ohms. Many simulators refuse a node that only capacitors and sources reach, so each of those gets this to its
 * reference. Beside a model's own conductances, neither its current nor its noise can be seen.
 */
const LEAK = 1e12;

export class Cards {
  private readonly cards: string[] = [];
  /** Every node, with the reference that it is measured from. */
  private readonly references = new Map<string, string>();
  /** Their names in lower case, since SPICE ignores case. */
  private readonly taken = new Set<string>();
  /** Nodes that R, L and T elements join at DC, as a forest whose roots have no entry. */
  private readonly parents = new Map<string, string>();
  /** Nodes that a G source gives a conductance of their own. */
  private readonly loaded = new Set<string>();

  /**
   * @param ref - The reference of the inner nodes.
   * @param pins - Each port's pin, with its own reference pin.
   * @param lineOptions - What follows the delay on a T card.
   */
  constructor(
    readonly ref: string,
    pins: readonly (readonly [pin: string, ref: string])[],
    private readonly lineOptions = "",
  ) {
    for (const [pin, own] of pins) this.references.set(pin, own).set(own, own);
    for (const name of this.references.keys()) this.taken.add(name.toLowerCase());
  }

  /** A new inner node: the label itself, or with a suffix if that is taken. */
  node(label: string): string {
    let name = label.toLowerCase();
    while (this.taken.has(name)) name += `_${this.taken.size}`;
    this.taken.add(name);
    this.references.set(name, this.ref);
    return name;
  }

  /** The same, for a node to which the caller will give a conductance. */
  loadedNode(label: string): string {
    const name = this.node(label);
    this.loaded.add(name);
    return name;
  }

  /** A real resistor, with its thermal noise. */
  resistor(a: string, b: string, ohms: number): void {
    this.add("R", [a, b], spiceNumber(ohms));
    this.connect(a, b);
  }

  /** A conductance that makes no noise: a source that its own voltage controls. */
  conductance(a: string, b: string, siemens: number): void {
    this.source(a, b, a, b, siemens);
  }

  capacitor(a: string, b: string, farads: number): void {
    this.add("C", [a, b], spiceNumber(farads));
  }

  inductor(a: string, b: string, henries: number): void {
    this.add("L", [a, b], spiceNumber(henries));
    this.connect(a, b);
  }

  /** Takes a current of gain · V(plus, minus) out of `from`, and puts it into `to`. */
  source(from: string, to: string, plus: string, minus: string, gain: number): void {
    if (gain !== 0) this.add("G", [from, to, plus, minus], spiceNumber(gain));
  }

  /** A lossless line of 1 ohm between two inner nodes. It is named after the first. */
  line(near: string, far: string, seconds: number): void {
    const { ref, lineOptions } = this;
    this.cards.push(`T${near} ${near} ${ref} ${far} ${ref} Z0=1 TD=${spiceNumber(seconds)}${lineOptions}`);
    this.connect(near, ref);
    this.connect(far, ref);
  }

  /**
   * The cards, after giving every node a path to its reference at DC.
   * @param trustsSources - Whether the simulator takes a G source's conductance for such a path.
   */
  finish(trustsSources = false): string[] {
    if (trustsSources) for (const node of this.loaded) this.connect(node, this.ref);
    for (const [node, ref] of this.references)
      if (this.rootOf(node) !== this.rootOf(ref)) this.resistor(node, ref, LEAK);
    return this.cards;
  }

  private add(letter: string, nodes: readonly string[], value: string): void {
    this.cards.push(`${letter}${this.cards.length + 1} ${nodes.join(" ")} ${value}`);
  }

  private rootOf(node: string): string {
    while (this.parents.has(node)) node = this.parents.get(node) as string;
    return node;
  }

  private connect(a: string, b: string): void {
    const [first, second] = [this.rootOf(a), this.rootOf(b)];
    if (first !== second) this.parents.set(first, second);
  }
}
