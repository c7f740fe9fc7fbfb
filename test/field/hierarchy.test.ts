import fc from "fast-check";
import { expect, test } from "vitest";
import { isMetal, meshCavity } from "../../src/field/capacitance/mesh.js";
import { interactionsAmong } from "../../src/field/capacitance/panel-integrals.js";
import { cavitiesOf } from "../../src/field/geometry/cross-section.js";
import { kernels } from "../../src/field/kernels.js";
import { factorHierarchy, multiplyHierarchy } from "../../src/field/linear/hierarchical.js";
import { blank, download, scaledRows, upload, uploadColumn } from "../../src/field/linear/resident.js";
import { solveSection } from "../../src/field/solve-section.js";
import { independentSubset } from "../../src/numeric/factor.js";
import { range } from "../../src/numeric/grid.js";
import { addTo, identity, multiply, tabulate } from "../../src/numeric/matrix.js";
import { dielectric, layer, mm, plane, section, strip, um, wire } from "../cases/sections.js";
import { largestGap } from "../support/numbers.js";

function expectCompressed(panels) {
  const compressed = interactionsAmong(
    panels,
    panels.map(({ x }) => x),
    0,
  );
  const dense = interactionsAmong(
    panels,
    panels.map(() => 0),
    0,
  );
  expect([compressed.kind, dense.kind]).toEqual(["split", "dense"]);
  const entries = download(multiplyHierarchy(compressed, upload(identity(dense.size))));
  expect(largestGap(entries.data, download(dense.block).data)).toBeLessThan(3e-5);
  const [halves, ones] = [0.5, 1].map((value) => uploadColumn(panels.map(() => value)));
  const solve = factorHierarchy(compressed, { apply: (rows) => scaledRows(halves, rows), diagonal: ones });
  const b = tabulate(dense.size, 3, (i, j) => Math.sin(i + j));
  const x = download(solve(upload(b)));
  expect(largestGap(addTo(x, multiply(entries, x), 0.5).data, b.data)).toBeLessThan(1e-10);
}

test("the compressed interactions of random cross-sections have every entry of the dense ones, and invert", () => {
  const trace = fc.record({
    width: fc.integer({ min: 20, max: 900 }),
    gap: fc.integer({ min: 10, max: 600 }),
    level: fc.constantFrom(1, 2),
    round: fc.boolean(),
  });
  fc.assert(
    fc.property(fc.array(trace, { minLength: 3, maxLength: 5 }), fc.boolean(), (traces, closed) => {
      let x = 0;
      const coating = { material: dielectric(3), thickness: 10 * um };
      const conductors = traces.map(({ width, gap, level, round }) => {
        const centre = (x += (width + gap) * um) - (width * um) / 2;
        return round
          ? wire(centre, level * mm, width * um)
          : strip(centre, level * mm, width * um, 20 * um, { coating });
      });
      const [cavity] = cavitiesOf(
        section(
          [plane(), layer(4, mm), layer(3, mm), ...(closed ? [layer(2, mm), plane()] : [])],
          conductors,
        ),
      );
      const panels = meshCavity(cavity, 1)
        .map((panel) => ({ ...panel, flux: !isMetal(panel), x: panel.from.x + panel.to.x }))
        .sort((a, b) => a.x - b.x);
      kernels.scope(() => expectCompressed(panels));
    }),
    { numRuns: 6 },
  );
});

test("a solved cross-section leaves nothing in the kernels' memory", () => {
  const before = kernels.call.mark();
  solveSection(section([plane(), layer(4, mm)], [strip(0, mm, mm, 20 * um)]), { dispersion: true });
  expect(kernels.call.mark()).toBe(before);
});

test("asking the kernels for more memory than they can have is told as that", () => {
  expect(() => kernels.scope(() => blank(2 ** 15, 2 ** 15))).toThrow("out of memory");
});

test("halves that do not interact are joined by blocks of no rank, and each is solved as if alone", () => {
  const row = (start) =>
    range(80).map((i) => ({ from: { x: start + i, y: 1 }, to: { x: start + i + 1, y: 1 } }));
  const [both, alone] = [[...row(0), ...row(1e5)], row(0)].map((panels) =>
    kernels.scope(() => {
      const matrix = interactionsAmong(
        panels,
        panels.map(({ to }) => to.x),
        0,
      );
      const charges = download(factorHierarchy(matrix)(uploadColumn(panels.map(() => 1)))).data;
      return { rank: matrix.upper?.left.cols, charges };
    }),
  );
  expect(both.rank).toBe(0);
  expect(largestGap(both.charges, [...alone.charges, ...alone.charges])).toBeLessThan(1e-13);
});

test("a vector that others span is left out of a Gram matrix's factor", () => {
  const vectors = tabulate(
    4,
    3,
    (i, j) =>
      [
        [1, 0, 0],
        [0.6, 0.8, 0],
        [0, 1, 0],
        [0, 0.6, 0.8],
      ][i][j],
  );
  const gram = multiply(vectors, vectors, "ABt");
  const { kept, factor } = independentSubset(gram, 1e-10);
  expect(kept).toEqual([0, 2, 3]);
  const chosen = tabulate(3, 3, (i, j) => gram.data[4 * kept[i] + kept[j]]);
  expect(largestGap(multiply(factor, factor, "ABt").data, chosen.data)).toBeLessThan(1e-15);
});
