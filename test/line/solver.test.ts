import { describe, expect, test } from "vitest";
import { along, mixedMode, solve, sParameter } from "../../src/index.js";
import { uniformSpan } from "../../src/line/line.js";
import { varySpan } from "../../src/line/variation.js";
import { abs, add, complex, div, mul, polar, sub, times } from "../../src/numeric/complex.js";
import { largestDistance } from "../../src/numeric/complex-matrix.js";
import { linspace, range, sum } from "../../src/numeric/grid.js";
import {
  exponential,
  exponentialClosedForm,
  exponentialError,
  orderOfConvergence,
  worstOnRandomLine,
} from "../cases/line-solver.js";
import { failureOf, inRepo } from "../support/environment.js";
import { fromAbcd, idealSegment, lineFile, networkOf, uniformAbcd } from "../support/lines.js";

describe("closed forms", () => {
  test.each([
    ["auto", 2e-11],
    ["chain", 3e-12],
  ])("an exponential line at a tolerance of 1e-9, by %s", async (method, bound) => {
    const { error, estimate } = await exponentialError(method);
    expect(error).toBeLessThan(bound);
    expect(estimate).toBeGreaterThan(error);
    expect(estimate).toBeLessThan(1e-9);
  });

  test.each([1, 2, 3, 4])(
    "halving the deviation divides the error of order %i by 2 to the next power",
    async (order) => {
      const { power, estimateRatio } = await orderOfConvergence(order);
      expect(Math.abs(power - order - 1)).toBeLessThan(0.05);
      expect(estimateRatio).toBeCloseTo(1, 1);
    },
  );

  test.each(["perturbation", "chain"])(
    "a line with 200 dB of loss keeps every digit of S21, and 0 Hz too, by %s",
    async (method) => {
      const [R, L, G, C] = [1000, 3e-7, 0.5, 1e-10];
      const frequencies = [0, 1, 1e6, 1e10];
      const line = lineFile({ segments: [{ length: 1, rlgc: { R, L, G, C } }] });
      const expected = networkOf(frequencies, (f) =>
        fromAbcd(uniformAbcd(complex(R, 2 * Math.PI * f * L), complex(G, 2 * Math.PI * f * C))),
      );
      for (const options of [{}, { sections: 1 }]) {
        const { network } = await solve(line, { frequencies, method, ...options });
        expect(largestDistance(network.s, expected.s)).toBeLessThan(1e-11);
        sParameter(network, 2, 1).forEach((z, k) =>
          expect(abs(div(z, sParameter(expected, 2, 1)[k]))).toBeCloseTo(1, 9),
        );
      }
    },
  );

  test("at 0 Hz a taper is the integral of its resistance", async () => {
    const line = lineFile({
      segments: [{ length: 0.1, rlgc: { L: 3e-7, C: 1e-10, R: "100 ohm/m / (1 + 7 z / length)" } }],
    });
    const ohms = (10 * Math.log(8)) / 7;
    for (const options of [{}, { method: "chain" }, { order: 2, sections: 1 }]) {
      expect((await solve(line, { frequencies: [0], tolerance: 1e-9, ...options })).network.s[0]).toBeCloseTo(
        ohms / (100 + ohms),
        9,
      );
    }
  });

  test("a symmetric pair's mixed modes are single lines of its odd and even impedance", async () => {
    const frequencies = [3e9, 7e9];
    const { network } = await solve(
      lineFile({
        segments: [{ length: 0.03, rlgc: { L: [[4e-7], [1e-7, 4e-7]], C: [[9e-11], [-2e-11, 9e-11]] } }],
      }),
      { frequencies },
    );
    const modal = mixedMode(network, [
      [1, 2],
      [3, 4],
    ]);
    for (const [port, l, c] of [
      [1, 3e-7, 11e-11],
      [3, 5e-7, 7e-11],
    ]) {
      const expected = networkOf(frequencies, (f) =>
        fromAbcd(uniformAbcd(complex(0, 0.06 * Math.PI * f * l), complex(0, 0.06 * Math.PI * f * c))),
      );
      expect(abs(sub(sParameter(modal, port + 1, port)[1], sParameter(expected, 2, 1)[1]))).toBeLessThan(
        1e-12,
      );
    }
    expect(abs(sParameter(modal, 4, 1)[0])).toBeLessThan(1e-13);
    expect(modal.references).toEqual([100, 100, 25, 25]);
  });
});

test.each(range(4))(
  "on seeded random lines the true error is within the tolerance, and S is reciprocal and passive to it (part %i)",
  async (part) => {
    for (const seed of range(15).map((k) => 4 * k + part))
      expect(await worstOnRandomLine(seed), `seed ${seed}`).toBeLessThan(1);
  },
);

