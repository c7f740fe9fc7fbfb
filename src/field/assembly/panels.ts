/**
 * The mean potential and flux that a uniform charge on one straight panel makes on another, in closed form. Points are
 * complex numbers x + jy, and the potential of a unit line charge is −ln|z| / 2π.
 */
import { at, get, set } from "../../numeric/assembly/memory";

/** A panel is its centre, its direction (end minus start), its length, and 1 if its row holds flux or 0 if potential. */
const PANEL = 6;
/** Beyond this many mean lengths apart, four multipole terms are good to 1e-6. */
const FAR = 3.0;

let panels: usize = 0;
let mirror = 0.0;
let logRadius = 0.0;

/** Potential is zero on a plane at the height `plane`, through images; or, if that is NaN, at `radius` from each charge. */
export function setPanels(address: usize, plane: f64, radius: f64): void {
  panels = address;
  mirror = plane;
  logRadius = Math.log(radius);
}

/**
 * The mean of ln|z| over both panels or, for `flux`, of the outward flow Re(n / z) · |a| through the first, whose
 * normal n is to its left. z is the offset of the centres, a and b the directions. The mean of ln|z| leaves out the
 * centres' own, so that a charge and its image can share one logarithm.
 */
function exactMean(zx: f64, zy: f64, ax: f64, ay: f64, bx: f64, by: f64, flux: bool): f64 {
  const centre = zx * zx + zy * zy;
  let re = 0.0;
  let im = 0.0;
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
  return (re * abx + im * aby) / (abx * abx + aby * aby) - 1.5;
}

/** The same by multipoles. With w = 1 / z, p = (a w)² and q = (b w)² give the second and fourth moments m2 and m4. */
function farMean(zx: f64, zy: f64, ax: f64, ay: f64, bx: f64, by: f64, flux: bool): f64 {
  const inverse = 1 / (zx * zx + zy * zy);
  const awx = (ax * zx + ay * zy) * inverse;
  const awy = (ay * zx - ax * zy) * inverse;
  const bwx = (bx * zx + by * zy) * inverse;
  const bwy = (by * zx - bx * zy) * inverse;
  const px = awx * awx - awy * awy;
  const py = 2 * awx * awy;
  const qx = bwx * bwx - bwy * bwy;
  const qy = 2 * bwx * bwy;
  const m2x = (px + qx) * (1.0 / 12);
  const m4x = (px * px - py * py + qx * qx - qy * qy) * (1.0 / 80) + (px * qx - py * qy) * (1.0 / 24);
  if (!flux) return -0.5 * m2x - 0.25 * m4x;
  const my = (py + qy) * (1.0 / 12) + (px * py + qx * qy) * (1.0 / 40) + (px * qy + py * qx) * (1.0 / 24);
  return -(awy * (1 + m2x + m4x) + awx * my);
}

function interaction(test: usize, source: usize): f64 {
  const ax = get(test, 2);
  const ay = get(test, 3);
  const bx = get(source, 2);
  const by = get(source, 3);
  const flux = get(test, 5) !== 0;
  const reach = 0.5 * FAR * (get(test, 4) + get(source, 4));
  const zx = get(test, 0) - get(source, 0);
  let zy = get(test, 1) - get(source, 1);
  let square = zx * zx + zy * zy;
  let mean = flux ? 0.0 : -1.5;
  if (square === 0) square = ax * ax + ay * ay;
  else if (square < reach * reach) mean = exactMean(zx, zy, ax, ay, bx, by, flux);
  else mean = farMean(zx, zy, ax, ay, bx, by, flux);
  if (isNaN(mirror)) return flux ? mean : logRadius - 0.5 * Math.log(square) - mean;
  zy = get(test, 1) + get(source, 1) - 2 * mirror;
  const image = zx * zx + zy * zy;
  mean -=
    image < reach * reach ? exactMean(zx, zy, ax, ay, bx, -by, flux) : farMean(zx, zy, ax, ay, bx, -by, flux);
  return flux ? mean : 0.5 * Math.log(image / square) - mean;
}

/** A block of rows and columns, for a unit charge over ε₀ on each panel. */
export function fillInteractions(out: usize, firstRow: i32, rows: i32, firstCol: i32, cols: i32): void {
  const diagonal = firstRow === firstCol && rows === cols;
  for (let i = 0; i < rows; i++) {
    const test = at(panels, PANEL * (firstRow + i));
    for (let j = 0; j < cols; j++) {
      const source = at(panels, PANEL * (firstCol + j));
      // Potentials are symmetric.
      const known = diagonal && j < i && get(test, 5) + get(source, 5) === 0;
      set(out, i * cols + j, known ? get(out, j * cols + i) : interaction(test, source) * (0.5 / Math.PI));
    }
  }
}
