/** The impedance of a loop of two rectangles, by volume filaments: a method that shares nothing with the solver's. */
import { MU0 } from "../../src/field/constants.js";
import { type Complex, complex } from "../../src/numeric/complex.js";
import { solveComplex, tabulateComplex } from "../../src/numeric/complex-matrix.js";
import { range, sum } from "../../src/numeric/grid.js";

/** Centred on x = 0, in metres. */
export interface Box {
  readonly y: number;
  readonly width: number;
  readonly height: number;
  readonly columns: number;
  readonly rows: number;
}

/** Its edges in µm. */
interface Filament {
  readonly body: number;
  readonly xs: number[];
  readonly ys: number[];
}

function filamentsOf({ y, width, height, columns, rows }: Box, body: number): Filament[] {
  const edge = (i: number, count: number): number => (1 - Math.cos((Math.PI * i) / count)) / 2;
  return range(columns).flatMap((i) =>
    range(rows).map((j) => ({
      body,
      xs: [i, i + 1].map((k) => 1e6 * width * (edge(k, columns) - 0.5)),
      ys: [j, j + 1].map((k) => 1e6 * (y + height * edge(k, rows))),
    })),
  );
}

const area = ({ xs, ys }: Filament): number => (xs[1] - xs[0]) * (ys[1] - ys[0]);

/** The fourfold antiderivative of ln r. */
function primitive(x: number, y: number): number {
  const logarithm = x || y ? ((6 * x * x * y * y - x ** 4 - y ** 4) / 48) * Math.log(x * x + y * y) : 0;
  const angles = x && y ? (x * y * (x * x * Math.atan(y / x) + y * y * Math.atan(x / y))) / 6 : 0;
  return logarithm + angles - (25 * x * x * y * y) / 48;
}

function meanLog(a: Filament, b: Filament): number {
  const corners = range(16).map((k) => {
    const [i, j, p, q] = [k & 1, (k >> 1) & 1, (k >> 2) & 1, k >> 3];
    return (-1) ** (i + j + p + q) * primitive(a.xs[i] - b.xs[j], a.ys[p] - b.ys[q]);
  });
  return sum(corners) / (area(a) * area(b));
}

/** Gives the loop's impedance in ohm/m at a frequency in Hz. */
export function filamentImpedance(
  boxes: readonly Box[],
  conductivity: number,
): (frequency: number) => Complex {
  const cells = boxes.flatMap(filamentsOf);
  const n = cells.length;
  const inductances = cells.map((a, i) =>
    cells.slice(0, i + 1).map((b) => (-MU0 / (2 * Math.PI)) * (meanLog(a, b) - 8)),
  );
  return (frequency) => {
    // Unknowns: the filaments' currents, then each body's voltage per metre.
    const system = tabulateComplex(n + 2, n + 2, (i, j) => {
      if (i >= n) return complex(Number(j < n && cells[j].body === i - n));
      if (j >= n) return complex(-Number(cells[i].body === j - n));
      const resistance = i === j ? 1e12 / (conductivity * area(cells[i])) : 0;
      return complex(resistance, 2 * Math.PI * frequency * inductances[Math.max(i, j)][Math.min(i, j)]);
    });
    const { pairs } = solveComplex(
      system,
      tabulateComplex(n + 2, 1, (i) => complex([1, -1][i - n] ?? 0)),
    );
    return complex(pairs[2 * n] - pairs[2 * n + 2], pairs[2 * n + 1] - pairs[2 * n + 3]);
  };
}
