/** A channel with its sources and loads. */
import { InputError, requireChoice, requirePositive, type Warning } from "../common/errors.js";
import { formatQuantity } from "../common/text.js";
import { checkPort, STANDARD_REFERENCE } from "../network/network.js";
import { farEnd, pairOf, type Topology } from "../network/topology.js";
import { range } from "../numeric/grid.js";
import type { Corners, End, Simulator, Subcircuit } from "../transient/simulator.js";
import type { Probe } from "./waveform.js";

export interface Channel {
  readonly ports: number;
  readonly topology: Topology;
  /** The longest that a wave takes to cross it and come back, in seconds. */
  readonly roundTrip: number;
  /** The top of its band, in Hz, if that is known. */
  readonly top?: number;
  readonly simulator: Simulator;
  /** The longest time step at which that is accurate for an edge, both in seconds. */
  readonly longestStep?: (rise: number) => number;
  /** A quick engine for linear ends, which tells how long a run must be, and the time up to which it can tell. */
  readonly forecast?: Simulator;
  readonly horizon?: number;
  /** An independent engine for linear ends, to compare a step with. */
  readonly check?: Simulator;
}

export const DRIVES = ["single", "differential", "common"] as const;
export type Drive = (typeof DRIVES)[number];
export const DEFAULT_RISE = 50e-12;

/** How a channel is driven and loaded. `Circuit` is how a driver or receiver is given. */
export interface BenchOptions<Circuit = string> {
  /** The driven port, counted from 1; 1 by default. A pair is named by either of its ports. */
  readonly port?: number;
  readonly drive?: Drive;
  /** The port that is measured; by default the far end of the driven one. */
  readonly observe?: number;
  /** The edge's time from 0 to 100 %, in seconds. */
  readonly rise?: number;
  /** In ohms, behind each source; 50 by default. */
  readonly source?: number;
  /** In ohms, on every port that is not driven; 50 by default. `Infinity` is open. */
  readonly load?: number;
  /** In farads, on the observed ports. */
  readonly capacitance?: number;
  /** In ohms, by port number, in place of `load`. */
  readonly terminations?: Readonly<Record<number, number>>;
  /** Pins `in out ref`, in place of each driven port's source resistance. `in` swings from 0 to 1 V. */
  readonly driver?: Circuit;
  /** Pins `pad ref` or `pad out ref`, in place of the load of each observed port and each driven lane. */
  readonly receiver?: Circuit;
}

/** Whether no port has a driver or receiver of the user's. */
export function hasLinearEnds({ driver, receiver }: BenchOptions<unknown>): boolean {
  return !driver && !receiver;
}

export interface Bench {
  readonly channel: Channel;
  readonly options: BenchOptions<Subcircuit>;
  readonly drive: Drive;
  /** One port, or a pair. */
  readonly driven: readonly number[];
  readonly observed: readonly number[];
}

export function portsOf(topology: Topology, drive: Drive, port: number): readonly number[] {
  return drive === "single" ? [port] : pairOf(topology, port);
}

/** The voltage of one port, the difference of a pair, or its mean. */
export function probeOf(ports: readonly number[], drive: Drive): Probe {
  return ports.map((port, i) => [port, drive === "common" ? 0.5 : i === 0 ? 1 : -1]);
}