test.each([
  ["uniform", 0.2 / Math.sqrt(3)],
  ["normal", 0.2],
])("%s random factors have a mean of 1 and the deviation that they state", (distribution, sigma) => {
  const variation = {
    deviation: 0.2,
    distribution,
    slices: 4000,
    independent: "none",
    correlation: 0,
    seed: 1,
  };
  const { weights } = varySpan(uniformSpan(1, undefined), 1, variation);
  const offsets = range(4000).map((k) => weights((k + 0.5) / 4000)[0] - 1);
  expect(Math.abs(sum(offsets) / 4000)).toBeLessThan(sigma / 20);
  expect(Math.sqrt(sum(offsets.map((x) => x * x)) / 4000) / sigma).toBeCloseTo(1, 1);
});

describe("profiles", () => {
  const frequencies = [0, 4e9, 2e10];
  const same = async (a, b, tolerance = 1e-8) => {
    const [first, second] = await Promise.all(
      [a, b].map((segments) => solve(lineFile({ segments }), { frequencies, tolerance: tolerance / 10 })),
    );
    expect(largestDistance(first.network.s, second.network.s)).toBeLessThan(tolerance);
  };
  const withL = (L, length = 0.02) => ({ length, rlgc: { L: [[L]], C: 1e-10 } });

  test("a linear profile, a table and an expression agree", async () => {
    await same([withL({ from: 2e-7, to: 4e-7 })], [withL("200 nH/m + 200 nH/m * z / length")]);
    await same(
      [
        withL([
          [0, 2e-7],
          ["5 mm", 3e-7],
          ["20 mm", 2e-7],
        ]),
      ],
      [withL({ from: 2e-7, to: 3e-7 }, 0.005), withL({ from: 3e-7, to: 2e-7 }, 0.015)],
    );
  });

  test("a jump or a narrow feature in an expression is found", async () => {
    await same([withL("z < 7 mm ? 200 nH/m : 300 nH/m")], [withL(2e-7, 0.007), withL(3e-7, 0.013)]);
    await same(
      [withL("abs(z - 7.03 mm) < 0.02 mm ? 900 nH/m : 200 nH/m")],
      [withL(2e-7, 0.00701), withL(9e-7, 4e-5), withL(2e-7, 0.01295)],
    );
  });

  test("a periodic run equals its segments written out, and a billion periods take no longer", async () => {
    const period = [withL(2e-7, 1e-3), withL({ from: 2e-7, to: 3e-7 }, 2e-3)];
    await same(
      [{ repeat: 13, segments: period }],
      range(13).flatMap(() => period),
    );
    await same([{ repeat: 1e9, segments: [withL(3e-7, 1e-10)] }], [withL(3e-7, 0.1)], 1e-5);
  });

  test("cross-sections at nine positions follow a smooth taper", async () => {
    const inductance = (t) => 2e-7 * Math.exp(t);
    const sections = range(9).map((i) => ({ z: 0.0025 * i, L: inductance(i / 8), C: 1e-10 }));
    await same([{ length: 0.02, rlgc: { sections } }], [withL("200 nH/m * exp(z / length)")], 1e-4);
  });

  const drawn = (traces, length = "10 mm") => ({
    length,
    traces: { thickness: "20 um", count: 2, ...traces },
  });
  const board = (segments) =>
    lineFile({
      materials: { board: { dk: 4, df: 0.01 } },
      stackup: [
        { plane: "copper", thickness: "20 um" },
        { dielectric: "board", thickness: "0.2 mm" },
      ],
      segments,
    });
  test.each([
    [
      "one dimension that waves",
      (t) => ({ width: 3e-4 + 1e-4 * Math.sin(2 * Math.PI * t), gap: 2e-4 }),
      { width: "0.3 mm + 0.1 mm * sin(2 pi z / length)", gap: "0.2 mm" },
    ],
    [
      "two that change apart",
      (t) => ({ width: 2e-4 + 2e-4 * t, gap: 1e-4 + 3e-4 * t * t }),
      { width: { from: "0.2 mm", to: "0.4 mm" }, gap: "0.1 mm + 0.3 mm * (z / length)^2" },
    ],
  ])("interpolated geometry agrees with 40 solved slices: %s", async (_name, at, traces) => {
    const smooth = await solve(board([drawn(traces)]), { frequencies: [5e9] });
    const sliced = await solve(board(range(40).map((i) => drawn(at((i + 0.5) / 40), 2.5e-4))), {
      frequencies: [5e9],
    });
    expect(smooth.crossSections).toBeLessThan(18);
    expect(largestDistance(smooth.network.s, sliced.network.s)).toBeLessThan(1.5e-3);
  });
});

