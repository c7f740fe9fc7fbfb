import type { Warning } from "../common/errors.js";
import { formatError, plural } from "../common/text.js";
import type { Network } from "../network/network.js";
import type { Topology } from "../network/topology.js";
import type { EyeResult } from "../signal/eye.js";
import type { StepResult } from "../signal/step.js";
import type { TdrResult } from "../signal/tdr.js";
import { drawEye } from "./eye-diagram.js";
import { type FitFacts, fitRows } from "./rows/fit.js";
import { type SolveFacts, solveRows } from "./rows/line.js";
import { eyeRows, stepRows, topologyRows } from "./rows/transient.js";
import { formatPage, type Page } from "./page.js";
import {
  errorPlot,
  mixedModePlots,
  scatteringPlots,
  singularValuePlots,
  stepPlots,
  tdrPlot,
  thinCompared,
} from "./plots.js";

export interface BuildReport extends FitFacts, Topology {
  readonly name: string;
  readonly source: string;
  readonly tolerance: number;
  readonly toleranceMet: boolean;
  readonly accepted: boolean;
  readonly solved?: SolveFacts;
  readonly warnings: readonly Warning[];
  /** The samples that were fitted, if there were any; the model at the same frequencies; and the model far beyond. */
  readonly data?: Network;
  readonly fitted: Network;
  readonly wide: Network;
  readonly step: StepResult;
  readonly tdr: TdrResult;
  readonly eye?: EyeResult;
  readonly drawings: readonly { readonly title: string; readonly svg: string }[];
}

function verdictOf({
  passive,
  accepted,
  toleranceMet,
  maxError,
  tolerance,
  warnings,
}: BuildReport): Page["verdict"] {
  const accuracy = `${toleranceMet ? "within" : "outside"} the tolerance of ${formatError(tolerance)}: its largest error in S is ${formatError(maxError)}`;
  const text = `The subcircuit is ${passive ? "passive" : "not passive"}, ${passive === toleranceMet ? "and" : "but"} ${accuracy}.`;
  if (!passive || !accepted) return { grade: "bad", text };
  return warnings.length > 0
    ? { grade: "doubtful", text: `${text} Note ${plural(warnings.length, "caution")}.` }
    : { grade: "good", text };
}

export function formatBuildReport(report: BuildReport): string {
  const { name, source, solved, step, eye, warnings } = report;
  const compared = thinCompared({ data: report.data, model: report.fitted });
  const frequency = [
    scatteringPlots(compared, report),
    mixedModePlots(compared, report),
    compared.data ? [errorPlot(compared.data, compared.model, report.tolerance)] : [],
    singularValuePlots(compared, report.wide),
  ];
  return formatPage({
    title: name,
    subtitle: `SPICE model of ${source}`,
    verdict: verdictOf(report),
    warnings,
    sections: [
      {
        title: "Summary",
        blocks: [
          { rows: [...(solved ? solveRows(solved) : []), ...fitRows(report), ...topologyRows(report)] },
          { rows: stepRows(step) },
        ],
      },
      { title: "Geometry", blocks: report.drawings },
      {
        title: "Frequency domain",
        blocks: frequency.filter((plots) => plots.length > 0).map((plots) => ({ plots })),
      },
      {
        title: "Step and TDR",
        blocks: [...stepPlots(step), tdrPlot(report.tdr)].map((plot) => ({ plots: [plot] })),
      },
      { title: "Eye", blocks: eye ? [{ title: "Eye density", svg: drawEye(eye) }, { rows: eyeRows(eye) }] : [] }, // prettier-ignore
    ],
  });
}
