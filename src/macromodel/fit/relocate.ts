/**
 * One step of relaxed vector fitting. A weight σ with the present poles is sought such that σ S is as near as it can
 * be to a model with those poles; the zeros of σ are the next poles. Every response shares one factorisation.
 *
 * Vector fitting is from Gustavsen and Semlyen, IEEE Trans. Power Delivery 14(3), 1999; the relaxed constraint on σ from
 * Gustavsen, ibid. 21(3), 2006; solving out each response's coefficients from Deschrijver et al., IEEE MWCL 18(6), 2008.
 */
import { abs, type Complex, complex, times } from "../../numeric/complex.js";
import { ridgedCholesky, solveLower } from "../../numeric/factor.js";
import { orderOf, zerosOf } from "../../numeric/fractions.js";
import { intervalOf, range } from "../../numeric/grid.js";
import { column, maxAbs, zeros } from "../../numeric/matrix.js";
import { momentsOf, productsOf, subtractProjections } from "../../numeric/moments.js";
import { blocksOf, factorsOf, ROUNDING } from "./normal-equations.js";
import { hasDelays, type Problem, samplesOf, type Shape } from "./problem.js";

/** Poles stay within this many times the band's top, where the data still says something of them. */
const FARTHEST_POLE = 10;
/** With delays they stay nearer, so that the terms fade soon above the band, and their ripple with them. */
const FARTHEST_DELAYED_POLE = 2.5;
/** A resonance narrower than this part of the samples' spacing would be invented rather than seen. */
const NARROWEST = 0.02;
/**
 * At the foot of the band, data is often extrapolated or not quite causal. A sharp resonance at each sample there
 * would follow it, and then ring for microseconds, so those must be wide enough for the samples to show.
 */
const FOOT = 0.01;
const NARROWEST_AT_FOOT = 0.5;

/** Makes a pole stable, and keeps it where the samples at `omegas` can hold it. */
export function constrainPole(
  pole: Complex,
  omegas: Float64Array,
  { farthest = FARTHEST_POLE, narrowest = 0 } = {},
): Complex {
  const near = times(pole, Math.min(1, farthest / abs(pole)));
  const at = intervalOf(omegas, near.im);
  const beyond = Math.max(0, omegas[0] - near.im, near.im - 1);
  const spacing = omegas.length > 1 ? omegas[at + 1] - omegas[at] : 1;
  const atFoot = near.im < FOOT ? Math.min(near.im, NARROWEST_AT_FOOT * spacing) : 0;
  return complex(
    -Math.max(Math.abs(near.re), NARROWEST * (spacing + beyond), narrowest * spacing, atFoot),
    near.im,
  );
}

/** The coefficients of σ, or undefined if the data does not determine them. */
function solveWeight(problem: Problem, shape: Shape): Float64Array | undefined {
  const { omegas, groups } = problem;
  const { poles } = shape;
  // The power of all the responses together, and then the constant 1.
  const plain = zeros(2, 2 * omegas.length);
  for (const { components, emphasis } of groups) {
    for (let at = 0; at < components.data.length; at++) {
      const k = (at % plain.cols) >> 1;
      plain.data[2 * k] += (components.data[at] * (emphasis ? emphasis[k] : 1)) ** 2;
    }
  }
  for (let k = 0; k < omegas.length; k++) plain.data[plain.cols + 2 * k] = 1;
  const [[power, mean]] = momentsOf(poles, [0], plain, problem);
  // The squared misfit is |σ S|² less the square of its projection on the basis.
  const form = productsOf(poles, power.direct.length, blocksOf({ poles, delays: [0] }, [power]));
  factorsOf(problem, shape).forEach(({ l }, g) => {
    const [delays, { components }] = [shape.delays[g], groups[g]];
    const moments = momentsOf(poles, delays, components, samplesOf(problem, g));
    const matrices = range(components.rows).map((r) =>
      blocksOf(
        { poles, delays },
        moments.map((own) => own[r]),
      ),
    );
    subtractProjections(form, l, poles, matrices);
  });
  // The mean of Re σ is held at 1. The ridge stands above the rounding of that difference.
  const factor = ridgedCholesky(form, ROUNDING * power.direct[form.rows - 1]);
  return factor && solveLower(factor, column(mean.direct), "LLt").data;
}

/** @param omegas - All the data's samples, of which the problem may hold only some. */
export function relocateOnce(problem: Problem, shape: Shape, omegas: Float64Array): Shape {
  const n = orderOf(shape.poles);
  const sigma = n > 0 ? solveWeight(problem, shape) : undefined;
  if (!sigma) return shape;
  const least = 1e-8 * maxAbs(sigma);
  if (Math.abs(sigma[n]) < least) sigma[n] = least;
  const found = zerosOf(shape.poles, sigma);
  if (!found) return shape;
  const limits = {
    farthest: hasDelays(shape) ? FARTHEST_DELAYED_POLE : FARTHEST_POLE,
    narrowest: problem.narrowest,
  };
  const poles = found.map((zero) => constrainPole(zero, omegas, limits));
  return { ...shape, poles: poles.sort((p, q) => p.im - q.im || q.re - p.re) };
}
