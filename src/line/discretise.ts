/** Where a profile is sampled: Gauss panels for the perturbation series, and uniform slices for the chain product. */
import { axpy, row } from "../numeric/matrix.js";
import { gaussRule, legendre } from "../numeric/polynomial.js";
import { MOST_NODES, ruleAddresses } from "./kernels.js";
import { isStepped, type Profile, stretchesOf, weightsAt } from "./profile.js";
import type { Variation } from "./tables.js";

export interface Resolution {
  /** The largest |γ|, in 1/m. */
  readonly wavenumber: number;
  readonly variation: Variation;
  /** The error allowed in S for each metre of line. */
  readonly errorPerMetre: number;
  /** Nodes added to every panel, so that a second pass differs from the first everywhere. */
  readonly extraNodes: number;
}

/** The layout that the perturbation kernel reads. */
export interface Panels {
  /** For each panel: its length, its node count, and the address of its rule. */
  readonly table: number[];
  /** The weights of the terms at each node. */
  readonly weights: number[];
}

/** The most phase, in radians of a wave's round trip, on a panel. Longer ones cost more than they save. */
const PANEL_PHASE = 6;

/** About the coefficient of degree d of exp(j phase t) on [0, 1]. */
function oscillation(phase: number, degree: number): number {
  let size = 1;
  for (let d = 1; d <= degree; d++) size *= phase / (4 * d);
  return Math.min(1, size);
}

/** A panel for every few radians of every piece. A p-point rule misses what lies beyond degree 2p − 1. */
function panelsWithinPieces(
  profile: Profile,
  { wavenumber, variation, errorPerMetre, extraNodes }: Resolution,
): Panels {
  const panels: Panels = { table: [], weights: [] };
  const scratch = new Float64Array(profile.terms.length);
  for (const { piece, from, length } of stretchesOf(profile)) {
    const count = Math.max(1, Math.ceil((2 * wavenumber * length) / PANEL_PHASE));
    const step = length / count;
    const sizes = variation.sizes.get(piece.coefficients) as number[];
    const missed = (p: number): number =>
      sizes.reduce(
        (total, size, d) =>
          total +
          (d === 0 ? variation.largest : size * (step / piece.length) ** d) *
            oscillation(2 * wavenumber * step, 2 * p - d),
        0,
      );
    // The profile's own curvature counts even at 0 Hz, as resistance.
    let p = Math.ceil(sizes.length / 2 / Math.sqrt(piece.length / step));
    while (p < MOST_NODES && wavenumber * missed(p) > errorPerMetre) p++;
    p = Math.min(MOST_NODES, p + extraNodes);
    for (let i = 0; i < count; i++) {
      panels.table.push(step, p, ruleAddresses[p]);
      for (const t of gaussRule(p).nodes)
        for (const weight of weightsAt(piece, from + (i + t) * step, scratch)) panels.weights.push(weight);
    }
  }
  return panels;
}

/** Equal panels that each hold many thin steps, with the steps' weights projected on polynomials. */
function panelsAcrossSteps(profile: Profile, count: number, p: number): Panels {
  const terms = profile.terms.length;
  const step = profile.length / count;
  const moments = new Float64Array(count * p * terms);
  const values = new Float64Array(p + 1);
  /** For each degree d, the integral of (2d + 1) P_d from the start of the panel to the last edge seen. */
  const reached = new Float64Array(p);
  let panel = 0;
  for (const { piece, from, length } of stretchesOf(profile)) {
    const weights = piece.coefficients.data;
    const last = (from + length - profile.start) / step;
    for (;;) {
      const t = Math.min(1, last - panel);
      legendre(t, p, values);
      for (let d = 0, at = panel * p * terms; d < p; d++) {
        const integral = d === 0 ? t : (values[d + 1] - values[d - 1]) / 2;
        const share = integral - reached[d];
        for (let r = 0; r < terms; r++) moments[at++] += share * weights[r];
        reached[d] = integral;
      }
      if (t < 1 || panel === count - 1) break;
      panel++;
      reached.fill(0);
    }
  }
  const panels: Panels = { table: [], weights: [] };
  const polynomials = Array.from(gaussRule(p).nodes, (t) => legendre(t, p));
  for (let panel = 0; panel < count; panel++) {
    panels.table.push(step, p, ruleAddresses[p]);
    for (const atNode of polynomials) {
      for (let r = 0; r < terms; r++) {
        let weight = 0;
        for (let d = 0; d < p; d++) weight += atNode[d] * moments[(panel * p + d) * terms + r];
        panels.weights.push(weight);
      }
    }
  }
  return panels;
}

