/**
 * Capacitance by boundary elements. The unknowns are the total (free plus bound) charges of the panels. Metal
 * holds its mean potential; a dielectric surface carries equal displacement flux on both sides.
 */
import { InputError } from "../../common/errors.js";
import { factorLu, solve, solveLu } from "../../numeric/factor.js";
import { addTo, type Matrix, scaled, symmetrise, tabulate, zeros } from "../../numeric/matrix.js";
import type { Boundary } from "./boundaries.js";
import { type Cavity, signalsOf } from "../geometry/cross-section.js";
import { relativeDifference } from "../rlgc/rlgc.js";
import { isMetal, meshCavity, REFINEMENT } from "./mesh.js";
import { interactionMatrix } from "./panel-integrals.js";

/** Capacitance matrices over ε₀. */
interface Capacitances {
  /** With every dielectric removed. */
  readonly vacuum: Matrix;
  /** ∂C/∂ε for each dielectric. C is homogeneous in the permittivities, so C = Σ ε · share. */
  readonly shares: readonly Matrix[];
}

/** The dense system of this many panels takes 200 MB, and three copies of it are held. */
const MOST_PANELS = 5000;

const signalOf = (panel: Boundary): number => (typeof panel.right === "number" ? -1 : panel.right.signal);

/** The leading block of the interactions. With no plane, a last row and column make the charges sum to zero. */
function systemOf(interactions: Matrix, size: number, potentials: number, floating: boolean): Matrix {
  const n = size + (floating ? 1 : 0);
  const system = zeros(n);
  for (let i = 0; i < size; i++) {
    system.data.set(interactions.data.subarray(i * interactions.cols, i * interactions.cols + size), i * n);
    if (floating) [system.data[i * n + size], system.data[size * n + i]] = [i < potentials ? 1 : 0, 1];
  }
  return system;
}

function solveMesh(cavity: Cavity, panels: readonly Boundary[], eps: readonly number[]): Capacitances {
  const n = signalsOf(cavity).length;
  const metal = panels.filter(isMetal).length;
  const mirror = cavity.floor?.top ?? cavity.ceiling?.bottom;
  const interactions = interactionMatrix(panels, metal, mirror);
  const voltages = (rows: number): Matrix =>
    tabulate(rows, n, (i, j) => (i < metal && signalOf(panels[i]) === j ? 1 : 0));
  const collect = (charges: Matrix, weight: (dielectric: number) => number): Matrix => {
    const total = zeros(n);
    for (let i = 0; i < metal; i++) {
      const signal = signalOf(panels[i]);
      for (let j = 0; j < n && signal >= 0; j++)
        total.data[signal * n + j] += weight(panels[i].left) * charges.data[i * n + j];
    }
    return symmetrise(total);
  };

  const bare = systemOf(interactions, metal, metal, mirror === undefined);
  const bareCharges = solve(bare, voltages(bare.rows));
  const vacuum = collect(bareCharges, () => 1);
  if (metal === panels.length)
    return { vacuum, shares: eps.map((_, m) => collect(bareCharges, (k) => (k === m ? 1 : 0))) };

  // On a dielectric surface q + 2κ · flux = 0. κ is kept from zero, since the shares below divide by it.
  const sides = (i: number): [number, number] => [panels[i].left, panels[i].right as number];
  const contrast = (i: number): number => {
    const [a, b] = sides(i).map((k) => eps[k]);
    return Math.abs(a - b) < 1e-7 ? 1e-7 : (a - b) / (a + b);
  };
  const system = systemOf(interactions, panels.length, metal, mirror === undefined);
  for (let i = metal; i < panels.length; i++) {
    const factor = 2 * contrast(i);
    for (let j = 0; j < panels.length; j++) system.data[i * system.cols + j] *= factor;
    system.data[i * system.cols + i] += 1;
  }
  const lu = factorLu(system);
  const charges = solveLu(lu, voltages(system.rows));
  const shares = eps.map((_, m) => {
    const sources = zeros(system.rows, n);
    for (let i = metal; i < panels.length; i++) {
      const [a, b] = sides(i);
      const slope =
        (2 * ((a === m ? eps[b] : 0) - (b === m ? eps[a] : 0))) / (eps[a] + eps[b]) ** 2 / contrast(i);
      for (let j = 0; j < n; j++) sources.data[i * n + j] = slope * charges.data[i * n + j];
    }
    return addTo(
      collect(solveLu(lu, sources), (k) => eps[k]),
      collect(charges, (k) => (k === m ? 1 : 0)),
    );
  });
  return { vacuum, shares };
}

/**
 * Refines the mesh until the estimated relative error is within `tolerance`, or the panels run out.
 * @param eps - The real permittivity of each of the cavity's dielectrics.
 */
export function solveCapacitances(
  cavity: Cavity,
  eps: readonly number[],
  tolerance: number,
): Capacitances & { error: number; panels: number } {
  const total = ({ shares }: Capacitances): Matrix =>
    shares.reduce((sum, share, m) => addTo(sum, share, eps[m]), zeros(shares[0].rows));
  // The error falls as the cube of the panel size, which gives both the estimate and the extrapolation.
  const gain = 1 / (REFINEMENT ** 3 - 1);
  const extrapolate = (fine: Matrix, coarse: Matrix): Matrix => addTo(scaled(fine, 1 + gain), coarse, -gain);
  let previous: Capacitances | undefined;
  let best: ReturnType<typeof solveCapacitances> | undefined;
  for (let level = 0; !(best && best.error <= tolerance); level++) {
    const panels = meshCavity(cavity, level);
    if (panels.length > MOST_PANELS * (previous ? 1 : 1 / REFINEMENT)) {
      if (best) break;
      if (!previous || panels.length > 2 * MOST_PANELS) {
        throw new InputError(
          "too-large",
          `the cross-section needs over ${MOST_PANELS} panels. Use fewer traces, layers or inclusions.`,
        );
      }
    }
    const [coarse, fine] = [previous, solveMesh(cavity, panels, eps)];
    previous = fine;
    if (!coarse) continue;
    best = {
      vacuum: extrapolate(fine.vacuum, coarse.vacuum),
      shares: fine.shares.map((share, m) => extrapolate(share, coarse.shares[m])),
      error:
        gain *
        Math.max(
          relativeDifference(fine.vacuum, coarse.vacuum),
          relativeDifference(total(fine), total(coarse)),
        ),
      panels: panels.length,
    };
    if (Number.isNaN(best.error)) throw new RangeError("the boundary-element system is singular");
  }
  return best as ReturnType<typeof solveCapacitances>;
}
