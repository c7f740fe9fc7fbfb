/** Material values from measurements of two lengths of one line. */
import { checkpoint, type Control } from "../common/control.js";
import { InputError, requireChoice, type Warning } from "../common/errors.js";
import { formatNumber, formatQuantity, quote } from "../common/text.js";
import { SPEED_OF_LIGHT } from "../field/constants.js";
import {
  type CrossSection,
  dielectricsOf,
  signalsOf,
  withMaterials,
} from "../field/geometry/cross-section.js";
import {
  type Dielectric,
  type Metal,
  permittivityAt,
  type Roughness,
  widebandDebye,
} from "../field/materials/materials.js";
import { DECIBELS_PER_NEPER, propagationOf } from "../field/rlgc/properties.js";
import { solveSection } from "../field/solve-section.js";
import { sectionWarnings } from "../field/warnings.js";
import { suggest } from "../formats/suggest.js";
import { leavesOf } from "../line/line.js";
import { type Network, renormalise, selectSamples } from "../network/network.js";
import { propagationBetween } from "../network/propagation.js";
import type { Complex } from "../numeric/complex.js";
import { linspace, quantile, range, sum } from "../numeric/grid.js";
import { minimise, spreadOf } from "../numeric/nonlinear.js";
import { type InputOptions, type LineText, requireKind } from "./input.js";
import { openInput } from "./open.js";
import { sectionAt } from "./line.js";

const VALUES = ["dk", "df", "roughness"] as const;
type Value = (typeof VALUES)[number];

export interface CalibrateOptions extends InputOptions, Control {
  /** Two-port Touchstone files or networks of the two lines, on the same frequencies. */
  readonly measurements: readonly [string | Network, string | Network];
  /** Their lengths in metres, in the same order. Only the difference counts. */
  readonly lengths: readonly [number, number];
  /** The band to use, in Hz; all of the data by default. */
  readonly from?: number;
  readonly to?: number;
  /** Which values to fit; all three by default. The rest stay as the line file has them. */
  readonly vary?: readonly Value[];
  /** The dielectric to fit, if the cross-section has several. */
  readonly material?: string;
}

export interface CalibrateResult {
  /** At 1 GHz. */
  readonly dk: number;
  readonly df: number;
  /** Hammerstad's rms in metres, or the surface ratio if the trace's metal has Huray's model. */
  readonly roughness: number;
  /** One standard deviation of each fitted value, judged by the misfit. */
  readonly uncertainty: Partial<Record<Value, number>>;
  /** The pairs of values that the data cannot tell apart. */
  readonly confounded: readonly (readonly [Value, Value])[];
  /** YAML, to paste into the line file. */
  readonly materials: string;
  /** Measured against modelled, across the band. Loss is in dB/m. */
  readonly comparison: readonly {
    frequency: number;
    measuredPermittivity: number;
    modelPermittivity: number;
    measuredLoss: number;
    modelLoss: number;
  }[];
  readonly warnings: readonly Warning[];
}

const AT = 1e9;
/** The band is taken in this many bins, each by its median, which passes over the spikes at half-wave lengths. */
const BINS = 40;
/** A misfit of these parts of the highest β and α counts the same: the aims of 1 % in permittivity and 10 % in loss. */
const SCALES = { phase: 0.005, loss: 0.1 };
/** Two values whose errors are this correlated can stand in for each other. */
const CONFOUNDED = 0.9;
/** Another fit whose squared misfit is within this factor of the best is as believable. */
const RIVAL = 3;

/** The measured γ in 1/m, at the middle of each bin. */
async function measure({
  measurements,
  lengths,
  from = 0,
  to = Infinity,
}: CalibrateOptions): Promise<{ frequencies: number[]; gammas: Complex[] }> {
  const [a, b] = await Promise.all(
    measurements.map(async (source) => requireKind(await openInput(source), "network")),
  );
  const wrong = [a, b].find(({ network }) => network.ports !== 2);
  if (wrong)
    throw new InputError(
      "wrong-input",
      `${wrong.label} has ${wrong.network.ports} ports. Give two-port measurements of a single line.`,
    );
  const difference = lengths[1] - lengths[0];
  if (!(Math.abs(difference) > 0 && Math.min(...lengths) >= 0))
    throw new InputError("bad-option", "give two different lengths, one for each measurement.");
  const { frequencies: all } = a.network;
  if (
    all.length !== b.network.frequencies.length ||
    all.some((f, k) => Math.abs(f - b.network.frequencies[k]) > 1e-6 * f)
  ) {
    throw new InputError(
      "bad-frequencies",
      `${a.label} and ${b.label} have different frequencies. Measure both with one sweep.`,
    );
  }
  const used = range(all.length).filter((k) => all[k] > 0 && all[k] <= to * (1 + 1e-9));
  const inside = used.filter((k) => all[k] >= from).length;
  if (inside < 5)
    throw new InputError("too-few-samples", `only ${inside} frequencies lie in the band. Widen it.`);
  const [short, long] = (difference > 0 ? [a, b] : [b, a]).map(({ network }) =>
    renormalise(selectSamples(network, used)),
  );
  const found = propagationBetween(short, long);
  if (!(found[found.length - 1].im > 0))
    throw new InputError(
      "bad-option",
      "the line given as the longer one has no more delay than the other. Give the lengths in the order of the files.",
    );
  const edges = linspace(used.length - inside, used.length, Math.min(BINS, inside) + 1).map(Math.round);
  const bins = range(edges.length - 1).map((i) => range(edges[i + 1] - edges[i]).map((k) => edges[i] + k));
  const frequencies = bins.map((bin) =>
    quantile(
      bin.map((k) => short.frequencies[k]),
      0.5,
    ),
  );
  const gammas = bins.map((bin, i) => ({
    re:
      quantile(
        bin.map((k) => found[k].re),
        0.5,
      ) / Math.abs(difference),
    im:
      (quantile(
        bin.map((k) => found[k].im / short.frequencies[k]),
        0.5,
      ) *
        frequencies[i]) /
      Math.abs(difference),
  }));
  return { frequencies, gammas };
}

