/** Blocks that can be fitted again and again, each time to a tighter tolerance. */
import type { Warning } from "../../common/errors.js";
import { highestFrequency, type Network } from "../../network/network.js";
import { sum } from "../../numeric/grid.js";
import { FIT_TOLERANCE, fitNetwork, type FitOptions } from "../fit/fit.js";
import { fitSamples } from "../fit-samples.js";
import { type Macromodel, summaryOf } from "../model/model.js";
import { decouple, groupModes, networkOfGroup, type Reactances, turnsOfGroups } from "./decouple.js";
import { idealLine } from "./ideal-line.js";
import { misfitOf } from "./misfit.js";

export interface BlockFit {
  readonly model: Macromodel;
  readonly proofIntervals?: number;
  readonly warnings: readonly Warning[];
}

/** Takes the bound on the block's largest error in S. */
export type BlockFitter = (tolerance: number) => Promise<BlockFit>;

/** Fits again only if the last fit is too coarse, and had met its own tolerance: one that had not can do no better. */
function refitting(fit: BlockFitter): BlockFitter {
  let last: { fit: BlockFit; tolerance: number } | undefined;
  return async (tolerance) => {
    if (!last || (tolerance < last.fit.model.maxError && last.fit.model.maxError <= last.tolerance))
      last = { tolerance, fit: await fit(tolerance) };
    return last.fit;
  };
}

/** For computed S-parameters. They are held in S, whatever the whole is judged by. */
export function networkFitter(
  network: Network,
  options: FitOptions,
  flights: readonly number[],
): BlockFitter {
  return refitting((tolerance) =>
    fitNetwork(network, { ...options, tolerance, edge: undefined, measure: "scattering" }, flights),
  );
}

/**
 * For a file, which may be a part's, and may have noise that a tighter tolerance would chase. It is first fitted as it
 * would be alone, and more closely only if it is asked again and had met that tolerance.
 */
export function fileFitter(network: Network, options: FitOptions): BlockFitter {
  const closer = refitting((tolerance) => fitSamples(network, { ...options, tolerance }));
  let alone: BlockFit | undefined;
  return async (tolerance) => {
    if (!alone) return (alone = await fitSamples(network, options));
    const { maxError, immittance, edge } = alone.model;
    if (immittance || edge || maxError <= tolerance || maxError > (options.tolerance ?? FIT_TOLERANCE))
      return alone;
    const fit = await closer(tolerance);
    return fit.model.maxError < maxError ? fit : alone;
  };
}

function groupFitter(network: Network, options: FitOptions, flights: readonly number[]): BlockFitter {
  const ideal = flights.length === 1 && options.delay !== "off" ? idealLine(network, flights[0]) : undefined;
  const fitter = networkFitter(network, options, flights);
  return async (tolerance) =>
    ideal && ideal.maxError <= tolerance ? { model: ideal, warnings: [] } : fitter(tolerance);
}

/** The part of a line's tolerance that leaving out the coupling of its modes may take. */
const COUPLING_SHARE = 0.7;
/**
 * The two errors peak at different frequencies and in different entries, so only this part of the coupling's counts
 * against the fit's. By trial on buses of 3 to 16 traces.
 */
const COUPLING_WEIGHT = 0.3;
/**
 * Modes that are fitted apart miss a few per cent of the resistance of unequal conductors. Asking for DC to be kept
 * holds them together until only this is left, which is a fit's own margin there.
 */
const EXACT_DC = 1e-6;

/** Fits a uniform line in its modes. @param choices - Its L and C at a few frequencies. */
export function modalFitter(
  network: Network,
  choices: readonly Reactances[],
  options: FitOptions,
): BlockFitter {
  const line = decouple(network, choices);
  const atDc = options.dc === "keep" ? EXACT_DC : Infinity;
  const fitters = new Map<string, BlockFitter>();
  const fitterOf = (modes: number[]): BlockFitter => {
    const flights = modes.map((mode) => line.flights[mode]).sort((a, b) => a - b);
    const fitter =
      fitters.get(modes.join()) ?? groupFitter(networkOfGroup(line.network, modes), options, flights);
    fitters.set(modes.join(), fitter);
    return fitter;
  };
  return async (tolerance) => {
    const { groups, error } = groupModes(line, { most: COUPLING_SHARE * tolerance, atDc });
    const fits: BlockFit[] = [];
    for (const modes of groups) fits.push(await fitterOf(modes)(tolerance - COUPLING_WEIGHT * error));
    const modal = { turns: turnsOfGroups(line.turns, groups), groups: fits.map(({ model }) => model) };
    const form = { ...summaryOf(network.ports, modal.groups), references: network.references, modal };
    const { rmsError, maxError } = misfitOf(form, network);
    const band = [network.frequencies[0], highestFrequency(network)] as const;
    return {
      model: { ...form, band, rmsError, maxError, passive: modal.groups.every(({ passive }) => passive) },
      proofIntervals: sum(fits.map(({ proofIntervals = 0 }) => proofIntervals)),
      warnings: fits.flatMap(({ warnings }) => warnings),
    };
  };
}
