/** The model of a line or link: the cheaper of its blocks joined and one fit of the whole. */
import { InputError } from "../common/errors.js";
import { type BlocksFit, excessFor, fitBlocks, type Plan } from "../macromodel/blocks/fit-blocks.js";
import { misfitOf } from "../macromodel/blocks/misfit.js";
import { FIT_TOLERANCE, type FitOptions, type NetworkFit } from "../macromodel/fit/fit.js";
import { isPart } from "../macromodel/immittance/recognise.js";
import { delaysOfModel, type Macromodel, orderOfModel, piecesOf } from "../macromodel/model/model.js";
import { highestFrequency, type Network } from "../network/network.js";
import { range } from "../numeric/grid.js";
import { elementCount } from "../spice/subcircuit.js";
import type { Design } from "./input.js";
import { chainOf, hasUniformSegment, planOfChain } from "./line-blocks.js";

/** The whole is not fitted if it could be no more than this many times smaller than the blocks joined. */
const WORTH_TRYING = 1.2;
/** Of two models that are both too far from the data, one is closer only by more than this factor. */
const CLOSER = 1.25;
/** A fit of a whole seldom has fewer poles than this. */
const FEWEST_POLES = 4;

async function planOf(input: Design, data: Network, options: FitOptions): Promise<Plan | undefined> {
  const top = highestFrequency(data);
  if (input.kind === "link") return (await import("./link-blocks.js")).planOfLink(input.link, top, options);
  if (!hasUniformSegment(input.line)) return undefined;
  const chain = await chainOf(input.line, top, options, data);
  const ports = range(data.ports).map((i) => `p${i}`);
  return chain.isStructured ? { ports, blocks: planOfChain(chain, ports, "line") } : undefined;
}

async function joinedFit(input: Design, data: Network, options: FitOptions): Promise<BlocksFit | undefined> {
  // Blocks are held to an absolute error in S, which is not what these options ask for.
  if (options.weighting === "relative" || options.measure === "impedance") return undefined;
  const plan = await planOf(input, data, options);
  if (!plan) return undefined;
  const fit = await fitBlocks(plan, data, options);
  // Nor will that error do for a link that is a part, such as a power network, whose milliohms it would lose.
  const losesPart =
    input.kind === "link" && piecesOf(fit.model).some(({ immittance }) => !immittance) && isPart(data);
  return losesPart && options.measure !== "scattering" ? undefined : fit;
}

/**
 * About the fewest elements that one fit of the whole could have. It needs the poles of the hardest piece, at three
 * elements each for every port, and their gains in every entry. If it has delays, the gains come again for the flight,
 * and for the echo of at least every other block.
 */
function fewestOfWhole(model: Macromodel): number {
  const { ports, joined } = model;
  const fitted = joined?.blocks.filter(({ kind }) => kind === "model").length ?? 1;
  const terms = delaysOfModel(model).length > 0 ? 1 + Math.ceil(fitted / 2) : 1;
  const order = Math.max(FEWEST_POLES, ...piecesOf(model).map(orderOfModel));
  return Math.max(ports * order * (3 + terms * ports), ...piecesOf(model).map(elementCount));
}

/** The first difference decides: passive, within the tolerance, much closer to the data, fewer elements. */
function isBetter(a: BlocksFit, b: BlocksFit, { tolerance = FIT_TOLERANCE, passivity }: FitOptions): boolean {
  if (passivity !== "off" && a.model.passive !== b.model.passive) return a.model.passive;
  const [meetsA, meetsB] = [a, b].map(({ model }) => model.maxError <= tolerance);
  if (meetsA !== meetsB) return meetsA;
  const ratio = Math.max(1, a.excess) / Math.max(1, b.excess);
  if (ratio > CLOSER || ratio < 1 / CLOSER) return ratio < 1;
  return elementCount(a.model) < elementCount(b.model);
}

/**
 * @param data - The design's S on a dense grid.
 * @param fitWhole - Fits that as one network. It is called only if it might win.
 */
export async function fitDesign<Fit extends NetworkFit>(
  input: Design,
  data: Network,
  options: FitOptions,
  fitWhole: () => Promise<Fit>,
): Promise<Fit | NetworkFit> {
  const blocks = await joinedFit(input, data, options);
  if (!blocks || blocks.order > (options.maxOrder ?? Infinity)) return fitWhole();
  const { excess, ...joined } = blocks;
  if (excess <= 1 && elementCount(joined.model) <= WORTH_TRYING * fewestOfWhole(joined.model)) return joined;
  const whole = await fitWhole().catch((error) => {
    if (!(error instanceof InputError)) throw error;
  });
  if (!whole) return joined;
  const measured = { ...whole, excess: excessFor(misfitOf(whole.model, data), options) };
  return isBetter(blocks, measured, options) ? joined : whole;
}