function chooseDielectric(section: CrossSection, name: string | undefined): Dielectric {
  const all = dielectricsOf(section).slice(1);
  const chosen = name === undefined && all.length === 1 ? all[0] : all.find((own) => own.name === name);
  if (chosen) return chosen;
  throw new InputError(
    "unknown-material",
    `say which dielectric to fit, with --material. ${suggest(
      name ?? "",
      all.map((own) => own.name),
    )}`,
  );
}

function materialsBlock(dielectric: Dielectric, metal: Metal, { dk, df }: Record<Value, number>): string {
  const key = (name: string): string => (/^[A-Za-z][\w-]*$/.test(name) ? name : JSON.stringify(name));
  const size = (value: number): string => `${formatNumber(value * 1e6)} um`;
  const { roughness: rough, conductivity } = metal;
  const roughness = !rough
    ? ""
    : `, roughness: { model: ${rough.model}, ${rough.model === "huray" ? `radius: ${size(rough.radius)}, ratio: ${formatNumber(rough.ratio)}` : `rms: ${size(rough.rms)}`} }`;
  const corners =
    dielectric.permittivity.model === "wideband" &&
    (dielectric.permittivity.lowCorner !== 1e3 || dielectric.permittivity.highCorner !== 1e12)
      ? `, from: ${dielectric.permittivity.lowCorner}, to: ${dielectric.permittivity.highCorner}`
      : "";
  return `materials:\n  ${key(dielectric.name)}: { dk: ${formatNumber(dk, 5)}, df: ${formatNumber(df)}, at: 1 GHz${corners} }\n  ${key(metal.name)}: { conductivity: ${conductivity.toExponential()}${roughness} }\n`;
}

