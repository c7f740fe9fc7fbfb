import { expect, test } from "vitest";
import { range } from "../../src/numeric/grid.js";
import { dot, row } from "../../src/numeric/matrix.js";
import { minimise, spreadOf } from "../../src/numeric/nonlinear.js";
import { chebyshevNode, chebyshevWeights, gaussRule, legendre } from "../../src/numeric/polynomial.js";
import { correlatedNormals, normalQuantile, seededRandom } from "../../src/numeric/random.js";
import { correlationOf, deviationOf, explainedShare, wilsonInterval } from "../../src/numeric/statistics.js";

test.each([1, 2, 7, 24])("a Gauss rule of %i points is exact to its degree", (n) => {
  const { nodes, weights, running } = gaussRule(n);
  expect(
    dot(
      weights,
      nodes.map((t) => t ** (2 * n - 1)),
    ),
  ).toBeCloseTo(1 / (2 * n), 14);
  nodes.forEach((t, i) =>
    expect(
      dot(
        row(running, i),
        nodes.map((u) => u ** (n - 1)),
      ),
    ).toBeCloseTo(t ** n / n, 14),
  );
});

test("normal quantiles match the tables", () => {
  expect(normalQuantile(0.975)).toBeCloseTo(1.959964, 6);
  expect(normalQuantile(1e-6)).toBeCloseTo(-4.753424, 6);
});

test("correlated normals have unit deviation, and correlation 1/e at their correlation length", () => {
  const values = correlatedNormals(seededRandom(3), 200_000, 0.25);
  // Chance alone moves each figure by about 0.003.
  expect(Math.abs(deviationOf(values) - 1)).toBeLessThan(0.012);
  expect(Math.abs(correlationOf(values.subarray(4), values.subarray(0, -4)) - Math.exp(-1))).toBeLessThan(
    0.012,
  );
});

test("Wilson's interval holds the proportions at which the count lies 1.96 deviations away", () => {
  for (const p of wilsonInterval(81, 263))
    expect(Math.abs(81 - 263 * p) / Math.sqrt(263 * p * (1 - p))).toBeCloseTo(1.959964, 6);
  expect(wilsonInterval(20, 20)[1]).toBe(1);
});

test("the explained share sees a parabola, which correlation misses, and not an unrelated list", () => {
  const random = seededRandom(1);
  const [x, other] = [0, 1].map(() => new Float64Array(2000).map(() => random() - 0.5));
  const y = x.map((value) => value * value);
  expect(Math.abs(correlationOf(x, y))).toBeLessThan(0.1);
  expect(explainedShare(x, y)).toBeGreaterThan(0.98);
  expect(explainedShare(other, y)).toBeLessThan(0.02);
});

test("a Gauss rule's analysis gives a polynomial's Legendre coefficients", () => {
  const { nodes, analysis } = gaussRule(6);
  const coefficients = Float64Array.of(0.3, -1, 2, 0.5, -0.7, 1.1);
  const values = nodes.map((t) => dot(legendre(t, 5), coefficients));
  coefficients.forEach((expected, k) => expect(dot(row(analysis, k), values)).toBeCloseTo(expected, 13));
});

test("interpolation at Chebyshev points gives an exponential to rounding, on a point and between them", () => {
  const values = Float64Array.from(range(13), (i) => Math.exp(chebyshevNode(i, 12)));
  for (const t of [0, 0.013, chebyshevNode(5, 12), 0.77, 1])
    expect(dot(chebyshevWeights(t, 12), values)).toBeCloseTo(Math.exp(t), 13);
});

test("a sample's deviation and correlation are the textbook's", () => {
  const [x, y] = [Float64Array.of(1, 2, 3, 4), Float64Array.of(1, 3, 2, 4)];
  expect(deviationOf(x)).toBeCloseTo(Math.sqrt(5 / 3), 14);
  expect(correlationOf(x, y)).toBeCloseTo(0.8, 14);
});

test("a straight line's fit has the values, deviations and correlation of linear regression", async () => {
  const [x, y] = [Float64Array.of(0, 1, 2, 3), [1, 3, 2, 4]];
  const residuals = ([offset, slope]) => x.map((own, k) => offset + slope * own - y[k]);
  const solution = await minimise({ start: [0, 0], residuals, iterations: 30 });
  expect(solution).toEqual([expect.closeTo(1.3, 6), expect.closeTo(0.8, 6)]);
  // The residuals' variance is 0.9, and the inverse of the normal matrix is [0.7, −0.3; −0.3, 0.2].
  const { deviations, correlation } = spreadOf(residuals, solution);
  expect(deviations).toEqual([0.7, 0.2].map((entry) => expect.closeTo(Math.sqrt(0.9 * entry), 6)));
  expect(correlation(0, 1)).toBeCloseTo(-0.3 / Math.sqrt(0.14), 6);
});
