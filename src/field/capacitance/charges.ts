/**
 * The charges on one mesh, by the total-charge method of Wei, Harrington, Mautz and Sarkar (IEEE Trans. MTT 32(4),
 * 1984) in Galerkin's form. The unknowns are the free plus bound charges of the panels. Metal holds its mean
 * potential; a dielectric surface carries equal displacement flux on both sides.
 */
import { addTo, identity, type Matrix, scaled, symmetrise } from "../../numeric/matrix.js";
import { type Cavity, signalsOf } from "../geometry/cross-section.js";
import { kernels } from "../kernels.js";
import { factorHierarchy, type Hierarchy } from "../linear/hierarchical.js";
import {
  addProduct,
  addScaled,
  copyOf,
  download,
  innerProducts,
  type Resident,
  rowsOf,
  scaledRows,
  upload,
  uploadColumn,
} from "../linear/resident.js";
import { Selection } from "../linear/selection.js";
import type { Boundary } from "./boundaries.js";
import { isMetal } from "./mesh.js";
import { interactionsAmong } from "./panel-integrals.js";

/** Matrices over ε₀, for one real permittivity of each dielectric. */
export interface Capacitance {
  readonly total: Matrix;
  /** ∂C/∂ε for each dielectric. C is homogeneous in the permittivities, so C = Σ ε · share. */
  readonly shares: readonly Matrix[];
}

/** Turns sources into charges, in place: both have a row for each panel. They must balance `excess`, a free charge on the metal. */
type ChargeSolver = (sources: Resident, excess?: Resident) => Resident;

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

/** It is resident, so it lasts until the scope that it was made in ends. */
export class ChargeSystem {
  /** From left to right. */
  readonly panels: readonly Boundary[];
  /** With every dielectric removed, for 1 V on each signal in turn. */
  readonly vacuumCharges: Resident;
  private readonly interactions: Hierarchy;
  private readonly signals: number;
  private readonly voltages: Resident;
  private readonly floating: boolean;

  constructor(cavity: Cavity, mesh: readonly Boundary[]) {
    const panels = (this.panels = mesh.toSorted((a, b) => centreOf(a) - centreOf(b)));
    const mirror = cavity.floor?.top ?? cavity.ceiling?.bottom;
    this.floating = mirror === undefined;
    const tests = panels.map((panel) => ({ from: panel.from, to: panel.to, flux: !isMetal(panel) }));
    this.interactions = interactionsAmong(tests, panels.map(centreOf), mirror);
    this.signals = signalsOf(cavity).length;
    this.voltages = this.facing(() => 1).spread(upload(identity(this.signals)));
    const charges = (this.vacuumCharges = copyOf(this.voltages));
    kernels.scope(() => this.solverWith()(charges));
  }

  private columnOf(value: (panel: Boundary) => number): Resident {
    return uploadColumn(this.panels.map(value));
  }

  /** Joins each panel of a signal to that signal, with a weight for the dielectric that it faces. */
  private facing(weight: (dielectric: number) => number): Selection {
    const places = this.panels.map((panel) => Math.max(0, signalOf(panel)));
    const weights = this.panels.map((panel) => (signalOf(panel) < 0 ? 0 : weight(panel.left)));
    return new Selection(places, weights, this.signals);
  }

  /**
   * On a dielectric surface q + 2κ · flux = 0. With no plane, all metal shifts in potential until its free charges sum
   * to zero. The total charges need not: a layer ends open, far away, and a conducting one is grounded there.
   * @param eps - None for vacuum.
   */
  private solverWith(eps?: readonly number[]): ChargeSolver {
    const factors = this.columnOf((panel) => (isMetal(panel) ? 1 : eps ? 2 * contrastOf(panel, eps) : 0));
    const solve = factorHierarchy(this.interactions, {
      apply: (rows, first) => scaledRows(rowsOf(factors, first, rows.rows), rows),
      diagonal: this.columnOf((panel) => (isMetal(panel) ? 0 : 1)),
    });
    if (!this.floating) return solve;
    const shift = solve(this.columnOf((panel) => (isMetal(panel) ? 1 : 0)));
    const free = this.columnOf((panel) => (isMetal(panel) ? (eps?.[panel.left] ?? 1) : 0));
    const [shifted] = download(innerProducts(free, shift)).data;
    return (sources, excess) => {
      const sums = innerProducts(free, solve(sources));
      return addProduct(sources, -1 / shifted, shift, excess ? addScaled(sums, 1, excess) : sums);
    };
  }

  /** The charge on each signal, with each panel's weighted by the dielectric that it faces. */
  private collect(charges: Resident, weight: (dielectric: number) => number): Matrix {
    return kernels.scope(() => symmetrise(download(this.facing(weight).collect(charges))));
  }

  vacuum(): Matrix {
    return this.collect(this.vacuumCharges, () => 1);
  }

  /** ∂C/∂ε of dielectric m, from the charges and the solver that gave them. */
  private shareOf(m: number, eps: readonly number[], charges: Resident, solve?: ChargeSolver): Matrix {
    const facing = this.collect(charges, (k) => (k === m ? 1 : 0));
    if (!solve) return facing;
    const slopes = this.columnOf((panel) => (isMetal(panel) ? 0 : contrastSlope(panel, eps, m)));
    const bathed = this.columnOf((panel) => Number(isMetal(panel) && panel.left === m));
    const change = solve(scaledRows(slopes, charges), innerProducts(bathed, charges));
    return addTo(
      facing,
      this.collect(change, (k) => eps[k]),
    );
  }

  /** @param eps - Of each of the cavity's dielectrics, the first of which is air. */
  capacitance(eps: readonly number[]): Capacitance {
    return kernels.scope(() => {
      const solve = this.panels.every(isMetal) ? undefined : this.solverWith(eps);
      const charges = solve?.(copyOf(this.voltages)) ?? this.vacuumCharges;
      const total = this.collect(charges, (k) => eps[k]);
      const others = eps
        .slice(1)
        .map((_, m) => kernels.scope(() => this.shareOf(m + 1, eps, charges, solve)));
      const air = others.reduce((rest, share, m) => addTo(rest, share, -eps[m + 1]), scaled(total, 1));
      return { total, shares: [air, ...others] };
    });
  }
}
