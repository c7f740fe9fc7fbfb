/** A link as blocks to fit. Those that name the same file with the same settings are fitted once. */
import { type Plan, type PlannedBlock, planOfModel } from "../../macromodel/blocks/fit-blocks.js";
import { type BlockFitter, fileFitter, networkFitter } from "../../macromodel/blocks/fitters.js";
import type { FitOptions } from "../../macromodel/fit/fit.js";
import { delaysOfModel } from "../../macromodel/model/model.js";
import { selectSamples } from "../../network/network.js";
import { range } from "../../numeric/grid.js";
import type { BlockInput, DataInput, OpenLink } from "../input.js";
import { chainOf, planOfChain } from "./line-blocks.js";
import { samplesOf } from "../open/data.js";
import { circuitOf } from "../solve/link.js";

/** Puts a block between its nodes. The nodes inside it are named after `name`. */
type Placer = (nodes: readonly string[], name: string) => PlannedBlock[];

/** A file keeps this many samples above the link's band, so that no fit has the band's top at its very end. */
const SAMPLES_BEYOND = 3;

function dataFitter(input: DataInput, top: number, options: FitOptions, name: string): BlockFitter {
  const all = samplesOf(input);
  const within = all.frequencies.filter((frequency) => frequency <= top).length;
  const network = selectSamples(all, range(Math.min(all.frequencies.length, within + SAMPLES_BEYOND)));
  // What no file gave was computed, and is free of noise.
  const fitter =
    input.files.length === 0 ? networkFitter(network, options, []) : fileFitter(network, options);
  return async (tolerance) => {
    const fit = await fitter(tolerance);
    return {
      ...fit,
      warnings: fit.warnings.map(({ code, message }) => ({ code, message: `${name}: ${message}` })),
    };
  };
}

async function placerOf(input: BlockInput, top: number, options: FitOptions, name: string): Promise<Placer> {
  if (input.kind === "line") {
    const chain = await chainOf(input.line, top, options);
    return (nodes, own) => planOfChain(chain, nodes, own);
  }
  if (input.kind === "model" && (options.delay !== "off" || delaysOfModel(input.model).length === 0))
    return (nodes, own) => planOfModel(input.model, nodes, own);
  const fitter = dataFitter(input, top, options, name);
  return (nodes) => [{ nodes, fitter }];
}

/** @param top - The top of the link's band, in Hz. */
export async function planOfLink(link: OpenLink, top: number, options: FitOptions): Promise<Plan> {
  const circuit = circuitOf(link, top);
  const placers = new Map<BlockInput, Placer>();
  const blocks: PlannedBlock[] = [];
  for (const block of circuit.blocks) {
    if (block.kind === "lumped") {
      blocks.push(block);
      continue;
    }
    const place = placers.get(block.input) ?? (await placerOf(block.input, top, options, block.name));
    placers.set(block.input, place);
    blocks.push(...place(block.nodes, block.name));
  }
  return { blocks, ports: circuit.ports };
}
