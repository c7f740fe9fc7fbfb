/** What a fit reached. */
import { formatBand, formatError, plural } from "../../common/text.js";
import type { Rows } from "./rows.js";

export interface FitFacts {
  readonly model: {
    readonly ports: number;
    readonly band: readonly [number, number];
    readonly delays: readonly number[];
  };
  readonly order: number;
  readonly rmsError: number;
  readonly maxError: number;
  readonly dcError?: number;
  readonly passive: boolean;
  readonly proofIntervals?: number;
  readonly elements: number;
}

export function fitRows({
  model,
  order,
  rmsError,
  maxError,
  dcError,
  passive,
  proofIntervals,
  elements,
}: FitFacts): Rows {
  const delays = model.delays.filter((delay) => delay > 0).length;
  return [
    [
      "Model",
      `${plural(model.ports, "port")}, ${formatBand(model.band)}, order ${order}${delays > 0 ? ` with ${plural(delays, "delay")}` : ""}, ${plural(elements, "element")}`,
    ],
    [
      "Error in S",
      `rms ${formatError(rmsError)}, max ${formatError(maxError)}${dcError === undefined ? "" : `, at DC ${formatError(dcError)}`}`,
    ],
    [
      "Passive",
      passive
        ? `yes, proved from DC to infinity${proofIntervals ? ` by bounds on ${plural(proofIntervals, "interval")}` : ""}`
        : "NO",
    ],
  ];
}
