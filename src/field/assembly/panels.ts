/**
 * The mean potential and flux that a uniform charge on one straight panel makes on another, in closed form. Points are
 * complex numbers x + jy, and the potential of a unit line charge is −ln|z| / 2π. A vector holds two separate cases.
 */
import { add, sub, times } from "../../numeric/assembly/complex";
import { at, get, set } from "../../numeric/assembly/memory";
import { angleOf, logarithm } from "./logarithm";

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

function mul(a: v128, b: v128): v128 {
  return f64x2.mul(a, b);
}

function total(a: v128): f64 {
  return f64x2.extract_lane(a, 0) + f64x2.extract_lane(a, 1);
}

/**
 * The mean of ln|z| over both panels or, for flux, of the outward flow Re(n / z) · |a| through the test panel, whose
 * normal n is to its left. z is the offset of the centres, a and b the directions. The mean of ln|z| leaves out the
 * centres' own, so that a charge and its image can share one logarithm.
 */
function exactMean(test: usize, source: usize, image: bool): f64 {
  const zx = get(test, 0) - get(source, 0);
  const zy = image ? get(test, 1) + get(source, 1) - 2 * mirror : get(test, 1) - get(source, 1);
  const ax = get(test, 2);
  const ay = get(test, 3);
  const bx = get(source, 2);
  const by = image ? -get(source, 3) : get(source, 3);
  const flux = get(test, 5) !== 0;
  const centre = zx * zx + zy * zy;
  if (centre === 0) return flux ? 0 : -1.5;
  const s = f64x2(-0.5, 0.5);
  let re = f64x2.splat(0);
  let im = re;
  for (let t = -0.5; t < 1; t++) {
    const x = add(add(f64x2.splat(zx), times(s, ax)), f64x2.splat(t * bx));
    const y = add(add(f64x2.splat(zy), times(s, ay)), f64x2.splat(t * by));
    // The logarithm is taken relative to the centres' offset, so that its cut misses both panels.
    const square = f64x2.div(add(mul(x, x), mul(y, y)), f64x2.splat(centre));
    const apart = f64x2.ge(square, f64x2.splat(1e-26));
    const size = v128.and(apart, times(inline.always(logarithm(square)), 0.5));
    const angle = v128.and(
      apart,
      inline.always(angleOf(add(times(x, zx), times(y, zy)), sub(times(y, zx), times(x, zy)))),
    );
    const px = flux ? x : times(sub(mul(x, x), mul(y, y)), 0.5);
    const py = flux ? y : mul(x, y);
    re = add(re, mul(times(s, 4 * t), sub(mul(px, size), mul(py, angle))));
    im = add(im, mul(times(s, 4 * t), add(mul(px, angle), mul(py, size))));
  }
  if (flux) return (total(re) * by - total(im) * bx) / (bx * bx + by * by);
  const abx = ax * bx - ay * by;
  const aby = ax * by + ay * bx;
  return (total(re) * abx + total(im) * aby) / (abx * abx + aby * aby) - 1.5;
}

/** The same by multipoles. With w = 1 / z, p = (a w)² and q = (b w)² give the second and fourth moments m2 and m4. */
function farMean(zx: v128, zy: v128, square: v128, ax: v128, ay: v128, bx: v128, by: v128, flux: v128): v128 {
  const inverse = f64x2.div(f64x2.splat(1), square);
  const wx = mul(zx, inverse);
  const wy = mul(zy, inverse);
  const awx = add(mul(ax, wx), mul(ay, wy));
  const awy = sub(mul(ay, wx), mul(ax, wy));
  const bwx = add(mul(bx, wx), mul(by, wy));
  const bwy = sub(mul(by, wx), mul(bx, wy));
  const px = sub(mul(awx, awx), mul(awy, awy));
  const py = mul(add(awx, awx), awy);
  const qx = sub(mul(bwx, bwx), mul(bwy, bwy));
  const qy = mul(add(bwx, bwx), bwy);
  const m2x = times(add(px, qx), 1.0 / 12);
  const m4x = add(
    times(add(sub(mul(px, px), mul(py, py)), sub(mul(qx, qx), mul(qy, qy))), 1.0 / 80),
    times(sub(mul(px, qx), mul(py, qy)), 1.0 / 24),
  );
  const potential = sub(times(m2x, -0.5), times(m4x, 0.25));
  if (!v128.any_true(flux)) return potential;
  const my = add(
    add(times(add(py, qy), 1.0 / 12), times(add(mul(px, py), mul(qx, qy)), 1.0 / 40)),
    times(add(mul(px, qy), mul(py, qx)), 1.0 / 24),
  );
  const flow = f64x2.neg(add(add(awy, mul(awy, add(m2x, m4x))), mul(awx, my)));
  return v128.bitselect(flow, potential, flux);
}

