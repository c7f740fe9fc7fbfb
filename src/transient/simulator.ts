/** What measurements ask of an engine: the voltages at the ports of one channel, between given ends. */
import type { IoBuffer } from "../buffer/buffer.js";
import type { Warning } from "../common/errors.js";

/** A SPICE subcircuit's definition, with any includes written out. */
export interface Subcircuit {
  readonly name: string;
  readonly pins: number;
  readonly text: string;
}

/** A buffer, and the one for the second wire of a pair. */
export interface Buffers {
  readonly buffer: IoBuffer;
  readonly complement: IoBuffer;
}

/** What a user puts on a port. */
export type Device = Subcircuit | Buffers;

/** A voltage through straight lines between (time, volts) corners. It holds its first and last values. */
export type Corners = readonly (readonly [number, number])[];

interface Pad {
  /** From the port to ground, in farads. */
  readonly capacitance: number;
}

export interface LinearEnd extends Pad {
  readonly kind: "linear";
  /** To ground, or behind the source; `Infinity` is open. In ohms. */
  readonly resistance: number;
  readonly source?: Corners;
}

/**
 * With a source it is a driver, whose pins are `in out ref`. Without one it is a receiver: `pad ref`, or `pad out ref`
 * to be read at `out`.
 */
export interface SubcircuitEnd extends Pad {
  readonly kind: "subcircuit";
  readonly circuit: Subcircuit;
  readonly source?: Corners;
}

/** With a source it is a driver, whose edges start when that crosses 0.5 V. A receiver is read where its thresholds apply. */
export interface BufferEnd extends Pad {
  readonly kind: "buffer";
  readonly buffer: IoBuffer;
  readonly source?: Corners;
}

/** What one port is connected to. */
export type End = LinearEnd | SubcircuitEnd | BufferEnd;

export function areLinear(ends: readonly End[]): ends is readonly LinearEnd[] {
  return ends.every(({ kind }) => kind === "linear");
}

export interface Transient {
  /** One for each port. */
  readonly ends: readonly End[];
  /** The longest time between samples, and the end, in seconds. */
  readonly step: number;
  readonly stop: number;
  /** The ports to read, counted from 1. */
  readonly probes: readonly number[];
}

/** Sampled voltages, taken as straight between samples. */
export interface Waveforms {
  /** In seconds, rising from 0. */
  readonly time: Float64Array;
  /** In volts, one list for each port. */
  readonly voltages: readonly Float64Array[];
}

export interface Simulated extends Waveforms {
  readonly warnings: readonly Warning[];
}

/** The installed ngspice, the one that comes with nutl, or the transform of S. */
export type EngineName = "native" | "embedded" | "direct";

/** An engine that is bound to one channel. */
export interface Simulator {
  readonly engine: EngineName;
  /** Starts from the DC operating point. The result has a list for each probe, in their order. */
  run(transient: Transient): Promise<Simulated>;
}

/** The same engine, which does each distinct run only once. */
export function remembering(simulator: Simulator): Simulator {
  const results = new Map<string, Promise<Simulated>>();
  return {
    engine: simulator.engine,
    run(transient) {
      const key = JSON.stringify(transient);
      if (!results.has(key)) results.set(key, simulator.run(transient));
      return results.get(key) as Promise<Simulated>;
    },
  };
}
