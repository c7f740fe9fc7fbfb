/** The port voltages of a network between linear ends, one complex frequency at a time. */
import { solveComplex } from "../../numeric/complex-matrix.js";
import { range } from "../../numeric/grid.js";
import type { LinearEnd } from "../simulator.js";

/** Stand-ins for a short and an open, in ohms, as in the decks. They keep a floating conductor's DC finite. */
const [SHORT, OPEN] = [1e-6, 1e12];

/**
 * An end with conductance G and capacitance C, behind a source E, on a port of reference R, sends back the wave
 *
 *   a = Γ b + a₀,   Γ = (1 − y) / (1 + y),   a₀ = G √R E / (1 + y),   y = R (G + sC).
 *
 * With b = S a, the waves solve (I − Γ S) a = a₀, and the voltages are √R (a + b). Only the ports whose ends reflect
 * take part in that system, so matched ends need no solving.
 */
export class LoadedNetwork {
  /** The ports, from 0, that a wave enters. */
  readonly columns: readonly number[];
  /** Those of them whose ends reflect. */
  readonly reflecting: readonly number[];
  private readonly conductances: Float64Array;
  private readonly roots: Float64Array;
  /** As (re, im) pairs: each port's Γ, and its incident wave. */
  private readonly gamma: Float64Array;
  private readonly waves: Float64Array;
  private readonly system: Float64Array;
  private readonly known: Float64Array;

  constructor(
    private readonly references: readonly number[],
    private readonly ends: readonly LinearEnd[],
  ) {
    const ports = range(ends.length);
    const reflects = (i: number): boolean => ends[i].resistance !== references[i] || ends[i].capacitance > 0;
    this.reflecting = ports.filter(reflects);
    this.columns = ports.filter((i) => reflects(i) || ends[i].source);
    this.conductances = Float64Array.from(ends, (end) => 1 / Math.min(OPEN, Math.max(SHORT, end.resistance)));
    this.roots = Float64Array.from(references, Math.sqrt);
    this.gamma = new Float64Array(2 * ports.length);
    this.waves = new Float64Array(2 * ports.length);
    this.system = new Float64Array(2 * this.reflecting.length ** 2);
    this.known = new Float64Array(2 * this.reflecting.length);
  }

  /**
   * Writes each port's voltage to `out`, as (re, im) pairs like the `sources`.
   *
   * @param s - The matrix at the complex frequency σ + jω.
   */
  solve(s: Float64Array, sigma: number, omega: number, sources: Float64Array, out: Float64Array): void {
    const { columns, waves, roots } = this;
    const n = roots.length;
    this.launch(sigma, omega, sources);
    if (this.reflecting.length > 0) this.reflect(s);
    for (let i = 0; i < n; i++) {
      let re = waves[2 * i];
      let im = waves[2 * i + 1];
      for (const j of columns) {
        const at = 2 * (i * n + j);
        re += s[at] * waves[2 * j] - s[at + 1] * waves[2 * j + 1];
        im += s[at] * waves[2 * j + 1] + s[at + 1] * waves[2 * j];
      }
      out[2 * i] = roots[i] * re;
      out[2 * i + 1] = roots[i] * im;
    }
  }

  /** Sets Γ, and the waves to a₀. */
  private launch(sigma: number, omega: number, sources: Float64Array): void {
    const { references, ends, conductances, roots, gamma, waves } = this;
    for (const i of this.columns) {
      const x = 1 + references[i] * (conductances[i] + sigma * ends[i].capacitance);
      const y = references[i] * omega * ends[i].capacitance;
      const re = x / (x * x + y * y);
      const im = -y / (x * x + y * y);
      const gain = conductances[i] * roots[i];
      gamma[2 * i] = 2 * re - 1;
      gamma[2 * i + 1] = 2 * im;
      waves[2 * i] = gain * (sources[2 * i] * re - sources[2 * i + 1] * im);
      waves[2 * i + 1] = gain * (sources[2 * i] * im + sources[2 * i + 1] * re);
    }
  }

  /** Solves for the change in the reflecting ports' waves: (I − Γ S) Δa = Γ S a₀. */
  private reflect(s: Float64Array): void {
    const { reflecting, gamma, waves, system, known } = this;
    const n = this.roots.length;
    const size = reflecting.length;
    for (let row = 0; row < size; row++) {
      const i = reflecting[row];
      const re = gamma[2 * i];
      const im = gamma[2 * i + 1];
      let x = 0;
      let y = 0;
      for (const j of this.columns) {
        const at = 2 * (i * n + j);
        x += s[at] * waves[2 * j] - s[at + 1] * waves[2 * j + 1];
        y += s[at] * waves[2 * j + 1] + s[at + 1] * waves[2 * j];
      }
      known[2 * row] = re * x - im * y;
      known[2 * row + 1] = re * y + im * x;
      for (let col = 0; col < size; col++) {
        const at = 2 * (i * n + reflecting[col]);
        system[2 * (row * size + col)] = (row === col ? 1 : 0) - re * s[at] + im * s[at + 1];
        system[2 * (row * size + col) + 1] = -re * s[at + 1] - im * s[at];
      }
    }
    const { pairs } = solveComplex(
      { rows: size, cols: size, pairs: system },
      { rows: size, cols: 1, pairs: known },
    );
    for (let row = 0; row < size; row++) {
      waves[2 * reflecting[row]] += pairs[2 * row];
      waves[2 * reflecting[row] + 1] += pairs[2 * row + 1];
    }
  }
}
