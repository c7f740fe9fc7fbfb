/** Modified Bessel functions of order zero, for complex arguments with Re z ≥ 0. */
import {
  abs,
  add,
  type Complex,
  complex,
  div,
  log,
  mul,
  polar,
  sqrt,
  sub,
  times,
} from "../../numeric/complex.js";

const EULER = 0.5772156649015329;
/** Here the series has lost about as many digits as the asymptotic expansion can give: each leaves 1e-9 or less. */
const ASYMPTOTIC_FROM = 10;

/** Σ (z²/4)ᵏ / k!², and the same with each term times the harmonic number Hₖ. */
function series(z: Complex): { plain: Complex; harmonic: Complex } {
  const quarter = times(mul(z, z), 0.25);
  let [term, plain, harmonic] = [complex(1), complex(1), complex(0)];
  for (let k = 1, h = 1; abs(term) > 1e-17 * abs(plain); h += 1 / ++k) {
    term = times(mul(term, quarter), 1 / (k * k));
    plain = add(plain, term);
    harmonic = add(harmonic, times(term, h));
  }
  return { plain, harmonic };
}

export function besselI0(z: Complex): Complex {
  return series(z).plain;
}

/** z is not zero. */
export function besselK0(z: Complex): Complex {
  if (abs(z) < ASYMPTOTIC_FROM) {
    const { plain, harmonic } = series(z);
    return sub(harmonic, mul(add(log(times(z, 0.5)), complex(EULER)), plain));
  }
  let [term, total] = [complex(1), complex(1)];
  for (let k = 1; k < 2 * ASYMPTOTIC_FROM; k++) {
    term = div(times(term, -((2 * k - 1) ** 2) / (8 * k)), z);
    total = add(total, term);
  }
  return mul(mul(total, polar(Math.exp(-z.re), -z.im)), sqrt(div(complex(Math.PI / 2), z)));
}
