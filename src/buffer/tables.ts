/** A buffer as its maker measured it. */
import type { Drive, IoBuffer, Package } from "./buffer.js";
import type { Curve } from "./curve.js";

/** From the measured node: an inductor, then a capacitor to ground and a resistor to `voltage`. */
export interface Fixture {
  readonly resistance: number;
  readonly voltage: number;
  readonly inductance: number;
  readonly capacitance: number;
}

/** An edge into a fixture: volts against the time since the input's crossing. */
export interface Waveform {
  /** Where it stands in its file. */
  readonly line?: number;
  readonly curve: Curve;
  readonly fixture: Fixture;
  /** Between the die and the measured node. */
  readonly package: Package;
}

/** The time from 20 to 80 % into a resistor. */
export interface Ramp {
  readonly time: number;
  readonly resistance: number;
}

/** `voltage` is that of the ramp's resistor. */
export type EdgeTables =
  { readonly waveforms: readonly Waveform[] } | { readonly ramp: Ramp; readonly voltage: number };

export interface DriveTables extends Pick<Drive, "pullup" | "pulldown" | "inverting" | "timing"> {
  readonly rising: EdgeTables;
  readonly falling: EdgeTables;
}

export interface BufferTables extends Omit<IoBuffer, "drive"> {
  readonly drive?: DriveTables;
}
