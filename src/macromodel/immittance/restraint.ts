/** Keeps a fit sensible outside its band, where no sample holds it. */
import { CONSTANT, type EntryTarget, type Samples } from "./problem.js";

/** What a departure of 100 % from what is expected costs on each side of the band, as an rms weighted misfit. */
export interface Restraint {
  readonly below: number;
  readonly above: number;
}

export const FREE: Restraint = { below: 0, above: 0 };

/** The rms weighted misfit of all the samples, and of those at the foot of the sweep. */
export interface Misfit {
  readonly misfit: number;
  readonly footMisfit: number;
}

/**
 * The cost is this many times the misfit: the better the samples are fitted, the further the model is trusted. DC is
 * what a user checks first, so below the band it costs more.
 */
const COST: Restraint = { below: 2, above: 0.1 };
const LEAST_COST = 1e-9;
/** What is expected may be wrong, as where a resonance lies just outside the band. Its cost is then cut by these factors in turn. */
const EASINGS: readonly Restraint[] = [
  { below: 1, above: 1 },
  { below: 1, above: 1e-2 },
  { below: 1e-2, above: 1e-2 },
  { below: 1e-4, above: 1e-4 },
  FREE,
];

/** The restraints that a fit may have, the firmest first. */
export function restraintsOf({ misfit, footMisfit }: Misfit): Restraint[] {
  return EASINGS.map(({ below, above }) => ({
    below: below * COST.below * Math.min(misfit, footMisfit),
    above: above * COST.above * misfit,
  }));
}

/** Frequencies below the band as parts of its foot, and above it as multiples of its top. */
const BELOW = [1e-3, 1e-2, 1e-1];
const ABOVE = [2, 5, 20, 100, 1e3];

function followedBy(values: Float64Array, more: readonly number[]): Float64Array {
  const all = new Float64Array(values.length + more.length);
  all.set(values);
  all.set(more, values.length);
  return all;
}

/**
 * The samples, and some made-up ones that restrain the fit. Below the band they continue the lowest
 * sample's resistance and its inductance or capacitance. Above it they oppose growth faster than s.
 */
export function restrain({ omegas, targets }: Samples, restraint: Restraint, hasDc: boolean): Samples {
  const [low, high] = [restraint.below, restraint.above].map((cost) =>
    Math.max(LEAST_COST, Math.min(1, cost) * Math.sqrt(omegas.length)),
  );
  const below = hasDc ? [] : BELOW;
  const top = 2 * omegas.length - 2;
  const extend = (target: EntryTarget): EntryTarget => {
    const { values, weights, without } = target;
    const isFixed = without.includes(CONSTANT);
    const first = low * Math.min(weights[0], weights[1]);
    const last = high * Math.min(weights[top], weights[top + 1]);
    const more = {
      values: [
        ...below.flatMap((part) => [isFixed ? 0 : values[0], values[1] * part]),
        ...ABOVE.flatMap(() => [0, 0]),
      ],
      weights: [
        ...below.flatMap((part) => [
          isFixed ? first / part : low * weights[0],
          isFixed ? first / part : first,
        ]),
        ...ABOVE.flatMap((multiple) => [last / multiple, last / multiple]),
      ],
    };
    return {
      ...target,
      values: followedBy(values, more.values),
      weights: followedBy(weights, more.weights),
    };
  };
  const outside = [
    ...below.map((part) => part * omegas[0]),
    ...ABOVE.map((times) => times * omegas[top / 2]),
  ];
  return { omegas: followedBy(omegas, outside), targets: targets.map(extend) };
}
