/**
 * G and C at any frequency, from electrostatic solutions with real permittivities.
 *
 * A laminate's permittivity changes by a few per cent, so one solution serves, and C follows each material linearly
 * from there. That is wrong for silicon, whose permittivity ε + σ / sε₀ runs from a metal's to an insulator's. But at a
 * real s every permittivity is real, and the complex capacitance is a sum of relaxations,
 *
 *   C(s) = G₀ / s + C∞ + Σ c / (1 + sτ)
 *
 * So it is solved at real values of s, and continued to s = jω by rational interpolation. Both ways are causal.
 */
import { type Complex, complex, div, mul, times } from "../../numeric/complex.js";
import { logspace, range } from "../../numeric/grid.js";
import { addTo, type Matrix, scaled, zeros } from "../../numeric/matrix.js";
import { mapEigenvalues } from "../../numeric/symmetric-eigen.js";
import { EPS0 } from "../constants.js";
import { type Dielectric, dielectricAt, dielectricAtRate, permittivityAt } from "../materials/materials.js";
import type { Capacitance } from "./charges.js";

type ShuntModel = (frequency: number) => { G: Matrix; C: Matrix };

export interface ShuntPlan {
  /** Sets of a real permittivity for each dielectric, to solve with. */
  readonly permittivities: readonly (readonly number[])[];
  readonly modelOf: (solutions: readonly Capacitance[]) => ShuntModel;
}

/** In Hz: where a linear model is solved, and the band over which it must hold. */
const EXPANSION_FREQUENCY = 3e9;
const LINEAR_BAND = [1e6, 1e11];
/** A relative change δ of one permittivity makes the linear model err by up to δ² / 4: here 1 %, and a tenth of that on a board. */
const MOST_LINEAR_CHANGE = 0.2;

/** Energies are not negative, so such an eigenvalue is discretisation error; it would make G active. */
const semidefinite = (a: Matrix): Matrix => mapEigenvalues(a, (value) => Math.max(0, value));

function followsLinearly({ permittivity, conductivity }: Dielectric): boolean {
  if (conductivity) return false;
  const centre = permittivityAt(permittivity, EXPANSION_FREQUENCY).re;
  const near = ({ re, im }: Complex): boolean => Math.hypot(re - centre, im) <= MOST_LINEAR_CHANGE * centre;
  // A constant loss tangent has no value at a real s, and is always followed linearly.
  return permittivity.model === "constant" || LINEAR_BAND.every((f) => near(permittivityAt(permittivity, f)));
}

function linearPlan(dielectrics: readonly Dielectric[]): ShuntPlan {
  const eps = dielectrics.map((own) => dielectricAt(own, EXPANSION_FREQUENCY).re);
  const modelOf = ([{ total, shares }]: readonly Capacitance[]): ShuntModel => {
    const slopes = shares.map(semidefinite);
    return (frequency) => {
      const [G, C] = [zeros(total.rows), scaled(total, EPS0)];
      dielectrics.forEach((own, m) => {
        const { re, im } = dielectricAt(own, frequency);
        addTo(C, slopes[m], EPS0 * (re - eps[m]));
        addTo(G, slopes[m], -2 * Math.PI * frequency * EPS0 * im);
      });
      return { G, C };
    };
  };
  return { permittivities: [eps], modelOf };
}

/** With nodes h apart in ln s, a relaxation among them is missed by about exp(−π² / 2h): here 1e-4 of it. */
const NODES_PER_DECADE = 4.3;
/** Layers in series relax slower than their materials by the ratio of their thicknesses; faster by at most that of their dk. */
const [SLOWER, FASTER] = [1e4, 30];
/** Nothing that relaxes outside these rates, in rad/s, changes in any band. */
const [SLOWEST, FASTEST] = [1e-3, 1e15];

/** The slowest and the fastest rate at which a dielectric may relax in a cross-section, in rad/s. */
function ratesOf({ permittivity: own, conductivity }: Dielectric): number[] {
  const conduction = conductivity
    ? [conductivity / (EPS0 * permittivityAt(own, EXPANSION_FREQUENCY).re)]
    : [];
  const poles =
    own.model === "debye"
      ? own.poles.flatMap(({ delta, frequency }) => [frequency, frequency * (1 + delta / own.epsInfinity)])
      : [];
  const corners = own.model === "wideband" && own.epsDelta > 0 ? [own.lowCorner / 3, own.highCorner * 3] : [];
  return [
    ...conduction.flatMap((rate) => [rate / SLOWER, rate * FASTER]),
    ...[...corners, ...poles.flatMap((f) => [f / FASTER, f * FASTER])].map((f) => 2 * Math.PI * f),
  ];
}

/**
 * The weight at s of each node's value, in the rational function through them whose poles lie between the nodes'
 * mirror images. It is Lagrange's formula, and its error at a pole −t is the Blaschke product of the nodes at t.
 */
function interpolationWeights(nodes: Float64Array, poles: readonly number[], s: Complex): Complex[] {
  return Array.from(nodes, (own, k) =>
    poles.reduce((weight, pole, j) => {
      const other = nodes[j < k ? j : j + 1];
      const factor = div(complex(s.re - other, s.im), complex(s.re + pole, s.im));
      return times(mul(weight, factor), (own + pole) / (own - other));
    }, complex(1)),
  );
}

function relaxationPlan(dielectrics: readonly Dielectric[]): ShuntPlan {
  const rates = dielectrics.flatMap(ratesOf).map((rate) => Math.min(FASTEST, Math.max(SLOWEST, rate)));
  const [low, high] = [Math.min(...rates), 2 * Math.max(...rates)];
  const nodes = logspace(low / 2, high, 3 + Math.ceil(NODES_PER_DECADE * Math.log10(high / low)));
  // The first pole is at zero, for what conducts at DC.
  const poles = range(nodes.length - 1).map((j) => (j === 0 ? 0 : Math.sqrt(nodes[j] * nodes[j + 1])));
  const constantLosses = dielectrics.map(({ permittivity: own }) =>
    own.model === "constant" ? own.dk * own.df : 0,
  );
  const modelOf = (solutions: readonly Capacitance[]): ShuntModel => {
    const n = solutions[0].total.rows;
    const losses = solutions.map(({ shares }) =>
      shares.reduce((total, share, m) => addTo(total, share, constantLosses[m]), zeros(n)),
    );
    return (frequency) => {
      const omega = Math.max(2 * Math.PI * frequency, low / FASTER);
      const [G, C] = [zeros(n), zeros(n)];
      interpolationWeights(nodes, poles, complex(0, omega)).forEach(({ re, im }, k) => {
        addTo(addTo(C, solutions[k].total, EPS0 * re), losses[k], EPS0 * im);
        addTo(addTo(G, solutions[k].total, -omega * EPS0 * im), losses[k], omega * EPS0 * re);
      });
      return { G: semidefinite(G), C };
    };
  };
  return {
    permittivities: Array.from(nodes, (s) => dielectrics.map((own) => dielectricAtRate(own, s))),
    modelOf,
  };
}

export function shuntPlanOf(dielectrics: readonly Dielectric[]): ShuntPlan {
  return dielectrics.every(followsLinearly) ? linearPlan(dielectrics) : relaxationPlan(dielectrics);
}