/** Fits dk, df and roughness so that the line file's first cross-section has the measured propagation constant. */
export async function calibrate(
  line: string | LineText,
  options: CalibrateOptions,
): Promise<CalibrateResult> {
  const input = requireKind(await openInput(line, options), "line");
  const { description, cache } = input.line;
  const { geometry } = leavesOf(description.parts)[0];
  if (!geometry || description.conductors !== 1)
    throw new InputError(
      "wrong-input",
      `${input.label}: calibration needs the geometry of a single trace in the first segment.`,
    );
  const vary = [...new Set(options.vary ?? VALUES)];
  for (const value of vary.length > 0 ? vary : [""]) requireChoice("a value to vary", value, VALUES);
  const section = sectionAt(geometry, 0);
  const [dielectric, { metal }] = [chooseDielectric(section, options.material), signalsOf(section)[0]];
  const { frequencies, gammas } = await measure(options);
  await checkpoint(options, "Fitting the materials");

  const eps = permittivityAt(dielectric.permittivity, AT);
  const huray = metal.roughness?.model === "huray" ? metal.roughness : undefined;
  const given = {
    dk: eps.re,
    df: -eps.im / eps.re,
    roughness: huray?.ratio ?? (metal.roughness?.model === "hammerstad" ? metal.roughness.rms : 0),
  };
  const units = { dk: 1, df: 0.01, roughness: huray ? 1 : 1e-6 };
  const valuesOf = (parameters: readonly number[]): Record<Value, number> => ({
    ...given,
    ...Object.fromEntries(vary.map((key, i) => [key, Math.abs(parameters[i]) * units[key]])),
  });
  const materialsOf = ({ dk, df, roughness }: Record<Value, number>): [Dielectric, Metal] => {
    const corners =
      dielectric.permittivity.model === "wideband"
        ? { from: dielectric.permittivity.lowCorner, to: dielectric.permittivity.highCorner }
        : {};
    const rough: Roughness = huray ? { ...huray, ratio: roughness } : { model: "hammerstad", rms: roughness };
    // The optimiser may step where the loss is more than this permittivity can carry.
    const permittivity = widebandDebye({ dk, df: Math.min(df, 0.15 * (1 - 0.9 / dk)), at: AT, ...corners });
    return [
      { ...dielectric, permittivity },
      { ...metal, roughness: roughness > 0 ? rough : undefined },
    ];
  };
  const modelled = (values: Record<Value, number>): Complex[] => {
    const { model } = solveSection(withMaterials(section, ...materialsOf(values)), {
      cache,
      tolerance: description.fieldTolerance,
    });
    return frequencies.map((f) => {
      const { R, L, G, C } = model(f);
      return propagationOf(R.data[0], L.data[0], G.data[0], C.data[0], f);
    });
  };
  const top = {
    phase: gammas[gammas.length - 1].im,
    loss: Math.max(1e-4 * gammas[gammas.length - 1].im, ...gammas.map(({ re }) => re)),
  };
  const residuals = (parameters: readonly number[]): Float64Array =>
    Float64Array.from(
      modelled(valuesOf(parameters)).flatMap(({ re, im }, k) => [
        (im - gammas[k].im) / (SCALES.phase * top.phase),
        (re - gammas[k].re) / (SCALES.loss * top.loss),
      ]),
    );
  const bounds = {
    lower: vary.map((key) => (key === "dk" ? 1 : 0)),
    upper: vary.map((key) => (key === "dk" ? 200 : 20)),
  };
  // Roughness has a false minimum where it is so large that its loss has levelled off, so it starts from two places.
  const fits = [];
  for (const rough of vary.includes("roughness") ? [0.3, 1.5] : [0]) {
    fits.push(
      await minimise({
        ...bounds,
        start: vary.map((key) => (key === "roughness" ? rough : Math.max(0.1, given[key] / units[key]))),
        residuals,
        iterations: 40,
      }),
    );
  }
  const misfit = (parameters: readonly number[]): number => sum(residuals(parameters).map((r) => r * r));
  const best = fits.reduce((a, b) => (misfit(b) < misfit(a) ? b : a));

  const values = valuesOf(best);
  const { deviations, correlation } = spreadOf(residuals, best);
  const confounded: (readonly [Value, Value])[] = vary.flatMap((a, i) =>
    vary.slice(0, i).flatMap((b, j) => (Math.abs(correlation(i, j)) > CONFOUNDED ? [[b, a] as const] : [])),
  );
  // Roughness acts far from linearly, so it is also tried at zero. If df then makes up for it, the data cannot tell.
  const smooth = vary.indexOf("roughness");
  if (
    smooth >= 0 &&
    vary.includes("df") &&
    !confounded.some((pair) => pair.includes("roughness") && pair.includes("df"))
  ) {
    const without = (parameters: readonly number[]): number[] => parameters.toSpliced(smooth, 0, 0);
    const rival = await minimise({
      start: best.toSpliced(smooth, 1),
      residuals: (parameters) => residuals(without(parameters)),
      iterations: 20,
    });
    if (misfit(without(rival)) < RIVAL * misfit(best)) confounded.push(["df", "roughness"]);
  }
  const warnings: Warning[] = [
    ...input.warnings,
    ...sectionWarnings([withMaterials(section, ...materialsOf(values))], frequencies[frequencies.length - 1]),
  ];
  for (const [a, b] of confounded)
    warnings.push({
      code: "confounded",
      message: `The data can hardly tell ${a} from ${b}: more of one and less of the other fits nearly as well. Widen the band, or fix one and leave it out of --vary.`,
    });
  vary.forEach(
    (key, i) =>
      deviations[i] > 0.3 * Math.abs(best[i]) &&
      warnings.push({
        code: "undetermined",
        message: `The data does not determine ${key}: it is uncertain by over 30 %.`,
      }),
  );
  if (misfit(best) > 2 * frequencies.length) {
    warnings.push({
      code: "poor-fit",
      message: `The line of ${quote(input.label)} cannot follow the measurements up to ${formatQuantity(frequencies[frequencies.length - 1], "Hz", 2)}. Check its geometry and the lengths, or narrow the band.`,
    });
  }
  const permittivityOf = ({ im }: Complex, f: number): number =>
    ((im * SPEED_OF_LIGHT) / (2 * Math.PI * f)) ** 2;
  const comparison = modelled(values).map((gamma, k) => ({
    frequency: frequencies[k],
    measuredPermittivity: permittivityOf(gammas[k], frequencies[k]),
    modelPermittivity: permittivityOf(gamma, frequencies[k]),
    measuredLoss: DECIBELS_PER_NEPER * gammas[k].re,
    modelLoss: DECIBELS_PER_NEPER * gamma.re,
  }));
  const uncertainty = Object.fromEntries(vary.map((key, i) => [key, deviations[i] * units[key]]));
  return {
    ...values,
    uncertainty,
    confounded,
    materials: materialsBlock(...materialsOf(values), values),
    comparison,
    warnings,
  };
}
