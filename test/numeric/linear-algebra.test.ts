import fc from "fast-check";
import * as math from "mathjs";
import { expect, test } from "vitest";
import { addToBanded, bandedZeros, solveBanded } from "../../src/numeric/banded.js";
import { complex } from "../../src/numeric/complex.js";
import { entry, multiplyComplex, solveComplex, tabulateComplex } from "../../src/numeric/complex-matrix.js";
import {
  addOuterProduct,
  cholesky,
  inverse,
  ridgedCholesky,
  solve,
  solveLower,
} from "../../src/numeric/factor.js";
import { range } from "../../src/numeric/grid.js";
import {
  addTo,
  dot,
  identity,
  multiply,
  row,
  tabulate,
  toRows,
  transpose,
} from "../../src/numeric/matrix.js";
import { NonnegativeQuadratic } from "../../src/numeric/nonnegative.js";
import { seededRandom } from "../../src/numeric/random.js";
import { singularTriplets, singularValues, spectralNorms } from "../../src/numeric/singular.js";
import { symmetricEigen } from "../../src/numeric/symmetric-eigen.js";
import { largestGap } from "../support/numbers.js";

const size = (most) => fc.integer({ min: 1, max: most });
const property = (sizes, check) =>
  fc.assert(fc.property(fc.nat(), ...sizes.map(size), (seed, ...rest) => check(seededRandom(seed), ...rest)));
const real = (random, rows, cols) => tabulate(rows, cols, () => random() - 0.5);
const complexMatrix = (random, rows, cols) =>
  tabulateComplex(rows, cols, () => complex(random() - 0.5, random() - 0.5));

test("products agree with mathjs in every form, packed or not, at sizes that leave partial tiles", () => {
  property([23, 13, 23], (random, m, k, n) => {
    const [a, b] = [real(random, m, k), real(random, k, n)];
    const expected = math.multiply(toRows(a), toRows(b)).flat();
    for (const found of [multiply(a, b), multiply(transpose(a), b, "AtB"), multiply(a, transpose(b), "ABt")])
      expect(largestGap(found.data, expected)).toBeLessThan(1e-14);
  });
});

test("a Gram matrix larger than the kernel's blocks agrees with plain dot products", () => {
  const a = real(seededRandom(1), 301, 450);
  expect(
    largestGap(multiply(a, a, "ABt").data, tabulate(301, 301, (i, j) => dot(row(a, i), row(a, j))).data),
  ).toBeLessThan(1e-12);
});

test("LU and Cholesky solves leave no residual", () => {
  property([70, 5], (random, n, m) => {
    const [a, b] = [real(random, n, n), real(random, n, m)];
    expect(largestGap(multiply(a, solve(a, b)).data, b.data)).toBeLessThan(1e-9);
    const positive = addTo(multiply(a, a, "AtB"), identity(n));
    expect(
      largestGap(multiply(positive, solveLower(cholesky(positive), b, "LLt")).data, b.data),
    ).toBeLessThan(1e-12);
    expect(cholesky(addTo(positive, identity(n), -1e3))).toBeUndefined();
  });
});

test("a ridge grows until a slightly indefinite matrix has a factor", () => {
  const { data } = ridgedCholesky(
    tabulate(2, 2, (i, j) => (i === j ? 1 : 1 + 5e-7)),
    1e-9,
  );
  expect(data[0] ** 2 - 1).toBeCloseTo(1.111e-6, 12);
  expect(data[2] ** 2 + data[3] ** 2).toBeCloseTo(data[0] ** 2, 14);
});

test("a factor takes in an outer product a million times its size, and keeps its own digits", () => {
  property([20], (random, n) => {
    const [a, v] = [real(random, n, 2 * n + 3), real(random, n, 1)];
    const positive = multiply(a, a, "ABt");
    const l = cholesky(positive);
    addOuterProduct(
      l,
      v.data.map((value) => 1e6 * value),
    );
    // Sherman and Morrison's formula gives the same inverse.
    const pull = solve(positive, v);
    const expected = addTo(
      inverse(positive),
      multiply(pull, pull, "ABt"),
      -1 / (1e-12 + dot(v.data, pull.data)),
    );
    expect(largestGap(solveLower(l, identity(n), "LLt").data, expected.data)).toBeLessThan(1e-9);
  });
});

test("the second difference has its known eigenvalues, with orthonormal vectors", () => {
  const n = 40;
  const a = tabulate(n, n, (i, j) => [2, -1][Math.abs(i - j)] ?? 0);
  const { values, vectors } = symmetricEigen(a);
  expect(
    largestGap(
      values,
      range(n).map((k) => 2 + 2 * Math.cos((Math.PI * (k + 1)) / (n + 1))),
    ),
  ).toBeLessThan(1e-13);
  expect(
    largestGap(
      multiply(multiply(vectors, a), vectors, "ABt").data,
      tabulate(n, n, (i, j) => (i === j ? values[i] : 0)).data,
    ),
  ).toBeLessThan(1e-13);
});