/** One field of a panel, and of that `step` bytes on. */
function pairOf(panel: usize, step: usize, field: i32): v128 {
  return v128.load64_lane(at(panel + step, field), v128.load64_zero(at(panel, field)), 1);
}

/** Puts the exact mean in place of the multipoles' where the panels are `near`. */
function mended(
  mean: v128,
  near: v128,
  test: usize,
  testStep: usize,
  source: usize,
  sourceStep: usize,
  image: bool,
): v128 {
  if (i64x2.extract_lane(near, 0)) mean = f64x2.replace_lane(mean, 0, exactMean(test, source, image));
  if (i64x2.extract_lane(near, 1))
    mean = f64x2.replace_lane(mean, 1, exactMean(test + testStep, source + sourceStep, image));
  return mean;
}

/** Writes `count` entries from row i and column j on, for a unit charge over ε₀: `down` that column, or along that row. */
export function fillLine(out: usize, i: i32, j: i32, count: i32, down: bool): void {
  for (let k = 0; k < count; k += 2) {
    const test = at(panels, PANEL * (down ? i + k : i));
    const source = at(panels, PANEL * (down ? j : j + k));
    const step = at(0, k + 1 < count ? PANEL : 0);
    const testStep = down ? step : 0;
    const sourceStep = step - testStep;
    const ax = pairOf(test, testStep, 2);
    const ay = pairOf(test, testStep, 3);
    const bx = pairOf(source, sourceStep, 2);
    const by = pairOf(source, sourceStep, 3);
    const flux = f64x2.ne(pairOf(test, testStep, 5), f64x2.splat(0));
    const reach = times(add(pairOf(test, testStep, 4), pairOf(source, sourceStep, 4)), 0.5 * FAR);
    const zx = sub(pairOf(test, testStep, 0), pairOf(source, sourceStep, 0));
    const zy = sub(pairOf(test, testStep, 1), pairOf(source, sourceStep, 1));
    let square = add(mul(zx, zx), mul(zy, zy));
    let mean = inline.always(farMean(zx, zy, square, ax, ay, bx, by, flux));
    let near = f64x2.lt(square, mul(reach, reach));
    if (v128.any_true(near)) {
      mean = mended(mean, near, test, testStep, source, sourceStep, false);
      square = v128.bitselect(add(mul(ax, ax), mul(ay, ay)), square, f64x2.eq(square, f64x2.splat(0)));
    }
    let level = f64x2.splat(logRadius);
    if (!isNaN(mirror)) {
      const below = sub(
        add(pairOf(test, testStep, 1), pairOf(source, sourceStep, 1)),
        f64x2.splat(2 * mirror),
      );
      const image = add(mul(zx, zx), mul(below, below));
      let other = inline.always(farMean(zx, below, image, ax, ay, bx, f64x2.neg(by), flux));
      near = f64x2.lt(image, mul(reach, reach));
      if (v128.any_true(near)) other = mended(other, near, test, testStep, source, sourceStep, true);
      mean = sub(mean, other);
      square = f64x2.div(square, image);
      level = f64x2.splat(0);
    }
    if (!i64x2.all_true(flux))
      mean = v128.bitselect(mean, sub(sub(level, times(inline.always(logarithm(square)), 0.5)), mean), flux);
    mean = times(mean, 0.5 / Math.PI);
    if (step) v128.store(at(out, k), mean);
    else set(out, k, f64x2.extract_lane(mean, 0));
  }
}

function holdsFlux(i: i32): bool {
  return get(panels, PANEL * i + 5) !== 0;
}

/** A block of rows and columns. On the diagonal, half of the potentials are copied, since they are symmetric. */
export function fillInteractions(out: usize, firstRow: i32, rows: i32, firstCol: i32, cols: i32): void {
  for (let i = 0; i < rows; i++) {
    const known = firstRow === firstCol && !holdsFlux(firstRow + i) ? i : 0;
    for (let j = 0; j < cols;) {
      for (; j < known && !holdsFlux(firstCol + j); j++) set(out, i * cols + j, get(out, j * cols + i));
      const start = j;
      while (j < known && holdsFlux(firstCol + j)) j++;
      if (j >= known) j = cols;
      fillLine(at(out, i * cols + start), firstRow + i, firstCol + start, j - start, false);
    }
  }
}