/** The size of the first term of the series on a stepped profile, whose steps' reflections add up like a random walk. */
export function scatterOf(profile: Profile, { wavenumber, variation }: Resolution): number {
  return (wavenumber * variation.rms * profile.length) / Math.sqrt(stretchesOf(profile).length);
}

export function gaussPanels(profile: Profile, resolution: Resolution): Panels {
  const { wavenumber, errorPerMetre, extraNodes } = resolution;
  if (!isStepped(profile)) return panelsWithinPieces(profile, resolution);
  // Steps much thinner than a wavelength act through their local averages. What the projection drops adds up like a
  // random walk: in the first order through the oscillation beyond degree p, in the second within each step.
  // Once nodes outnumber steps, the second is left only at the jumps, over the width of a node.
  const steps = stretchesOf(profile).length;
  const count = Math.max(1, Math.ceil((2 * wavenumber * profile.length) / PANEL_PHASE));
  const scatter = scatterOf(profile, resolution);
  const dropped = (p: number): number =>
    scatter * oscillation((2 * wavenumber * profile.length) / count, p) +
    (0.1 * scatter ** 2 * Math.min(1, steps / (count * p)) ** 1.5) / Math.sqrt(count * p);
  for (let p = 1; p <= MOST_NODES / 2 && count * p < 2 * steps && steps > count; p++) {
    if (dropped(p) <= errorPerMetre * profile.length)
      return panelsAcrossSteps(profile, count, p + extraNodes);
  }
  return panelsWithinPieces(profile, resolution);
}

/**
 * The blend of the two Gauss points that makes two uniform half steps a fourth-order rule: the commutator-free Magnus
 * method of Blanes and Moan (Applied Numerical Mathematics 56(12), 2006).
 */
const NEAR = 0.5 + Math.sqrt(3) / 3;

/** Uniform slices, each a length followed by weights. Steps are exact; the error on a curve falls as length⁴. */
export function chainSlices(profile: Profile, { wavenumber, errorPerMetre }: Resolution): number[] {
  const slices: number[] = [];
  const fineness = Math.max(1, (1e-3 / Math.max(1e-15, errorPerMetre * profile.length)) ** 0.25);
  for (const { piece, from, length } of stretchesOf(profile)) {
    const degree = piece.coefficients.rows - 1;
    if (degree === 0) slices.push(length, ...row(piece.coefficients, 0));
    const count =
      degree === 0
        ? 0
        : Math.ceil(fineness * (wavenumber * length + Math.max(1, (0.5 * degree * length) / piece.length)));
    for (let i = 0; i < count; i++) {
      const points = Array.from(gaussRule(2).nodes, (t) =>
        weightsAt(piece, from + ((i + t) * length) / count),
      );
      for (const half of [0, 1]) {
        const blend = points[half].map((weight) => NEAR * weight);
        axpy(blend, 1 - NEAR, points[1 - half]);
        slices.push(length / count / 2, ...blend);
      }
    }
  }
  return slices;
}

/** `count` equal slices, each with the cross-section at its middle. */
export function staircase(profile: Profile, count: number): number[] {
  const stretches = stretchesOf(profile);
  const slices: number[] = [];
  for (let i = 0, at = 0; i < count; i++) {
    const z = profile.start + ((i + 0.5) * profile.length) / count;
    while (at < stretches.length - 1 && stretches[at + 1].from <= z) at++;
    slices.push(profile.length / count, ...weightsAt(stretches[at].piece, z));
  }
  return slices;
}
