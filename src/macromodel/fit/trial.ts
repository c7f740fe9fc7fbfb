/** Candidate models during the search for an order: relocating their poles, and adding and removing some. */
import { type Complex, complex } from "../../numeric/complex.js";
import { solveLower } from "../../numeric/factor.js";
import { intervalOf, linspace, logspace, range, sortedDistinct } from "../../numeric/grid.js";
import { dot, identity, multiply, row } from "../../numeric/matrix.js";
import { orderOf } from "../../numeric/fractions.js";
import { basisSize, termOffsets } from "../model/basis.js";
import { type Solution, solveCoefficients } from "./least-squares.js";
import { type Misfit, misfitOf } from "./misfit.js";
import { type Problem, type Shape, thinProblem } from "./problem.js";
import { constrainPole, relocateOnce } from "./relocate.js";

export interface Trial extends Solution, Misfit {
  /** The problem on the samples that the coefficients were fitted to. */
  readonly fitted: Problem;
}

/** The functions of its largest group, which set the time of a fit. */
export const functionsOf = ({ groups }: Solution): number => Math.max(...groups.map(({ l }) => l.rows));

const SAMPLES_PER_POLE = 5;
const LEAST_SAMPLES = 160;

/** The indices of the local maxima, highest first. */
export function peaksOf(values: Float64Array): number[] {
  const peaks = [];
  for (let k = 0; k < values.length; k++)
    if (!(values[k - 1] >= values[k]) && !(values[k + 1] > values[k])) peaks.push(k);
  return peaks.sort((a, b) => values[b] - values[a]);
}

/** So many samples, spread as a group's emphasis is, for each group that has one. */
function byEmphasis({ groups }: Problem, count: number): number[] {
  const distinct = new Set(groups.flatMap(({ emphasis }) => (emphasis ? [emphasis] : [])));
  return [...distinct].flatMap((emphasis) => {
    const cumulative = new Float64Array(emphasis.length + 1);
    emphasis.forEach((value, k) => (cumulative[k + 1] = cumulative[k] + value));
    const levels = linspace(0, cumulative[emphasis.length], Math.ceil(count / distinct.size));
    return Array.from(levels, (level) => intervalOf(cumulative, level));
  });
}

/** Enough samples for the shape: an even share, the lowest few, and those at each pole and each peak of the error. */
export function thinFor(problem: Problem, shape: Shape, profile?: Float64Array): Problem {
  const { omegas } = problem;
  const size = Math.max(...shape.delays.map((delays) => basisSize(shape.poles, delays)));
  // Delays turn the phase; three samples a turn keep one delay from posing as another.
  const count = Math.ceil(
    Math.max(
      LEAST_SAMPLES,
      SAMPLES_PER_POLE * orderOf(shape.poles),
      2 * size + 0.5 * Math.max(...shape.delays.flat()),
    ),
  );
  if (omegas.length < 1.4 * count) return problem;
  const narrow = shape.poles.filter(({ re }) => -re < 2 / count);
  return thinProblem(
    problem,
    sortedDistinct([
      ...linspace(0, omegas.length - 1, count).map(Math.round),
      ...logspace(1, omegas.length / count, 6).map(Math.round),
      ...byEmphasis(problem, count),
      ...narrow
        .flatMap(({ re, im }) => [im + re, im, im - re].map((omega) => intervalOf(omegas, omega)))
        .flatMap((k) => [k, k + 1]),
      ...(profile ? peaksOf(profile).slice(0, count / 16) : []),
    ]),
  );
}

/**
 * Left free, a fit buys a little accuracy in the band with a huge response outside it, which enforcement must then
 * undo. A regularisation in proportion to the error prevents that, and fades as the fit improves. Chosen by trial.
 */
export function regularisationFor(rms: number): number {
  return Math.min(3e-3, Math.max(1e-8, 0.7 * rms));
}

/** Fits the coefficients, and measures the errors on all the samples. */
export function trialOf(problem: Problem, shape: Shape, profile?: Float64Array): Trial {
  const fitted = thinFor(problem, shape, profile);
  const solution = solveCoefficients(fitted, shape);
  return { ...solution, ...misfitOf(problem, solution), fitted };
}

/** Relocates the poles `steps` times, then measures. */
export function relocatePoles(problem: Problem, start: Shape, steps: number, profile?: Float64Array): Trial {
  let shape = start;
  const thin = thinFor(problem, shape, profile);
  for (let step = 0; step < steps; step++) shape = relocateOnce(thin, shape, problem.omegas);
  const trial = trialOf(problem, shape, profile);
  // A step that gained much has outrun its regularisation, which would now be most of the error.
  const regularisation = regularisationFor(trial.rms);
  return regularisation < shape.regularisation / 4 && trial.max > 0.5 * problem.tolerance
    ? relocatePoles(problem, { ...shape, regularisation }, 1, trial.profile)
    : trial;
}

