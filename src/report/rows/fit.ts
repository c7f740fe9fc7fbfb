/** What a fit reached. */
import { formatBand, formatError, formatNumber, formatQuantity, plural } from "../../common/text.js";
import type { DcResistance } from "../../network/dc-resistances.js";
import type { Rows } from "./rows.js";

export interface FitFacts {
  readonly model: {
    readonly ports: number;
    readonly band: readonly [number, number];
    readonly delays: readonly number[];
    readonly edge?: number;
  };
  readonly order: number;
  readonly measure?: "impedance" | "scattering" | "depth" | "step";
  readonly rmsError: number;
  readonly maxError: number;
  readonly dcError?: number;
  readonly impedanceError?: number;
  readonly lossError?: number;
  readonly depthError?: number;
  readonly stepError?: number;
  readonly dcResistances?: readonly DcResistance[];
  readonly passive: boolean;
  readonly proofIntervals?: number;
  readonly elements: number;
}

/** More readings than this are left to the JSON. */
const MOST_READINGS = 6;

/** A relative error. Below a thousandth of a percent, its digits say nothing. */
const percentOf = (error = 0): string => `${formatNumber(100 * Math.max(error, 1e-5), 2)} %`;

/** The measure that the fit held, with its error in it. */
export function heldOf(facts: FitFacts): string {
  const { measure, impedanceError, lossError, depthError = 0, stepError = 0, model } = facts;
  if (measure === "impedance") {
    if (impedanceError === undefined) return "impedance and loss";
    return `impedance to ${percentOf(impedanceError)}, and its real part to ${percentOf(lossError)}`;
  }
  if (measure === "depth")
    return `S, and the stop band's depth to a median of ${formatNumber(depthError, 2)} dB`;
  if (measure === "step" && model.edge)
    return `the response to a ${formatQuantity(model.edge, "s")} edge of 1 V, to ${formatQuantity(stepError, "V", 2)}`;
  return "S";
}

function readingsOf(resistances: readonly DcResistance[]): string {
  const readings = resistances.slice(0, MOST_READINGS).map(({ from, to, ohms }) => {
    const value = ohms === null ? "open" : ohms === 0 ? "short" : formatQuantity(ohms, "ohm", 3);
    return `${from} to ${to || "ref"} ${value}`;
  });
  const rest = resistances.length - readings.length;
  return [...readings, ...(rest > 0 ? [`and ${rest} more`] : [])].join(", ");
}

export function fitRows(facts: FitFacts): Rows {
  const { model, order, rmsError, maxError, dcError, dcResistances, passive, proofIntervals, elements } =
    facts;
  const delays = model.delays.filter((delay) => delay > 0).length;
  const poles = `order ${order}${delays > 0 ? ` with ${plural(delays, "delay")}` : ""}`;
  const atDc = dcError === undefined ? "" : `, at DC ${formatError(dcError)}`;
  const bounds = proofIntervals ? ` by bounds on ${plural(proofIntervals, "interval")}` : "";
  return [
    [
      "Model",
      [plural(model.ports, "port"), formatBand(model.band), poles, plural(elements, "element")].join(", "),
    ],
    ["Holds", heldOf(facts)],
    ["Error in S", `rms ${formatError(rmsError)}, max ${formatError(maxError)}${atDc}`],
    ...(dcResistances ? [["At DC", readingsOf(dcResistances)]] : []),
    ["Passive", passive ? `yes, proved from DC to infinity${bounds}` : "NO"],
  ];
}
