/**
 * The least change of a model's coefficients that satisfies cuts Re(uᴴ S(jω) v) ≤ limit. Change is measured as the fit
 * measures error, so in coordinates whitened by each group's factor L the answer is the shortest vector beyond the
 * cuts. A cut's normal is Re(w ⊗ φ), with w over the entries and φ over the basis, and is never formed.
 */
import { solveLower } from "../../numeric/factor.js";
import { range } from "../../numeric/grid.js";
import {
  addTo,
  dot,
  fromRows,
  type Matrix,
  multiply,
  row,
  scaled,
  transpose,
  zeros,
} from "../../numeric/matrix.js";
import { NonnegativeQuadratic } from "../../numeric/nonnegative.js";
import type { SingularTriplet } from "../../numeric/singular.js";
import { basesAt, type Solution } from "../fit/least-squares.js";
import { allRows, keptRows } from "../fit/normal-equations.js";
import type { Entry, Problem } from "../fit/problem.js";

export interface Cut extends Pick<SingularTriplet, "u" | "v"> {
  readonly omega: number;
  readonly limit: number;
  /** By how much the limit may be exceeded without it mattering. */
  readonly slack: number;
}

/** For each group, the normal is w[0] ⊗ phi[0] + w[1] ⊗ phi[1]. */
interface Normal {
  readonly parts: readonly { readonly w: Float64Array[]; readonly phi: Float64Array[] }[];
  readonly length: number;
  readonly slack: number;
  /** For how many solves in a row it has been slack. */
  idle: number;
}

/** A slack cut is kept for this many solves, since it often comes back. */
const PATIENCE = 6;

/** Re w and −Im w, where w is what a unit change of each weighted entry adds to uᴴ S v. */
function entryFactors({ u, v }: Cut, entries: readonly Entry[], ports: number): Float64Array[] {
  const [re, im] = [new Float64Array(entries.length), new Float64Array(entries.length)];
  entries.forEach(({ places, weight }, e) => {
    for (const place of places) {
      const i = 2 * Math.floor(place / ports);
      const j = 2 * (place % ports);
      re[e] += (u[i] * v[j] + u[i + 1] * v[j + 1]) / weight;
      im[e] -= (u[i] * v[j + 1] - u[i + 1] * v[j]) / weight;
    }
  });
  return [re, im];
}

export class CutSet {
  private readonly dual = new NonnegativeQuadratic();
  private normals: Normal[] = [];

  constructor(
    private readonly problem: Problem,
    private readonly start: Solution,
  ) {}

  get size(): number {
    return this.normals.length;
  }

  private stack(normals: readonly Normal[], g: number, key: "w" | "phi"): Matrix {
    return fromRows(normals.flatMap((normal) => normal.parts[g][key]));
  }

  add(cuts: readonly Cut[]): void {
    const { problem, start } = this;
    const omegas = Float64Array.from(cuts, (cut) => cut.omega);
    const bases = basesAt(start.shape, omegas).map((all, g) => {
      const group = start.groups[g];
      const [basis, coefficients] = [all, group.coefficients].map((rows) => keptRows(group, rows));
      return {
        whitened: transpose(solveLower(group.l, basis)),
        response: multiply(basis, coefficients, "AtB"),
      };
    });
    const fresh = cuts.map((cut, c) => {
      let [value, square] = [0, 0];
      const parts = problem.groups.map(({ entries }, g) => {
        const w = entryFactors(cut, entries, problem.ports);
        const phi = [0, 1].map((part) => row(bases[g].whitened, 2 * c + part).slice());
        for (const a of [0, 1]) {
          const response = row(bases[g].response, 2 * c + a);
          for (let e = 0; e < entries.length; e++) value += w[a][e] * entries[e].weight * response[e];
          for (const b of [0, 1]) square += dot(w[a], w[b]) * dot(phi[a], phi[b]);
        }
        return { w, phi };
      });
      const length = Math.sqrt(square);
      return { parts, length, slack: cut.slack / length, idle: 0, excess: (value - cut.limit) / length };
    });
    const first = this.normals.length;
    const all = (this.normals = [...this.normals, ...fresh]);
    const rows = fresh.map((_, c) => new Float64Array(first + c + 1));
    for (const g of problem.groups.keys()) {
      const [w, phi] = (["w", "phi"] as const).map(
        (key) => multiply(this.stack(fresh, g, key), this.stack(all, g, key), "ABt").data,
      );
      rows.forEach((out, c) => {
        for (
          let j = 0, upper = 4 * c * all.length, lower = upper + 2 * all.length;
          j < out.length;
          j++, upper += 2, lower += 2
        ) {
          const product =
            w[upper] * phi[upper] +
            w[upper + 1] * phi[upper + 1] +
            w[lower] * phi[lower] +
            w[lower + 1] * phi[lower + 1];
          out[j] += product / (fresh[c].length * all[j].length);
        }
      });
    }
    rows.forEach((out, c) => this.dual.add(out, fresh[c].excess));
  }

  /** The nearest model that satisfies the cuts so far. */
  solve(): Solution {
    const { dual, problem, start } = this;
    dual.solve(this.normals.map((normal) => normal.slack));
    this.normals.forEach((normal, c) => (normal.idle = dual.multipliers[c] > 0 ? 0 : normal.idle + 1));
    const kept = range(this.normals.length).filter(
      (c) => this.normals[c].idle < PATIENCE || dual.multipliers[c] > 0,
    );
    dual.keep(kept);
    this.normals = kept.map((c) => this.normals[c]);
    const active = this.normals.filter((normal) => normal.idle === 0);
    const factors = this.normals.flatMap((normal, c) =>
      normal.idle === 0 ? [dual.multipliers[c] / normal.length] : [],
    );
    const groups = start.groups.map((group, g) => {
      const { l, coefficients } = group;
      const { entries } = problem.groups[g];
      const w = this.stack(active, g, "w");
      for (let i = 0; i < w.rows; i++)
        for (let e = 0; e < w.cols; e++) w.data[i * w.cols + e] *= factors[i >> 1] / entries[e].weight;
      const step =
        active.length > 0 ? multiply(this.stack(active, g, "phi"), w, "AtB") : zeros(l.rows, entries.length);
      const change = allRows(group, solveLower(l, step, "Lt"), coefficients.rows);
      return { ...group, coefficients: addTo(scaled(change, -1), coefficients) };
    });
    return { shape: start.shape, groups };
  }
}
