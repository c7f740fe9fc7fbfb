/** Holds a fit to its plan for DC, by samples added below the data and slow poles that can reach them. */
import { emptyNetwork, type Network, sampleAt } from "../../network/network.js";
import { type Complex, complex, div } from "../../numeric/complex.js";
import { orderOf } from "../../numeric/fractions.js";
import { sortedDistinct } from "../../numeric/grid.js";
import { maxAbs } from "../../numeric/matrix.js";
import { sumBasis } from "../model/basis.js";
import { USUAL_TOLERANCE } from "../model/model.js";
import type { Job } from "./candidate.js";
import { type Conductor, type DcPlan, scatteringOfConductors } from "./dc.js";
import { assemble, type Solution } from "./least-squares.js";
import { type Problem, type Shape, withSamplesBelow } from "./problem.js";
import { realDc } from "./screen.js";

/**
 * A real pole takes the response from DC to the data. It stands from `least` to `most` times the first frequency: as
 * high as moves that sample by `moves` of the tolerance. A low one has another above it, at `most`. A pole that is there
 * already will do for either, if it is within a factor of `reach`.
 */
const BRIDGE = { least: 0.03, most: 0.25, moves: 0.5, reach: 3 };
/** A change at DC below this part of the tolerance needs no pole of its own. */
const NO_CHANGE = 0.02;
/** A block's pass band is marked by a sample at so many times its corner, but below this part of the first frequency. */
const PASS_BAND = { corners: 6, most: 0.05 };
/** Corners within this part of each other share a pole. */
const SAME_CORNER = 0.1;

const clamp = (value: number, least: number, most: number): number => Math.min(most, Math.max(least, value));

/** A network whose frequencies are in units of the band's top. */
function samplesAt(
  omegas: readonly number[],
  ports: number,
  entry: (omega: number, place: number) => Complex,
): Network {
  const network = emptyNetwork(Float64Array.from(omegas), new Array<number>(ports).fill(1));
  omegas.forEach((omega, k) => {
    const { pairs } = sampleAt(network, k);
    for (let place = 0; place < ports * ports; place++) {
      const { re, im } = entry(omega, place);
      pairs.set([re, im], 2 * place);
    }
  });
  return network;
}

/** S = S₊ + (S₀ − S₊) p / (s + p), where S₀ is its value at DC, S₊ that of the conductors alone, and p a block's corner. */
function samplesOfConductors(
  plan: DcPlan & { kind: "conductors" },
  fitted: Float64Array,
  { omegas: [first], tolerance }: Problem,
): Network {
  const { conductors, references } = plan;
  const n = references.length;
  // The fit's own value is exact for lumped parts. For a line it is too low, since the skin effect goes on below its poles.
  const throughs = conductors.map(({ near, far, through: { guess, doubt }, corner }) => {
    // The transmission of the series resistance that is nearest to the fit's four entries.
    const ratio = Math.sqrt(references[near] / references[far]);
    const [s11, s22, s21] = [near * (n + 1), far * (n + 1), far * n + near].map((at) => fitted[at]);
    const nearest = (2 * s21 + (1 - s11) * ratio + (1 - s22) / ratio) / (ratio + 1 / ratio) ** 2;
    return corner ? guess : clamp(nearest, guess, guess + doubt + tolerance);
  });
  const passing = scatteringOfConductors(conductors, throughs, references);
  const blocked = throughs.map((through, c) => (conductors[c].corner ? 0 : through));
  const atDc = plan.sample ?? scatteringOfConductors(conductors, blocked, references);
  const marks = cornersOf(conductors).map((corner) =>
    Math.min(PASS_BAND.corners * corner, PASS_BAND.most * first),
  );
  return samplesAt(sortedDistinct([0, ...marks]), n, (omega, place) => {
    if (omega === 0) return complex(atDc[place]);
    const corner = conductors.find(({ near, far }) => [near, far].includes(place % n))?.corner;
    if (!corner) return complex(atDc[place]);
    const { re, im } = div(complex(atDc[place] - passing[place]), complex(1, omega / corner));
    return complex(passing[place] + re, im);
  });
}

function cornersOf(conductors: readonly Conductor[]): number[] {
  const logs = conductors.flatMap(({ corner }) => (corner ? [Math.log(corner)] : []));
  return sortedDistinct(logs, SAME_CORNER).map(Math.exp);
}

/** `change` is how far the fit's value at DC is to move. The corners' poles were set aside from `maxOrder` already. */
function polesFor(
  plan: DcPlan,
  poles: readonly Complex[],
  problem: Problem,
  { change, maxOrder }: { change: number; maxOrder: number },
): Complex[] {
  const corners = plan.kind === "conductors" ? cornersOf(plan.conductors) : [];
  if (corners.length === 0 && change < NO_CHANGE * problem.tolerance) return [...poles];
  const share =
    corners.length > 0 ? BRIDGE.most : (BRIDGE.moves * Math.min(USUAL_TOLERANCE, problem.tolerance)) / change;
  const bridge = problem.omegas[0] * clamp(share, BRIDGE.least, BRIDGE.most);
  // What the search found near or below a corner was only standing in for it.
  const slowest = Math.max(
    0,
    ...corners.map((corner) => Math.max(bridge / BRIDGE.reach, (1 + SAME_CORNER) * corner)),
  );
  const kept = poles.filter(({ re, im }) => im > 0 || -re > slowest);
  const poleNear = (own: readonly Complex[], place: number): boolean =>
    own.some(({ re, im }) => im === 0 && Math.abs(Math.log(-re / place)) <= Math.log(BRIDGE.reach));
  for (const place of [bridge, problem.omegas[0] * BRIDGE.most])
    if (!poleNear(kept, place) && orderOf(kept) < maxOrder) kept.unshift(complex(-place));
  return [...corners.map((corner) => complex(-corner)), ...kept];
}

/** The problem and the shape to finish a fit with. They are the given ones if the fit keeps to the plan already. */
export function anchorDc(
  { plan, search }: Job,
  problem: Problem,
  solution: Solution,
  shape: Shape,
): { problem: Problem; shape: Shape } {
  if (!plan) return { problem, shape };
  const model = assemble(problem, solution);
  const fitted = sumBasis(model, model.coefficients, [0], "sample").filter((_, at) => at % 2 === 0);
  let below: Network;
  if (plan.kind === "conductors") below = samplesOfConductors(plan, fitted, problem);
  else {
    const held = fitted.map((value, at) =>
      Math.abs(value - plan.guess[at]) > plan.slack[at] ? plan.guess[at] : value,
    );
    if (held.every((value, at) => value === fitted[at])) return { problem, shape };
    below = samplesAt([0], problem.ports, (_, place) => complex(held[place]));
  }
  const change = maxAbs(fitted.map((value, at) => value - below.s[2 * at]));
  return {
    problem: { ...withSamplesBelow(problem, realDc(below, true)), penaliseLate: true },
    shape: { ...shape, poles: polesFor(plan, shape.poles, problem, { change, maxOrder: search.maxOrder }) },
  };
}

/** How many poles a plan needs for its blocks, which the search must leave room for. */
export const polesOfBlocks = (plan?: DcPlan): number =>
  plan?.kind === "conductors" ? cornersOf(plan.conductors).length : 0;