describe("the user's choices", () => {
  const pair = inRepo("models", "random-pair.yaml");

  test("one step misses the random pair's transmission, where two get it", async () => {
    const frequencies = linspace(1e9, 1e10, 19);
    const [exact, one, two] = await Promise.all(
      [{}, { order: 1, sections: 1 }, { order: 2, sections: 1 }].map(async (options) =>
        sParameter(
          mixedMode((await solve(pair, { frequencies, ...options })).network, [
            [1, 2],
            [3, 4],
          ]),
          2,
          1,
        ),
      ),
    );
    const worst = (found) => Math.max(...found.map((z, k) => Math.abs(abs(z) - abs(exact[k]))));
    expect(worst(one)).toBeGreaterThan(5 * worst(two));
  });

  test("an order alone gets the sections that it needs, and a fixed pair is told when it misses", async () => {
    const frequencies = [2e10];
    const free = await solve(exponential(1), { frequencies, order: 2 });
    expect(free.sections).toBeGreaterThan(1);
    expect(largestDistance(free.network.s, exponentialClosedForm(frequencies, 1).s)).toBeLessThan(1e-4);
    const fixed = await solve(exponential(1), { frequencies, order: 2, sections: 1 });
    expect(fixed).toMatchObject({ toleranceMet: false, warnings: [{ code: "tolerance-missed" }] });
  });

  test("with no estimate, second order gives the same S, and claims no accuracy", async () => {
    const options = { frequencies: linspace(1e9, 1e10, 5), order: 2 };
    const measured = await solve(pair, { ...options, sections: 1 });
    const [quick, held] = await Promise.all(
      [undefined, 1e-6].map((tolerance) => solve(pair, { ...options, tolerance, estimate: false })),
    );
    expect(largestDistance(held.network.s, measured.network.s)).toBeLessThan(1e-6);
    expect(largestDistance(quick.network.s, measured.network.s)).toBeLessThan(measured.estimatedError / 2);
    expect(quick.slices).toBeLessThan(held.slices / 2);
    expect(quick).toMatchObject({ sections: 1, order: 2, estimatedError: NaN, toleranceMet: false });
    expect((await failureOf(() => solve(pair, { estimate: false }))).message).toContain("give the order");
  });

  test("order 0 about a nominal line of one's own is that line", async () => {
    const { network } = await solve(exponential(0.3), {
      frequencies: [1e9],
      order: 0,
      sections: 1,
      nominal: { L: [[4e-7]], C: [[1e-10]] },
    });
    const omega = 2 * Math.PI * 1e9 * 0.05;
    expect(
      largestDistance(
        network.s,
        networkOf([1e9], () => fromAbcd(uniformAbcd(complex(0, omega * 4e-7), complex(0, omega * 1e-10)))).s,
      ),
    ).toBeLessThan(1e-12);
  });

  test.each([
    { sections: 4, order: 2 },
    { sections: 5, order: 2 },
    { sections: 1, order: 0 },
    { sections: 1, order: 2, nominal: "start" },
    { sections: 2, order: 5 },
  ])("a periodic run equals its segments written out, with %j", async (choice) => {
    const period = [250e-9, 300e-9].map((L, i) => ({
      length: "1 mm",
      rlgc: { L: [[L], [5e-8, 2.8e-7]], C: [[1e-10], [-1e-11, (1 + i / 9) * 1e-10]], R: [[50], [0, 40]] },
    }));
    const [periodic, written] = await Promise.all(
      [[{ repeat: 12, segments: period }], range(12).flatMap(() => period)].map((segments) =>
        solve({ text: JSON.stringify({ version: 1, segments }) }, { frequencies: [0, 1e9, 2e10], ...choice }),
      ),
    );
    expect(largestDistance(periodic.network.s, written.network.s)).toBeLessThan(1e-9);
  });

  test.each([1, 2, 3, 5])(
    "two steps on %i unlike conductors leave an error of the third order",
    async (n) => {
      const errorAt = async (deviation) => {
        const matrix = (self, mutual) =>
          range(n).map((i) =>
            range(i + 1).map((j) => (i === j ? self * (1 + i / 7) : mutual / (i - j) ** 2)),
          );
        const rlgc = { L: matrix(3e-7, 5e-8), C: matrix(1e-10, -1e-11), R: matrix(200, 10) };
        const line = lineFile({
          segments: [{ length: 0.03, rlgc, random: { deviation, slices: 7, independent: "entries" } }],
        });
        const frequencies = [2e9, 9e9];
        const [cut, exact] = await Promise.all(
          [{ order: 2, sections: 1 }, { method: "chain" }].map((options) =>
            solve(line, { frequencies, ...options }),
          ),
        );
        return largestDistance(cut.network.s, exact.network.s);
      };
      expect(Math.log2((await errorAt(0.02)) / (await errorAt(0.01)))).toBeCloseTo(3, 1);
    },
  );

  test("two steps still work on a line that loses thousands of decibels", async () => {
    const line = lineFile({
      segments: [{ length: 1, rlgc: { L: 3e-7, C: 1e-10, R: "3e4 ohm/m * (1 + z / length / 100)", G: 10 } }],
    });
    const solved = await solve(line, { frequencies: [1e8], order: 2, sections: 1 });
    expect(solved.estimatedError).toBeLessThan(1e-6);
  });

  test("a staircase converges as the square of its slices", async () => {
    const [coarse, fine] = await Promise.all(
      [400, 800].map((sections) => solve(exponential(1), { frequencies: [3e9], method: "chain", sections })),
    );
    const exact = await solve(exponential(1), { frequencies: [3e9], tolerance: 1e-11 });
    const errorOf = ({ network }) => largestDistance(network.s, exact.network.s);
    expect(errorOf(coarse) / errorOf(fine)).toBeCloseTo(4, 1);
    expect(fine.estimatedError).toBeGreaterThanOrEqual(errorOf(fine));
  });

  test("threads give the same numbers as one", async () => {
    const n = 8;
    const matrix = (self, mutual) =>
      range(n).map((i) => range(i + 1).map((j) => (i === j ? self : i === j + 1 ? mutual : 0)));
    const line = lineFile({
      segments: [
        { length: 0.4, rlgc: { L: matrix({ from: 3e-7, to: 5e-7 }, 5e-8), C: matrix(1e-10, -1e-11) } },
      ],
      sweep: { to: 2e10, points: 200 },
    });
    const [one, two] = [await solve(line, { workers: 1 }), await solve(line, { workers: 2 })];
    expect(two).toEqual(one);
  });

  test("an abort ends a sweep", async () => {
    const controller = new AbortController();
    expect(
      (
        await failureOf(() =>
          solve(exponential(1), { signal: controller.signal, onProgress: () => controller.abort() }),
        )
      ).name,
    ).toBe("AbortError");
  });
});

