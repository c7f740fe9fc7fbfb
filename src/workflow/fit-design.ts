/** The model of a line or link: the cheaper of its blocks joined and one fit of the whole. */
import { InputError } from "../common/errors.js";
import { type BlocksFit, excessFor, fitBlocks, type Plan } from "../macromodel/blocks/fit-blocks.js";
import { misfitOf } from "../macromodel/blocks/misfit.js";
import { FIT_TOLERANCE, type FitOptions, type NetworkFit } from "../macromodel/fit/fit.js";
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

/** No fit of a whole has been seen to need fewer poles and terms than these. */
const FEWEST = { plain: { order: 2, terms: 1 }, delayed: { order: 4, terms: 2 } };

async function planOf(input: Design, data: Network, options: FitOptions): Promise<Plan | undefined> {
  const top = highestFrequency(data);
  if (input.kind === "link") return undefined;
  if (!hasUniformSegment(input.line)) return undefined;
  const chain = await chainOf(input.line, top, options, data);
  const ports = range(data.ports).map((i) => `p${i}`);
  return chain.isStructured ? { ports, blocks: planOfChain(chain, ports, "line") } : undefined;
}

/**
 * About the fewest elements that one fit of the whole could have. It needs the poles of the hardest piece, at three
 * elements each for every port, and their gains in every entry: twice, if some arrive later than others.
 */
function fewestOfWhole(joined: Macromodel): number {
  const { ports } = joined;
  const { order: least, terms } = delaysOfModel(joined).length > 0 ? FEWEST.delayed : FEWEST.plain;
  const order = Math.max(least, ...piecesOf(joined).map(orderOfModel));
  return Math.max(ports * order * (3 + terms * ports), ...piecesOf(joined).map(elementCount));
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
  // Blocks are held to an absolute error, which is not what this weighting asks for.
  const plan = options.weighting === "relative" ? undefined : await planOf(input, data, options);
  const blocks = plan && (await fitBlocks(plan, data, options));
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
