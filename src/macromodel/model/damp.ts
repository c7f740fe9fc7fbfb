/** A model off the imaginary axis, where a transient is found by a Fourier transform. */
import { orderOf } from "../../numeric/fractions.js";
import { termOffsets } from "./basis.js";
import { type Block, type Joined, type Macromodel, mapPieces } from "./model.js";

/** Each pole moves left, each gain keeps its residue, and each delay τ brings exp(−στ). */
function dampRational(model: Macromodel, sigma: number): Macromodel {
  const { poles, delays, coefficients } = model;
  const { cols } = coefficients;
  const data = coefficients.data.slice();
  const factors = poles.flatMap(({ re, im }) => new Array<number>(im > 0 ? 2 : 1).fill(re / (re - sigma)));
  termOffsets(model).forEach((offset, t) => {
    const loss = Math.exp(-sigma * delays[t]);
    for (let at = 0; at < orderOf(poles) * cols; at++)
      data[offset * cols + at] *= loss * factors[Math.floor(at / cols)];
  });
  return {
    ...model,
    poles: poles.map(({ re, im }) => ({ re: re - sigma, im })),
    coefficients: { ...coefficients, data },
  };
}

/** (s + σ) L is L with σL in series, and (s + σ) C is C with σC across it. */
function dampLumped({ blocks, ports }: Joined, sigma: number): Joined {
  let unused = 1 + Math.max(...ports, ...blocks.flatMap(({ nodes }) => nodes));
  const damped = blocks.flatMap((block): Block[] => {
    const { nodes } = block;
    if (block.kind === "C" && block.value > 0)
      return [block, { kind: "R", nodes, value: 1 / (sigma * block.value) }];
    if (block.kind !== "L") return [block];
    const inner = unused++;
    return [
      { ...block, nodes: [nodes[0], inner] },
      { kind: "R", nodes: [inner, nodes[1]], value: sigma * block.value },
    ];
  });
  return { blocks: damped, ports };
}

/** The model whose S at jω is this one's at σ + jω, for σ above zero in 1/s. */
export function dampModel(model: Macromodel, sigma: number): Macromodel {
  const damped = mapPieces(model, (piece) => dampRational(piece, sigma));
  return damped.joined ? { ...damped, joined: dampLumped(damped.joined, sigma) } : damped;
}