describe("voltage and current along a line", () => {
  test("an open line has a cosine standing wave", async () => {
    const [frequency, positions] = [1.3e9, [0, 0.013, 0.05, 0.1]];
    const states = await along(lineFile({ segments: [idealSegment(75, 5e-10)] }), {
      frequency,
      sourceVoltages: [1],
      sourceImpedance: 75,
      loadImpedance: Infinity,
      positions,
    });
    const beta = (2 * Math.PI * frequency) / 2e8;
    states.forEach(({ voltages, currents }, i) => {
      const [delayed, angle] = [polar(1, -beta * 0.1), beta * (0.1 - positions[i])];
      expect(abs(sub(voltages[0], times(delayed, Math.cos(angle))))).toBeLessThan(1e-10);
      expect(abs(sub(currents[0], mul(delayed, complex(0, Math.sin(angle) / 75))))).toBeLessThan(1e-12);
    });
  });

  test("full impedance matrices hold at both ends, and the waves between obey the telegrapher's equation", async () => {
    const sourceImpedance = [
      [40, complex(10, 5)],
      [complex(10, 5), 70],
    ];
    const loadImpedance = [
      [complex(90, -20), 30],
      [30, 55],
    ];
    const line = lineFile({
      segments: [
        {
          length: 0.05,
          rlgc: { L: [[{ from: 3e-7, to: 5e-7 }], [1e-7, 4e-7]], C: [[9e-11], [-2e-11, 9e-11]] },
        },
      ],
    });
    const [start, before, middle, after, end] = await along(line, {
      frequency: 2e9,
      sourceVoltages: [1, complex(0, -0.5)],
      sourceImpedance,
      loadImpedance,
      positions: [0, 0.02499, 0.025, 0.02501, 0.05],
    });
    const apply = (values, vector) =>
      values.map((z, j) => mul(typeof z === "number" ? complex(z) : z, vector[j])).reduce(add);
    expect(
      abs(sub(add(start.voltages[1], apply(sourceImpedance[1], start.currents)), complex(0, -0.5))),
    ).toBeLessThan(1e-10);
    expect(abs(sub(end.voltages[0], apply(loadImpedance[0], end.currents)))).toBeLessThan(1e-10);
    const slope = times(sub(after.voltages[0], before.voltages[0]), 1 / 2e-5);
    expect(
      abs(sub(div(slope, mul(complex(0, -4e9 * Math.PI), apply([4e-7, 1e-7], middle.currents))), complex(1))),
    ).toBeLessThan(1e-5);
  });
});
