/** The two parts of a complex logarithm, of two numbers at once. Each is good to a few units in the last place. */

const ODD_RECIPROCALS = memory.data<f64>([
  1.0, 1.0 / 3, 1.0 / 5, 1.0 / 7, 1.0 / 9, 1.0 / 11, 1.0 / 13, 1.0 / 15, 1.0 / 17, 1.0 / 19, 1.0 / 21,
]); // prettier-ignore

function term(k: i32, u: v128, higher: v128): v128 {
  return f64x2.add(v128.load64_splat(ODD_RECIPROCALS + 8 * k), f64x2.mul(u, higher));
}

/** Σ uᵏ / (2k + 1), which is atanh t / t for u = t², and atan t / t for u = −t². Eleven terms serve for |t| < 0.2. */
function oddSeries(u: v128): v128 {
  const v = f64x2.mul(u, u);
  const even = term(
    0,
    v,
    term(2, v, term(4, v, term(6, v, term(8, v, v128.load64_splat(ODD_RECIPROCALS, 80))))),
  );
  const odd = term(1, v, term(3, v, term(5, v, term(7, v, v128.load64_splat(ODD_RECIPROCALS, 72)))));
  return f64x2.add(even, f64x2.mul(u, odd));
}

/** The bits of 1 less those of √½; a mask for the fraction; the bits of √½; and those of 2⁵². Each is two words, low first. */
const BITS = memory.data<u32>(
  [0x9980c433, 0x00095f61, 0xffffffff, 0x000fffff, 0x667f3bcd, 0x3fe6a09e, 0x00000000, 0x43300000],
  8,
);
const VALUES = memory.data<f64>([4503599627370496.0 + 1023, Math.LN2]);

/** ln x for a positive normal x. With x = 2ᵏ m and m within a factor √2 of 1, ln m = 2 atanh((m − 1) / (m + 1)). */
export function logarithm(x: v128): v128 {
  const bits = i64x2.add(x, v128.load64_splat(BITS));
  const m = i64x2.add(v128.and(bits, v128.load64_splat(BITS, 8)), v128.load64_splat(BITS, 16));
  // The biased exponent, put in the last bits of 2⁵², is added to it.
  const k = f64x2.sub(v128.or(i64x2.shr_u(bits, 52), v128.load64_splat(BITS, 24)), v128.load64_splat(VALUES));
  const one = v128.load64_splat(ODD_RECIPROCALS);
  const t = f64x2.div(f64x2.sub(m, one), f64x2.add(m, one));
  const series = inline.always(oddSeries(f64x2.mul(t, t)));
  return f64x2.add(f64x2.mul(k, v128.load64_splat(VALUES, 8)), f64x2.mul(f64x2.add(t, t), series));
}

/** The tangents of π / 16, π / 8 and 3π / 16, and then π / 8, π / 2 and π. */
const ANGLES = memory.data<f64>([
  0.198912367379658, 0.41421356237309503, 0.6681786379192989, Math.PI / 8, Math.PI / 2, Math.PI,
]); // prettier-ignore

/** The angle of x + jy. It is folded into the first octant, and measured from the nearest multiple of π / 8. */
export function angleOf(x: v128, y: v128): v128 {
  const steep = f64x2.gt(f64x2.abs(y), f64x2.abs(x));
  const rise = v128.bitselect(f64x2.abs(x), f64x2.abs(y), steep);
  const run = v128.bitselect(f64x2.abs(y), f64x2.abs(x), steep);
  const past1 = f64x2.gt(rise, f64x2.mul(run, v128.load64_splat(ANGLES)));
  const past3 = f64x2.gt(rise, f64x2.mul(run, v128.load64_splat(ANGLES, 16)));
  const slope = v128.bitselect(
    v128.load64_splat(ODD_RECIPROCALS),
    v128.and(v128.load64_splat(ANGLES, 8), past1),
    past3,
  );
  const eighth = v128.load64_splat(ANGLES, 24);
  const t = f64x2.div(f64x2.sub(rise, f64x2.mul(slope, run)), f64x2.add(run, f64x2.mul(slope, rise)));
  let angle = f64x2.mul(t, inline.always(oddSeries(f64x2.neg(f64x2.mul(t, t)))));
  angle = f64x2.add(angle, f64x2.add(v128.and(eighth, past1), v128.and(eighth, past3)));
  angle = v128.bitselect(f64x2.sub(v128.load64_splat(ANGLES, 32), angle), angle, steep);
  angle = v128.bitselect(f64x2.sub(v128.load64_splat(ANGLES, 40), angle), angle, f64x2.lt(x, f64x2.splat(0)));
  return v128.or(angle, v128.xor(y, f64x2.abs(y)));
}
