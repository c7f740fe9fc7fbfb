/** A link, with its blocks made ready, to give S-parameters at any frequencies. */
import { basename } from "node:path";
import { checkpoint } from "../../common/control.js";
import { InputError, requirePositive, type Warning } from "../../common/errors.js";
import { requireNetworkSize } from "../../common/limits.js";
import { formatQuantity, plural } from "../../common/text.js";
import type { FieldCache } from "../../field/solve-section.js";
import { lengthOf } from "../../line/line.js";
import { type LineSolution, SOLVE_TOLERANCE } from "../../line/solve.js";
import { longestFlight } from "../../link/graph.js";
import { type Block, type InputBlock, type Link, type LumpedBlock, pathsOf } from "../../link/link.js";
import { type ViaCircuit, viaCircuit } from "../../link/via/circuit.js";
import { barrelOf, SAME_HEIGHT, type Via } from "../../link/via/geometry.js";
import { viaDelay, viaNetwork, viaWarnings } from "../../link/via/solve.js";
import { joinNetworks, type PlacedNetwork } from "../../network/join.js";
import { lumpedNetwork } from "../../network/lumped.js";
import type { Network } from "../../network/network.js";
import { sum } from "../../numeric/grid.js";
import type { BlockFacts, LinkFacts } from "../../report/rows/link.js";
import type { BlockInput, OpenLink } from "../input.js";
import { dataSolver } from "./data.js";
import { lineSolver, type Solver, type SolverOptions } from "./line.js";
import { fitGrid } from "./sweep.js";

type AnyBlock = Block<BlockInput>;
type BlockSolution = Pick<LineSolution, "network"> & Partial<LineSolution>;

interface BlockSolver
  extends Pick<Solver, "delay" | "warnings">, Partial<Pick<Solver, "crossSections" | "fieldError">> {
  solve(frequencies: Float64Array): Promise<BlockSolution>;
}

export interface LinkSolver extends Solver {
  readonly link: LinkFacts;
  /** Each block by itself. */
  solveBlocks(frequencies: Float64Array): Promise<PlacedNetwork[]>;
}

const UNITS = { R: "ohm", L: "H", C: "F" };

function factsOf(block: AnyBlock, delay: number): BlockFacts {
  const common = { name: block.name, nodes: block.nodes, paths: pathsOf(block), delay };
  if (block.kind === "lumped")
    return { ...common, kind: block.element, description: formatQuantity(block.value, UNITS[block.element]) };
  if (block.kind === "via") {
    const { via } = block;
    const [bottom, top] = barrelOf(via);
    const stub = Math.max(Math.min(...via.taps) - bottom, top - Math.max(...via.taps));
    const description = `${via.pitch ? "via pair" : "via"}, ${stub > SAME_HEIGHT ? `${formatQuantity(stub, "m", 3)} stub` : "no stub"}`;
    return { ...common, kind: "via", description };
  }
  const { input } = block;
  const length =
    input.kind === "line" ? `, ${formatQuantity(lengthOf(input.line.description.parts), "m")}` : "";
  return { ...common, kind: input.kind, description: basename(input.label) + length };
}

/** Blocks with the same key have the same S-parameters. */
function keyOf(block: AnyBlock): unknown {
  if (block.kind === "input") return block.input;
  return JSON.stringify(block.kind === "via" ? block.via : [block.element, block.value]);
}

const circuitFor = (via: Via, cache: FieldCache): ViaCircuit =>
  cache.get(["via", via], () => viaCircuit(via));

async function blockSolver(
  block: AnyBlock,
  cache: FieldCache,
  top: number,
  options: SolverOptions,
): Promise<BlockSolver> {
  if (block.kind === "lumped")
    return {
      delay: 0,
      warnings: () => [],
      solve: async (frequencies) => ({ network: lumpedNetwork(block, frequencies) }),
    };
  if (block.kind === "via") {
    const circuit = circuitFor(block.via, cache);
    return {
      delay: viaDelay(circuit),
      warnings: (frequencies) => viaWarnings(circuit, frequencies[frequencies.length - 1]),
      solve: async (frequencies) => ({ network: viaNetwork(circuit, frequencies) }),
    };
  }
  if (block.input.kind === "line") return lineSolver(block.input.line, top, options);
  const data = dataSolver(block.input, options);
  return { ...data, solve: async (frequencies) => ({ network: await data.solve(frequencies) }) };
}

/** A board has dozens of blocks with the same doubt, so each kind is told once, for the first block that has it. */
function gatherWarnings(blocks: readonly AnyBlock[], doubts: readonly (readonly Warning[])[]): Warning[] {
  const kinds = new Map<string, { warning: Warning; names: Set<string> }>();
  blocks.forEach(({ name }, b) => {
    for (const warning of doubts[b]) {
      const key = `${warning.code} ${warning.message.replace(/^.*?:\d+: \S+|[\d.]+(e[+-]\d+)? ?\S*/g, "")}`;
      kinds.set(key, kinds.get(key) ?? { warning, names: new Set() });
      kinds.get(key)?.names.add(name);
    }
  });
  return Array.from(kinds.values(), ({ warning, names }) => {
    const others = names.size > 1 ? ` (and ${plural(names.size - 1, "other block")})` : "";
    return { code: warning.code, message: `${[...names][0]}${others}: ${warning.message}` };
  });
}