export function makeBench(channel: Channel, options: BenchOptions<Subcircuit>): Bench {
  const { topology, ports } = channel;
  const { port = 1, drive = "single", source = 0, load = 0, capacitance = 0, terminations = {} } = options;
  requireChoice("drive", drive, DRIVES);
  requirePositive("rise", options.rise);
  if (
    ![source, load, capacitance, ...Object.values(terminations)].every((value) => value >= 0) ||
    source === Infinity
  ) {
    throw new InputError(
      "bad-option",
      "a resistance or capacitance is negative, or the source is open. Give zero or more.",
    );
  }
  if (options.driver && options.driver.pins !== 3)
    throw new InputError(
      "bad-subcircuit",
      `the driver ${options.driver.name} has ${options.driver.pins} pins. It needs three: in, out, ref.`,
    );
  if (options.receiver && ![2, 3].includes(options.receiver.pins)) {
    throw new InputError(
      "bad-subcircuit",
      `the receiver ${options.receiver.name} has ${options.receiver.pins} pins. It needs pad and ref, or pad, out and ref.`,
    );
  }
  Object.keys(terminations).forEach((key) => checkPort(ports, Number(key)));
  const driven = portsOf(topology, drive, checkPort(ports, port));
  const observed =
    options.observe === undefined
      ? driven.map((own) => farEnd(topology, own) ?? own)
      : portsOf(topology, drive, checkPort(ports, options.observe));
  return { channel, options, drive, driven, observed };
}

/** The logic level of one rising edge from time 0. */
export function rampOf(rise: number): Corners {
  return [
    [0, 0],
    [rise, 1],
  ];
}

/** The source voltages of a lane for logic levels from 0 to 1. A differential one swings 1 V between its wires. */
export function sourcesOf(
  { drive, options }: Bench,
  ports: readonly number[],
  levels: Corners,
  centred = false,
): Map<number, Corners> {
  const volts = (level: number, wire: number): number => {
    if (drive !== "differential") return level;
    if (options.driver) return wire === 0 ? level : 1 - level;
    return (wire === 0 ? 0.5 : -0.5) * (level - (centred ? 0.5 : 0));
  };
  return new Map(
    ports.map((port, wire) => [port, levels.map(([t, level]) => [t, volts(level, wire)] as const)]),
  );
}

export function endsOf({ channel, options, observed }: Bench, sources: ReadonlyMap<number, Corners>): End[] {
  const farEnds = [...sources.keys()].map((port) => farEnd(channel.topology, port));
  return range(channel.ports).map((i) => {
    const source = sources.get(i + 1);
    const watched = observed.includes(i + 1);
    const capacitance = watched ? (options.capacitance ?? 0) : 0;
    const receives = watched || (farEnds.includes(i + 1) && options.terminations?.[i + 1] === undefined);
    const circuit = source ? options.driver : receives ? options.receiver : undefined;
    if (circuit) return { kind: "subcircuit", circuit, source, capacitance };
    const resistance = options.terminations?.[i + 1] ?? (source ? options.source : options.load);
    return { kind: "linear", resistance: resistance ?? STANDARD_REFERENCE, source, capacitance };
  });
}

/** A step with no far end is read where it is driven, which is right for a one-port alone. */
export function pathWarnings({ channel, options, driven, observed }: Bench): Warning[] {
  if (channel.ports === 1 || options.observe !== undefined || observed[0] !== driven[0]) return [];
  const message = `Port ${driven[0]} has no through path, so the driven port itself is measured. Name the port to measure with --observe.`;
  return [{ code: "no-path", message }];
}

/** An edge has little energy above its knee: half the inverse of its time from 10 to 90 %. */
export function kneeOf(rise: number): number {
  return 0.5 / (0.8 * rise);
}

/** The fastest edge whose knee is within a band, rounded up to three digits. */
export function fastestEdge(top: number): number {
  const unit = 10 ** (Math.floor(Math.log10(kneeOf(top))) - 2);
  return Number((Math.ceil(kneeOf(top) / unit - 1e-9) * unit).toPrecision(3));
}

export function edgeWarnings({ top = Infinity }: Pick<Channel, "top">, rise: number): Warning[] {
  if (kneeOf(rise) <= top * (1 + 1e-9)) return [];
  const [edge, band, slowest] = [
    formatQuantity(rise, "s"),
    formatQuantity(top, "Hz"),
    formatQuantity(fastestEdge(top), "s", 3),
  ];
  return [
    {
      code: "edge-too-fast",
      message: `An edge of ${edge} is faster than data up to ${band} supports, so its sharpest features are a guess. Use ${slowest} or more, or a wider band.`,
    },
  ];
}