/** `order` lightly damped poles, spread as the samples are. */
export function startingPoles({ omegas }: Problem, order: number): Complex[] {
  const pairs = order >> 1;
  const place = (fraction: number): number => omegas[Math.round(fraction * (omegas.length - 1))];
  const spread = range(pairs).map((k) =>
    complex(-(place((k + 1) / pairs) - place(k / pairs)) / 4, place((k + 0.5) / pairs) || 0.5),
  );
  return [...(order % 2 ? [complex(-(place(0.3) || 1))] : []), ...spread].map((pole) =>
    constrainPole(pole, omegas),
  );
}

/** Adds `count` poles, spread by where the error is. */
export function addPoles({ omegas }: Problem, { shape, profile, rms }: Trial, count: number): Shape {
  const lowest = omegas[0] || (omegas[1] ?? 1);
  const added: Complex[] = [];
  const cumulative = new Float64Array(profile.length + 1);
  profile.forEach((error, k) => (cumulative[k + 1] = cumulative[k] + error * error));
  const place = (fraction: number): number =>
    omegas[intervalOf(cumulative, fraction * cumulative[profile.length])];
  const worst = omegas[peaksOf(profile)[0]];
  if (count % 2) added.push(complex(-Math.max(lowest, worst)));
  const pairs = count >> 1;
  for (let k = 0; k < pairs; k++) {
    // The first goes to the worst sample, which the sum of squares may hardly notice.
    const omega = Math.max(lowest, k === 0 ? worst : place((k - 0.5) / (pairs - 1)));
    const width = Math.min(
      omega,
      1 - omegas[0],
      k === 0 ? 1 : place(k / (pairs - 1)) - place((k - 1) / (pairs - 1)),
    );
    added.push(
      complex((-width / (k === 0 ? 2 + orderOf(shape.poles) : 4)) * (1 + 0.01 * k), omega * (1 + 1e-4 * k)),
    );
  }
  return {
    ...shape,
    regularisation: regularisationFor(rms),
    poles: [...shape.poles, ...added.map((pole) => constrainPole(pole, omegas))],
  };
}

/**
 * Adds poles that are not there to fit the data, but to give enforcement room: just outside the band, so that the
 * response can turn down there without bending inside it, and where enforcement hurt most. Each `round` adds new ones.
 */
export function addSparePoles(problem: Problem, trial: Trial, round: number): Shape {
  const lowest = problem.omegas[0];
  const reach = [0.3, 0.08, 0.7][round % 3];
  const above = [complex(-reach, 1 + reach), complex(-2 * reach, 1 + 3 * reach)];
  const below = lowest > 0 ? [complex(-reach * lowest, (1 - reach) * lowest)] : [];
  const { poles } = addPoles(problem, trial, 2 + 2 * round);
  return {
    ...trial.shape,
    poles: [...poles, ...[...above, ...below].map((pole) => constrainPole(pole, problem.omegas))],
  };
}

/** For each pole, about how much the sum of squares would grow if it went and the others' coefficients made up. */
function worthOfPoles({ shape, groups }: Solution): number[] {
  const worth = shape.poles.map(() => 0);
  groups.forEach(({ l, coefficients }, g) => {
    const inverse = solveLower(l, identity(l.rows));
    const spread = multiply(inverse, inverse, "AtB");
    const [at, product] = [
      (i: number, j: number) => spread.data[i * l.rows + j],
      (i: number, j: number) => dot(row(coefficients, i), row(coefficients, j)),
    ];
    for (const offset of termOffsets({ poles: shape.poles, delays: shape.delays[g] })) {
      let i = offset;
      shape.poles.forEach(({ im }, k) => {
        const j = i + 1;
        if (im === 0) worth[k] += product(i, i) / at(i, i);
        else
          worth[k] +=
            (at(j, j) * product(i, i) - 2 * at(i, j) * product(i, j) + at(i, i) * product(j, j)) /
            (at(i, i) * at(j, j) - at(i, j) ** 2);
        i += im > 0 ? 2 : 1;
      });
    }
  });
  return worth;
}

/** Removes `count` poles: the least useful, but no two neighbours at first, since each may be covering for the other. */
export function removePoles(trial: Trial, count: number): Shape {
  const worth = worthOfPoles(trial);
  const poles: (Complex | undefined)[] = [...trial.shape.poles];
  const ranked = range(poles.length).sort((a, b) => worth[a] - worth[b]);
  const lonely = (k: number): boolean =>
    [k - 1, k + 1].every((other) => other < 0 || other >= poles.length || poles[other] !== undefined);
  let left = count;
  for (const strict of [true, false]) {
    for (const k of ranked) {
      const pole = poles[k];
      if (!pole || left === 0 || (strict && !lonely(k))) continue;
      const halved = pole.im > 0 && left === 1;
      poles[k] = halved ? complex(-Math.hypot(pole.re, pole.im)) : undefined;
      left -= pole.im > 0 && !halved ? 2 : 1;
    }
  }
  return { ...trial.shape, poles: poles.filter((pole) => pole !== undefined) };
}
