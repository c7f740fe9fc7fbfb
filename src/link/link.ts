/** A link: blocks whose ports meet at named nodes. It holds no file syntax, so anything may make one. */
import type { Lumped } from "../network/lumped.js";

interface Placed {
  /** A block of an inner link is named `outer.inner`, as are that link's own nodes. */
  readonly name: string;
  /** The node of each port; `GROUND` is the reference. R, L and C lie between their two. */
  readonly nodes: readonly string[];
}

export interface LumpedBlock extends Placed, Lumped {
  readonly kind: "lumped";
}

/** A line, sampled data or a model, which the link's user knows how to solve. */
export interface InputBlock<Input> extends Placed {
  readonly kind: "input";
  readonly input: Input;
}

export type Block<Input> = LumpedBlock | InputBlock<Input>;

/** Never nested: an inner link's blocks stand among the rest. */
export interface Link<Input> {
  readonly blocks: readonly Block<Input>[];
  /** The node of each port. */
  readonly ports: readonly string[];
}
