/** A pair of power planes by the cavity model, with ports at seeded random places. */
import { emptyNetwork, type Network, sampleAt } from "../../src/network/network.js";
import { add, type Complex, complex, div, log, mul, sqrt, times } from "../../src/numeric/complex.js";
import { solveComplex, tabulateComplex } from "../../src/numeric/complex-matrix.js";
import { range } from "../../src/numeric/grid.js";
import { seededRandom } from "../../src/numeric/random.js";

/** In metres. */
const [LENGTH, WIDTH, GAP, COPPER] = [0.1, 0.06, 1e-4, 35e-6];
const [MU, EPSILON, SIGMA] = [4e-7 * Math.PI, 8.854e-12, 5.8e7];
/** Each port's via, in ohms and henries. */
const VIA = { R: 1e-3, L: 1e-10 };
const MODES = range(20).flatMap((m) => range(12).map((n) => [(m * Math.PI) / LENGTH, (n * Math.PI) / WIDTH]));

/** The impedance between two ports, counted from 0, with all the others open. */
export type Plane = (i: number, j: number, frequency: number) => Complex;

export function randomPlane(seed: number, ports: number): Plane {
  const random = seededRandom(seed);
  const shapes = range(ports).map(() => {
    const [x, y] = [random() * LENGTH, random() * WIDTH];
    return MODES.map(([a, b]) => Math.cos(a * x) * Math.cos(b * y) * Math.sqrt((a ? 2 : 1) * (b ? 2 : 1)));
  });
  return (i, j, frequency) => {
    const omega = 2 * Math.PI * frequency;
    const dk = add(complex(3.9), times(log(div(complex(1e12, frequency), complex(1e3, frequency))), 0.043));
    const sheet = sqrt(complex((SIGMA * COPPER) ** -2, (omega * MU) / SIGMA));
    const series = add(complex(0, omega * MU * GAP), times(sheet, 2));
    const square = mul(series, mul(complex(0, (omega * EPSILON) / GAP), dk));
    const total = MODES.reduce(
      (z, [a, b], m) =>
        add(z, div(complex(shapes[i][m] * shapes[j][m]), add(square, complex(a * a + b * b)))),
      complex(0),
    );
    const via = i === j ? complex(VIA.R, omega * VIA.L) : complex(0);
    return add(times(mul(total, series), 1 / (LENGTH * WIDTH)), via);
  };
}

/** S for 50 ohms, which is 1 − 100 (Z + 50)⁻¹. */
export function networkOfPlane(plane: Plane, ports: number, frequencies: Float64Array): Network {
  const network = emptyNetwork(frequencies, new Array<number>(ports).fill(50));
  frequencies.forEach((frequency, k) => {
    const { pairs } = solveComplex(
      tabulateComplex(ports, ports, (i, j) => add(plane(i, j, frequency), complex(i === j ? 50 : 0))),
      tabulateComplex(ports, ports, (i, j) => complex(i === j ? -100 : 0)),
    );
    sampleAt(network, k).pairs.set(pairs.map((value, at) => value + Number(at % (2 * ports + 2) === 0)));
  });
  return network;
}