test("eigenvectors projected as they are found equal those projected afterwards", () => {
  property([30, 5], (random, n, m) => {
    const [half, onto] = [real(random, n, n), real(random, n, m)];
    const a = addTo(transpose(half), half);
    const expected = multiply(symmetricEigen(a).vectors, onto);
    expect(largestGap(symmetricEigen(a, onto).vectors.data, expected.data)).toBeLessThan(1e-14);
  });
});

test("complex products agree with mathjs, and solves undo them", () => {
  property([7, 7], (random, n, m) => {
    const [a, x] = [complexMatrix(random, n, n), complexMatrix(random, n, m)];
    const rows = (own) =>
      range(own.rows).map((i) => range(own.cols).map((j) => math.complex(entry(own, i, j))));
    const b = multiplyComplex(a, x);
    expect(
      largestGap(
        b.pairs,
        math
          .multiply(rows(a), rows(x))
          .flat()
          .flatMap(({ re, im }) => [re, im]),
      ),
    ).toBeLessThan(1e-14);
    expect(largestGap(solveComplex(a, b).pairs, x.pairs)).toBeLessThan(1e-10);
  });
});

test("singular values agree with those of the real form, and triplets rebuild the matrix", () => {
  property([9], (random, n) => {
    const a = complexMatrix(random, n, n);
    const embedded = tabulate(2 * n, 2 * n, (i, j) =>
      i < n === j < n ? entry(a, i % n, j % n).re : (i < n ? -1 : 1) * entry(a, i % n, j % n).im,
    );
    const expected = symmetricEigen(multiply(embedded, embedded, "AtB"))
      .values.filter((_, k) => k % 2 === 0)
      .map(Math.sqrt);
    expect(largestGap(singularValues(a), expected)).toBeLessThan(1e-10);
    const doubled = a.pairs.map((value) => 2 * value);
    const norms = spectralNorms(n, Float64Array.of(...a.pairs, ...doubled));
    expect(largestGap(norms, [expected[0], 2 * expected[0]])).toBeLessThan(5e-14);
    const triplets = singularTriplets(a, 1e-6);
    const left = tabulateComplex(n, n, (i, k) =>
      complex(triplets[k].value * triplets[k].u[2 * i], triplets[k].value * triplets[k].u[2 * i + 1]),
    );
    const right = tabulateComplex(n, n, (k, j) => complex(triplets[k].v[2 * j], -triplets[k].v[2 * j + 1]));
    expect(largestGap(multiplyComplex(left, right).pairs, a.pairs)).toBeLessThan(1e-12);
  });
});

test("a banded solve undoes a dense product with a shifted diagonal", () => {
  property([40, 6], (random, n, width) => {
    const a = bandedZeros(n, width);
    const lower = tabulate(n, n, (i, j) => (i === j ? width : j < i && i - j <= width ? random() - 0.5 : 0));
    const dense = addTo(transpose(lower), lower);
    for (const i of range(n))
      for (let j = Math.max(0, i - width); j <= i; j++) addToBanded(a, i, j, dense.data[i * n + j]);
    const [x, diagonal] = [real(random, 1, n).data, new Float64Array(n).map(random)];
    const product = x.map((value, i) => dot(row(dense, i), x) + 3 * diagonal[i] * value);
    expect(largestGap(solveBanded(a, 3, diagonal, product), x)).toBeLessThan(1e-14);
  });
});

test("the non-negative minimum meets the optimality conditions, also with more cuts than dimensions", () => {
  property([8, 30], (random, dimensions, count) => {
    const normals = range(count)
      .map(() => real(random, 1, dimensions).data)
      .map((a) => a.map((value) => value / Math.sqrt(dot(a, a))));
    const inside = real(random, 1, dimensions).data;
    const linear = normals.map((a) => dot(a, inside) - 0.1 * random());
    const problem = new NonnegativeQuadratic();
    normals.forEach((a, i) => {
      problem.add(
        Float64Array.from(range(i + 1), (j) => dot(a, normals[j])),
        linear[i],
      );
      if (i % 7 === 0 || i === count - 1) problem.solve(linear.map(() => 1e-12));
    });
    normals.forEach((a, i) => {
      const gradient = normals.reduce(
        (total, b, j) => total + dot(a, b) * problem.multipliers[j],
        -linear[i],
      );
      expect(problem.multipliers[i]).toBeGreaterThanOrEqual(0);
      expect(problem.multipliers[i] > 0 ? Math.abs(gradient) : -gradient).toBeLessThan(1e-9);
    });
  });
});
