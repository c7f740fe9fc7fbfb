/** COM's result, with a column for each package. */
import { formatMeasure, formatNumber, formatQuantity } from "../../common/text.js";
import type { ComCase, Impairment } from "../../signal/com/margin.js";
import type { Rows } from "./rows.js";

const IMPAIRMENTS: Readonly<Record<Impairment, string>> = {
  isi: "Interference between symbols",
  fext: "Far-end crosstalk",
  next: "Near-end crosstalk",
  jitter: "Jitter",
  transmitterNoise: "Transmitter's noise",
  receiverNoise: "Receiver's noise",
};

const decibels = (value: number): string => `${value.toFixed(2)} dB`;
/** A long DFE shows this many taps. */
const SHOWN_TAPS = 4;

export function comRows(cases: readonly ComCase[]): Rows {
  const row = (label: string, cell: (own: ComCase) => string): string[] => [label, ...cases.map(cell)];
  const taps = (values: readonly number[]): string =>
    values.map((tap) => Number(tap.toFixed(3)) + 0).join(" ");
  return [
    row("Packages", ({ packageLengths }) =>
      packageLengths.map((length) => formatQuantity(length, "m")).join(" and "),
    ),
    row("COM", ({ com, passed }) => `${decibels(com)}, ${passed ? "pass" : "FAIL"}`),
    row("Signal", ({ signal }) => formatMeasure(signal, "V")),
    row("Noise and interference", ({ interference }) => formatMeasure(interference, "V")),
    row("FFE", ({ ffe }) => taps(ffe)),
    row("CTLE at DC", ({ ctle }) =>
      Object.values(ctle)
        .map((gain) => `${formatNumber(gain)} dB`)
        .join(" and "),
    ),
    row(
      "DFE",
      ({ dfe }) => (taps(dfe.slice(0, SHOWN_TAPS)) || "none") + (dfe.length > SHOWN_TAPS ? " ..." : ""),
    ),
  ];
}

/** Where the margin went. */
export function budgetRows(cases: readonly ComCase[]): Rows {
  const rows = Object.entries(IMPAIRMENTS).flatMap(([source, label]) => {
    const entries = cases.map(({ budget }) => budget.find((own) => own.source === source));
    const cells = entries.map((own) =>
      own ? `${formatQuantity(own.rms, "V", 3)}, ${decibels(own.cost)}` : "none",
    );
    return entries.some(Boolean) ? [[label, ...cells]] : [];
  });
  return [["", ...cases.map(() => "rms, and gain without it")], ...rows];
}
