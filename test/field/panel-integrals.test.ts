import { expect, test } from "vitest";
import { interactionsAmong } from "../../src/field/capacitance/panel-integrals.js";
import { pointAlong } from "../../src/field/geometry/shapes.js";
import { kernels } from "../../src/field/kernels.js";
import { download } from "../../src/field/linear/resident.js";
import { sum } from "../../src/numeric/grid.js";
import { gaussRule } from "../../src/numeric/polynomial.js";
import { seededRandom } from "../../src/numeric/random.js";

const entriesOf = (panels, mirror) =>
  kernels.scope(() =>
    download(
      interactionsAmong(
        panels,
        panels.map(() => 0),
        mirror,
      ).block,
    ),
  );

const RULE = gaussRule(60);
const pointsOn = ({ from, to }) =>
  Array.from(RULE.nodes, (t, k) => ({ ...pointAlong({ from, to }, t), weight: RULE.weights[k] }));

/** The mean potential or flux of a line charge and its image in y = 0. */
function byQuadrature(own, source) {
  const [ax, ay] = [own.to.x - own.from.x, own.to.y - own.from.y];
  const kernel = (x, y) => (own.flux ? (ax * y - ay * x) / (x * x + y * y) : -Math.log(Math.hypot(x, y)));
  const charges = pointsOn(source);
  const terms = pointsOn(own).flatMap((p) =>
    charges.map((q) => p.weight * q.weight * (kernel(p.x - q.x, p.y - q.y) - kernel(p.x - q.x, p.y + q.y))),
  );
  return sum(terms) / (2 * Math.PI);
}

test.each([
  ["near each other, to rounding", 1.35, 2e-15],
  ["far apart, to the multipoles' error", 3.6, 3e-6],
])("panels at any angle agree with quadrature: %s", (_, spacing, bound) => {
  const random = seededRandom(3);
  let worst = 0;
  for (let trial = 0; trial < 12; trial++) {
    const panels = [
      [0, 0.5],
      [1, 0.5],
      [0.5, 1.2],
    ].map(([x, y]) => {
      const angle = 2 * Math.PI * random();
      const end = (t) => ({ x: spacing * x + t * Math.cos(angle), y: spacing * y + t * Math.sin(angle) });
      return { from: end(-0.5), to: end(0.5), flux: random() < 0.5 };
    });
    entriesOf(panels, 0).data.forEach((entry, k) => {
      const [i, j] = [Math.floor(k / 3), k % 3];
      if (i !== j) worst = Math.max(worst, Math.abs(entry - byQuadrature(panels[i], panels[j])));
    });
  }
  expect(worst).toBeLessThan(bound);
});

test("two halves of a straight panel, which touch, make the potential of the whole", () => {
  const panel = (a, b) => ({ from: { x: 3 * a, y: 4 * a }, to: { x: 3 * b, y: 4 * b } });
  const [own, mutual] = entriesOf([panel(0, 1), panel(1, 2)]).data;
  // The mean of ln|z| over a panel is ln(length) − 3/2, and over its two halves ln 4 more than over one.
  expect(2 * Math.PI * (own - mutual)).toBeCloseTo(Math.log(4), 14);
});