/** The lines' errors add, since a passive link passes each on at no more than its size, resonances aside. */
function summed(network: Network, solutions: readonly BlockSolution[]): LineSolution {
  const total = (key: "sections" | "slices" | "estimatedError"): number =>
    sum(solutions.map((own) => own[key] ?? 0));
  return {
    network,
    method: solutions.some(({ method }) => method === "perturbation") ? "perturbation" : "chain",
    order: solutions.reduce((most, { order = 0 }) => Math.max(most, order), 0),
    sections: total("sections"),
    slices: total("slices"),
    estimatedError: total("estimatedError"),
  };
}

/** @param top - The frequency, in Hz, at which the delays are taken. */
export async function linkSolver(link: OpenLink, top: number, options: SolverOptions): Promise<LinkSolver> {
  const { blocks, ports } = link;
  const lines = blocks.filter((block) => block.kind === "input" && block.input.kind === "line").length;
  const { tolerance = SOLVE_TOLERANCE } = options;
  requirePositive("tolerance", tolerance);
  const own = { ...options, tolerance: lines > 1 ? tolerance / lines : options.tolerance };
  const keys = blocks.map(keyOf);
  const distinct = new Map<unknown, BlockSolver>();
  let entries = ports.length ** 2;
  for (const [b, block] of blocks.entries()) {
    if (distinct.has(keys[b])) continue;
    await checkpoint(options, "Preparing the blocks", b / blocks.length);
    distinct.set(keys[b], await named(block, () => blockSolver(block, link.cache, top, own)));
    entries += block.nodes.length ** 2;
  }
  const solvers = keys.map((key) => distinct.get(key) as BlockSolver);
  const solveEach = async (frequencies: Float64Array): Promise<BlockSolution[]> => {
    requireNetworkSize("the link's blocks together", Math.ceil(Math.sqrt(entries)), frequencies.length);
    const solved = new Map<BlockSolver, BlockSolution>();
    for (const [b, solver] of solvers.entries()) {
      if (solved.has(solver)) continue;
      await checkpoint(options, "Solving the blocks", solved.size / distinct.size);
      solved.set(solver, await named(blocks[b], () => solver.solve(frequencies)));
    }
    return solvers.map((solver) => solved.get(solver) as BlockSolution);
  };
  const placed = (solutions: readonly BlockSolution[]): PlacedNetwork[] =>
    solutions.map(({ network }, b) => ({ network, nodes: blocks[b].nodes }));
  const delays = solvers.map(({ delay }) => delay);
  return {
    link: {
      ports,
      blocks: blocks.map((block, b) => factsOf(block, delays[b])),
      ...(link.board && { extracted: true }),
    },
    flights: [],
    delay: longestFlight(link, delays),
    crossSections: sum([...distinct.values()].map(({ crossSections = 0 }) => crossSections)),
    fieldError: solvers.reduce((most, { fieldError = 0 }) => Math.max(most, fieldError), 0),
    warnings: (frequencies) => {
      const doubts = new Map([...distinct.values()].map((solver) => [solver, solver.warnings(frequencies)]));
      // A board's extraction tells of a missing return via itself, with its place.
      const isNew = ({ code }: Warning): boolean => !link.board || code !== "via-no-return";
      return gatherWarnings(
        blocks,
        solvers.map((solver) => doubts.get(solver)?.filter(isNew) ?? []),
      );
    },
    solveBlocks: async (frequencies) => placed(await solveEach(frequencies)),
    solve: async (frequencies) => {
      const solutions = await solveEach(frequencies);
      return summed(joinNetworks(placed(solutions), ports), solutions);
    },
  };
}

/** Puts the block's name in front of any input error. */
async function named<Result>({ name }: AnyBlock, action: () => Promise<Result>): Promise<Result> {
  return action().catch((error) => {
    throw error instanceof InputError
      ? new InputError(error.code, `the block "${name}": ${error.message}`)
      : error;
  });
}

/** The link with each via as its samples from DC to `top` Hz, so that every block is an R, L or C, or can be fitted. */
export function circuitOf(
  { blocks, ports, cache }: OpenLink,
  top: number,
): Omit<Link<BlockInput>, "blocks"> & { blocks: (LumpedBlock | InputBlock<BlockInput>)[] } {
  const sampled = new Map<unknown, BlockInput>();
  const circuit = blocks.map((block): LumpedBlock | InputBlock<BlockInput> => {
    if (block.kind !== "via") return block;
    const { name, nodes, via } = block;
    const input: BlockInput = sampled.get(keyOf(block)) ?? {
      kind: "network",
      name: "via",
      label: name,
      files: [],
      warnings: [],
      network: viaNetwork(circuitFor(via, cache), fitGrid(Float64Array.of(0, top), 0)),
    };
    sampled.set(keyOf(block), input);
    return { kind: "input", name, nodes, input, paths: pathsOf(block) };
  });
  return { blocks: circuit, ports };
}
