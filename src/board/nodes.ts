/** Names the nodes of a board's link. A pad's node has the pad's name. */
import type { Land } from "./contacts.js";
import type { Vertex } from "./wiring.js";

/** A vertex of a net, or any other object that stands for a joint between two blocks. */
export type Joint = object;

export class Nodes {
  private readonly parents = new Map<Joint, Joint>();
  private readonly names = new Map<Joint, string>();
  private readonly taken = new Set<string>();

  private rootOf(joint: Joint): Joint {
    let root = joint;
    for (let parent = this.parents.get(root); parent; parent = this.parents.get(root)) root = parent;
    return root;
  }

  /** Makes two joints one node. No node has been named yet. */
  merge(a: Joint, b: Joint): void {
    if (this.rootOf(a) !== this.rootOf(b)) this.parents.set(this.rootOf(a), this.rootOf(b));
  }

  /** The name of a joint's node. One that has none takes the name offered, if that is free. */
  nameOf(joint: Joint, offered?: string): string {
    const root = this.rootOf(joint);
    let name = this.names.get(root);
    if (name !== undefined) return name;
    name = offered ?? `n${this.names.size + 1}`;
    while (this.taken.has(name)) name += "'";
    this.names.set(root, name);
    this.taken.add(name);
    return name;
  }
}

/** Where a part meets its pad. */
export function entryOf({ vertices, pad }: Land): Vertex {
  return vertices.find(({ layer }) => layer === pad?.part.layer) ?? vertices[0];
}
