/**
 * The mean potential and field that a uniform charge on one straight panel makes on another, in closed form.
 * Points are complex numbers x + jy, and the potential of a unit line charge is −ln|z| / 2π.
 */
import { type Matrix, zeros } from "../../numeric/matrix.js";
import type { Segment } from "../geometry/shapes.js";

/** Beyond this many mean lengths apart, four multipole terms are good to 1e-6. */
const FAR = 3;

/** Centre and direction (end minus start) and length, five numbers a panel. */
function pack(panels: readonly Segment[], mirror?: number): Float64Array {
  const packed = new Float64Array(5 * panels.length);
  panels.forEach(({ from, to }, i) => {
    const [y0, y1] = mirror === undefined ? [from.y, to.y] : [2 * mirror - from.y, 2 * mirror - to.y];
    packed.set(
      [(from.x + to.x) / 2, (y0 + y1) / 2, to.x - from.x, y1 - y0, Math.hypot(to.x - from.x, y1 - y0)],
      5 * i,
    );
  });
  return packed;
}

/**
 * The mean of ln|z| over both panels or, for `flux`, of the outward flow Re(n / z) · |a| through the first, whose
 * normal n is to its left. z is the offset of the centres, a and b the directions.
 */
function exactMean(
  zx: number,
  zy: number,
  ax: number,
  ay: number,
  bx: number,
  by: number,
  flux: boolean,
): number {
  if (zx === 0 && zy === 0) return flux ? 0 : Math.log(Math.hypot(ax, ay)) - 1.5;
  const centre = zx * zx + zy * zy;
  let re = 0;
  let im = 0;
  for (let corner = 0; corner < 4; corner++) {
    const s = corner & 1 ? 0.5 : -0.5;
    const t = corner & 2 ? 0.5 : -0.5;
    const x = zx + s * ax + t * bx;
    const y = zy + s * ay + t * by;
    const square = x * x + y * y;
    if (square < 1e-26 * centre) continue;
    // The logarithm is taken relative to the centres' offset, so that its cut misses both panels.
    const size = 0.5 * Math.log(square / centre);
    const angle = Math.atan2(y * zx - x * zy, x * zx + y * zy);
    const px = flux ? x : (x * x - y * y) / 2;
    const py = flux ? y : x * y;
    re += 4 * s * t * (px * size - py * angle);
    im += 4 * s * t * (px * angle + py * size);
  }
  if (flux) return (re * by - im * bx) / (bx * bx + by * by);
  const abx = ax * bx - ay * by;
  const aby = ax * by + ay * bx;
  return (re * abx + im * aby) / (abx * abx + aby * aby) - 1.5 + 0.5 * Math.log(centre);
}

/** Adds `factor` times the mean of `exactMean` from each source to row i. */
function addRow(
  out: Float64Array,
  tests: Float64Array,
  i: number,
  sources: Float64Array,
  flux: boolean,
  factor: number,
): void {
  const ax = tests[5 * i + 2];
  const ay = tests[5 * i + 3];
  const a2x = ax * ax - ay * ay;
  const a2y = 2 * ax * ay;
  for (let j = 0; j < out.length; j++) {
    const zx = tests[5 * i] - sources[5 * j];
    const zy = tests[5 * i + 1] - sources[5 * j + 1];
    const bx = sources[5 * j + 2];
    const by = sources[5 * j + 3];
    const square = zx * zx + zy * zy;
    const reach = 0.5 * FAR * (tests[5 * i + 4] + sources[5 * j + 4]);
    if (square < reach * reach) {
      out[j] += factor * exactMean(zx, zy, ax, ay, bx, by, flux);
      continue;
    }
    // With w = 1 / z: p = (a w)² and q = (b w)² give the second and fourth moments m2 and m4.
    const wx = zx / square;
    const wy = -zy / square;
    const w2x = wx * wx - wy * wy;
    const w2y = 2 * wx * wy;
    const b2x = bx * bx - by * by;
    const b2y = 2 * bx * by;
    const px = a2x * w2x - a2y * w2y;
    const py = a2x * w2y + a2y * w2x;
    const qx = b2x * w2x - b2y * w2y;
    const qy = b2x * w2y + b2y * w2x;
    const m2x = (px + qx) * (1 / 12);
    const m4x = (px * px - py * py + qx * qx - qy * qy) * (1 / 80) + (px * qx - py * qy) * (1 / 24);
    if (!flux) {
      out[j] += factor * (0.5 * Math.log(square) - m2x * 0.5 - m4x * 0.25);
      continue;
    }
    const my = (py + qy) * (1 / 12) + (px * py + qx * qy) * (1 / 40) + (px * qy + py * qx) * (1 / 24);
    out[j] -= factor * ((ax * wy + ay * wx) * (1 + m2x + m4x) + (ax * wx - ay * wy) * my);
  }
}

/**
 * For a unit charge (over ε₀) on each panel: in the first `potentials` rows, the mean potential of each panel;
 * in the rest, the flux through each panel towards its left, without the jump at its own charge.
 *
 * @param mirror - The height of a plane at zero potential, which acts through images.
 */
export function interactionMatrix(panels: readonly Segment[], potentials: number, mirror?: number): Matrix {
  const n = panels.length;
  const direct = pack(panels);
  const images = mirror === undefined ? undefined : pack(panels, mirror);
  const matrix = zeros(n);
  for (let i = 0; i < n; i++) {
    const flux = i >= potentials;
    // Potentials are symmetric, so rows are computed up to the diagonal only, and copied.
    const out = matrix.data.subarray(i * n, i * n + (flux ? n : i + 1));
    const rest = matrix.data.subarray(i * n + potentials, flux ? 0 : (i + 1) * n);
    const factor = (flux ? 1 : -1) / (2 * Math.PI);
    addRow(out, direct, i, direct, flux, factor);
    addRow(rest, direct, i, direct.subarray(5 * potentials), flux, factor);
    if (images) addRow(out, direct, i, images, flux, -factor);
    if (images) addRow(rest, direct, i, images.subarray(5 * potentials), flux, -factor);
    if (!flux) for (let j = 0; j < i; j++) matrix.data[j * n + i] = out[j];
  }
  return matrix;
}
