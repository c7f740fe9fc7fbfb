/** A cross-section in; its RLGC matrices at any frequency out. */
import { inverse } from "../numeric/factor.js";
import { addTo, type Matrix, scaled, symmetrise, zeros } from "../numeric/matrix.js";
import { mapEigenvalues } from "../numeric/symmetric-eigen.js";
import { EPS0, MU0 } from "./constants.js";
import {
  type Cavity,
  cavitiesOf,
  type CrossSection,
  dielectricsOf,
  metalsOf,
  signalsOf,
} from "./geometry/cross-section.js";
import { solveElectrostatics } from "./capacitance/electrostatics.js";
import { permittivityAt, roughnessInductance } from "./materials/materials.js";
import { mapRlgc, type RlgcModel } from "./rlgc/rlgc.js";
import { skinImpedance, type SkinModel, solveSkinEffect } from "./eddy/skin-effect.js";
import { validateSection } from "./geometry/validate.js";

/** The default bound on the estimated relative error of L and C. */
export const FIELD_TOLERANCE = 2e-3;

/** The fields are solved with the permittivities at this frequency in Hz, and follow them linearly from there. */
const EXPANSION_FREQUENCY = 3e9;

export interface SectionSolution {
  readonly model: RlgcModel;
  /** The inductance of perfect conductors, in H/m. */
  readonly externalInductance: Matrix;
  /** The estimated relative error of L and C. */
  readonly error: number;
  readonly panels: number;
}

/** Solved fields by geometry, for reuse when only loss or a far part of the line has changed. */
export class FieldCache {
  private readonly entries = new Map<string, unknown>();

  /** @param capacity - The least recently used entry is dropped beyond this count. */
  constructor(private readonly capacity = 400) {}

  get<T>(key: unknown, compute: () => T): T {
    const text = JSON.stringify(key);
    const value = this.entries.has(text) ? (this.entries.get(text) as T) : compute();
    this.entries.delete(text);
    this.entries.set(text, value);
    if (this.entries.size > this.capacity) this.entries.delete(this.entries.keys().next().value as string);
    return value;
  }
}

export interface FieldOptions {
  readonly tolerance?: number;
  readonly cache?: FieldCache;
}

function solveCavity(
  cavity: Cavity,
  { tolerance = FIELD_TOLERANCE, cache = new FieldCache() }: FieldOptions,
): SectionSolution {
  const dielectrics = dielectricsOf(cavity);
  const metals = metalsOf({
    ...cavity,
    layers: [cavity.floor, cavity.ceiling].filter((plane) => plane !== undefined),
  });
  const eps = dielectrics.map(({ permittivity }) => permittivityAt(permittivity, EXPANSION_FREQUENCY).re);
  const geometry = JSON.stringify(cavity, (key, value) =>
    key === "permittivity" || key === "metal" ? undefined : value,
  );
  const {
    vacuum,
    filled: [{ shares }],
    error,
    panels,
  } = cache.get([geometry, eps, tolerance], () => solveElectrostatics(cavity, [eps], tolerance));
  const metalwork = JSON.stringify([cavity.floor, cavity.ceiling, cavity.conductors], (key, value) =>
    key === "coating" ? undefined : key === "roughness" ? value !== undefined : value,
  );
  const skin = cache.get<SkinModel>(metalwork, () => solveSkinEffect(cavity));
  const externalInductance = scaled(symmetrise(inverse(vacuum)), MU0);
  // A share is an energy, so a negative eigenvalue is discretisation error; it would make G active.
  const lossy = shares.map((share) => mapEigenvalues(share, (value) => Math.max(0, value)));
  const n = vacuum.rows;
  const base = shares.reduce(
    (total, share, m) => addTo(addTo(total, share, eps[m]), lossy[m], -eps[m]),
    zeros(n),
  );

  const model: RlgcModel = (frequency) => {
    const omega = 2 * Math.PI * frequency;
    const { R, L } = skinImpedance(skin, frequency);
    const [G, C] = [zeros(n), scaled(base, EPS0)];
    addTo(L, externalInductance);
    for (const metal of metals) {
      const surface = skin.surfaces.get(metal.name);
      if (!surface) continue;
      const extra = roughnessInductance(metal, frequency);
      addTo(L, surface, extra.re);
      addTo(R, surface, -omega * extra.im);
    }
    dielectrics.forEach(({ permittivity }, m) => {
      const { re, im } = permittivityAt(permittivity, frequency);
      addTo(C, lossy[m], EPS0 * re);
      addTo(G, lossy[m], -omega * EPS0 * im);
    });
    return { R, L, G, C };
  };
  return { model, externalInductance, error, panels };
}

export function solveSection(given: CrossSection, options: FieldOptions = {}): SectionSolution {
  validateSection(given);
  // Sections that differ only by rounding become one, so they share a solution, whichever of them comes first.
  const section: CrossSection = JSON.parse(
    JSON.stringify(given, (_, value) => (typeof value === "number" ? Number(value.toPrecision(12)) : value)),
  );
  const cavities = cavitiesOf(section);
  const solutions = cavities.map((cavity) => solveCavity(cavity, options));
  if (solutions.length === 1) return solutions[0];
  const signals = signalsOf(section);
  const places = cavities.map((cavity) => signalsOf(cavity).map((signal) => signals.indexOf(signal)));
  const assemble = (blocks: readonly Matrix[]): Matrix => {
    const whole = zeros(signals.length);
    places.forEach((place, c) =>
      place.forEach((i, a) =>
        place.forEach((j, b) => (whole.data[i * signals.length + j] = blocks[c].data[a * place.length + b])),
      ),
    );
    return whole;
  };
  return {
    model: (frequency) => {
      const parts = solutions.map(({ model }) => model(frequency));
      return mapRlgc((key) => assemble(parts.map((part) => part[key])));
    },
    externalInductance: assemble(solutions.map((solution) => solution.externalInductance)),
    error: Math.max(...solutions.map((solution) => solution.error)),
    panels: solutions.reduce((total, solution) => total + solution.panels, 0),
  };
}
