/**
 * The charges on one mesh, by the total-charge method of Wei, Harrington, Mautz and Sarkar (IEEE Trans. MTT 32(4),
 * 1984) in Galerkin's form. The unknowns are the free plus bound charges of the panels. Metal holds its mean
 * potential; a dielectric surface carries equal displacement flux on both sides.
 */
import { factorHierarchy, type Hierarchy, premultiplied } from "../../numeric/hierarchical.js";
import {
  addTo,
  axpy,
  type Matrix,
  multiply,
  row,
  scaled,
  symmetrise,
  tabulate,
  zeros,
} from "../../numeric/matrix.js";
import { scaleRows } from "../../numeric/scaling.js";
import { type Cavity, signalsOf } from "../geometry/cross-section.js";
import type { Boundary } from "./boundaries.js";
import { isMetal } from "./mesh.js";
import { interactionsAmong } from "./panel-integrals.js";

/** Matrices over ε₀, for one real permittivity of each dielectric. */
export interface Capacitance {
  readonly total: Matrix;
  /** ∂C/∂ε for each dielectric. C is homogeneous in the permittivities, so C = Σ ε · share. */
  readonly shares: readonly Matrix[];
}

/** Sets of charges are matrices with a row for each panel. `excess` is free charge on the metal that they must balance. */
type Solver = (sources: Matrix, excess?: Matrix) => Matrix;

/** The contrast of a surface is kept this far from zero, since the shares divide by it. */
const LEAST_CONTRAST = 1e-7;

const centreOf = ({ from, to }: Boundary): number => (from.x + to.x) / 2;
const signalOf = ({ right }: Boundary): number => (typeof right === "number" ? -1 : right.signal);

/** κ = (ε₁ − ε₂) / (ε₁ + ε₂) across a dielectric surface. */
function contrastOf({ left, right }: Boundary, eps: readonly number[]): number {
  const [a, b] = [eps[left], eps[right as number]];
  return Math.abs(a - b) < LEAST_CONTRAST ? LEAST_CONTRAST : (a - b) / (a + b);
}

/** ∂ ln κ / ∂ε of dielectric m. */
function contrastSlope(panel: Boundary, eps: readonly number[], m: number): number {
  const [a, b] = [panel.left, panel.right as number];
  return (
    (2 * ((a === m ? eps[b] : 0) - (b === m ? eps[a] : 0))) / (eps[a] + eps[b]) ** 2 / contrastOf(panel, eps)
  );
}

export class ChargeSystem {
  /** From left to right. */
  readonly panels: readonly Boundary[];
  /** With every dielectric removed, for 1 V on each signal in turn. */
  readonly vacuumCharges: Matrix;
  private readonly interactions: Hierarchy;
  private readonly voltages: Matrix;
  private readonly floating: boolean;

  constructor(cavity: Cavity, mesh: readonly Boundary[]) {
    const panels = (this.panels = mesh.toSorted((a, b) => centreOf(a) - centreOf(b)));
    const mirror = cavity.floor?.top ?? cavity.ceiling?.bottom;
    this.floating = mirror === undefined;
    const tests = panels.map((panel) => ({ from: panel.from, to: panel.to, flux: !isMetal(panel) }));
    this.interactions = interactionsAmong(tests, panels.map(centreOf), mirror);
    this.voltages = tabulate(panels.length, signalsOf(cavity).length, (i, j) =>
      signalOf(panels[i]) === j ? 1 : 0,
    );
    this.vacuumCharges = this.solverWith()(this.voltages);
  }

  /**
   * On a dielectric surface q + 2κ · flux = 0. With no plane, all metal shifts in potential until its free charges sum
   * to zero. The total charges need not: a layer ends open, far away, and a conducting one is grounded there.
   * @param eps - None for vacuum.
   */
  private solverWith(eps?: readonly number[]): Solver {
    const { panels } = this;
    const factors = Float64Array.from(panels, (panel) =>
      isMetal(panel) ? 1 : eps ? 2 * contrastOf(panel, eps) : 0,
    );
    const scale = (rows: Matrix, first: number): Matrix => scaleRows(rows, factors.subarray(first));
    const solve = factorHierarchy(
      premultiplied(this.interactions, scale, (i) => (isMetal(panels[i]) ? 0 : 1)),
    );
    if (!this.floating) return solve;
    const shift = solve(tabulate(panels.length, 1, (i) => (isMetal(panels[i]) ? 1 : 0)));
    const free = tabulate(1, panels.length, (_, i) =>
      isMetal(panels[i]) ? (eps?.[panels[i].left] ?? 1) : 0,
    );
    const sumOf = (charges: Matrix): Matrix => multiply(free, charges);
    return (sources, excess = zeros(1, sources.cols)) => {
      const charges = solve(sources);
      return addTo(charges, multiply(shift, addTo(sumOf(charges), excess)), -1 / sumOf(shift).data[0]);
    };
  }

  /** The charge on each signal, with each panel's weighted by the dielectric that it faces. */
  private collect(charges: Matrix, weight: (dielectric: number) => number): Matrix {
    const total = zeros(charges.cols);
    this.panels.forEach((panel, i) => {
      if (signalOf(panel) >= 0) axpy(row(total, signalOf(panel)), weight(panel.left), row(charges, i));
    });
    return symmetrise(total);
  }

  vacuum(): Matrix {
    return this.collect(this.vacuumCharges, () => 1);
  }

  /** @param eps - Of each of the cavity's dielectrics, the first of which is air. */
  capacitance(eps: readonly number[]): Capacitance {
    const solve = this.panels.every(isMetal) ? undefined : this.solverWith(eps);
    const charges = solve?.(this.voltages) ?? this.vacuumCharges;
    const shareOf = (m: number): Matrix => {
      const facing = this.collect(charges, (k) => (k === m ? 1 : 0));
      if (!solve) return facing;
      const slopes = Float64Array.from(this.panels, (panel) =>
        isMetal(panel) ? 0 : contrastSlope(panel, eps, m),
      );
      const bathed = tabulate(1, charges.rows, (_, i) =>
        Number(isMetal(this.panels[i]) && this.panels[i].left === m),
      );
      const change = solve(scaleRows(charges, slopes), multiply(bathed, charges));
      return addTo(
        facing,
        this.collect(change, (k) => eps[k]),
      );
    };
    const total = this.collect(charges, (k) => eps[k]);
    const others = eps.slice(1).map((_, m) => shareOf(m + 1));
    const air = others.reduce((rest, share, m) => addTo(rest, share, -eps[m + 1]), scaled(total, 1));
    return { total, shares: [air, ...others] };
  }
}
