/** What every command needs to know of boards. The rest loads only when one is opened. */

export interface BoardOptions {
  /** The nets of a board to take: names, or patterns with * and ?. */
  readonly net?: string | readonly string[];
  /** The pads that are its ports, such as `J1.1`, in order. By default, the near end of each lane and then the far ends. */
  readonly ports?: readonly string[];
  /** The path of a stackup file or of another board, in place of its own stackup. */
  readonly stackup?: string;
  /** Whether lanes go on through series resistors and capacitors to nets that were not chosen; true by default. */
  readonly follow?: boolean;
  /** Which surface pads of ports are modelled. `auto`, the default, leaves out those over 1.5 pF, with a warning. */
  readonly portPads?: "auto" | "all" | "none";
}

export function isBoard(path: string, text: string): boolean {
  return /\.kicad_pcb(\.gz)?$/i.test(path) || /^\s*\(\s*kicad_/.test(text);
}

/** The first of these options that is given, for an input that is no board. */
export function boardOptionIn({ net, ports, stackup, follow, portPads }: BoardOptions): string | undefined {
  const given = { net, ports, stackup, "port-pads": portPads, "no-follow": follow === false || undefined };
  return Object.entries(given).find(([, value]) => value !== undefined)?.[0];
}
