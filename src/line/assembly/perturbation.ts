/** One section as a perturbation of its nominal line. */
import { mark, rewind } from "../../numeric/assembly/memory";
import { terminate } from "./boundary";
import { findModes } from "./modes";
import { setPanels, tabulateDeviations, tabulatePhases } from "./panels";
import { repeatSeries } from "./periods";
import { cascade } from "./scattering";
import { expandTwice, fitsInRange } from "./second-order";
import { DIVERGED, expandSeries } from "./series";
import { assemble, matrices, SERIES, SHUNT } from "./terms";

const NO_MODES = -1;

/**
 * Joins a section to the S in `total`, and returns the order used, or NO_MODES or DIVERGED having done nothing.
 *
 * With a `tolerance` of zero the series of the terminated section is cut after `order`, as in the thesis. Otherwise
 * terms are added until two in a row sum to less than it, up to `order`, and the ends are applied exactly.
 *
 * @param weights - Those of the terms at each node.
 * @param nominal - Those of the nominal line.
 * @param periods - The section is this many copies of what the panels cover. Only a cut series may have several.
 */
export function perturb(
  total: usize,
  panels: usize,
  count: i32,
  weights: usize,
  nominal: usize,
  order: i32,
  tolerance: f64,
  periods: i32,
): i32 {
  const position = mark();
  setPanels(panels, count);
  const z = matrices(1),
    y = matrices(1),
    gamma = matrices(1),
    tv = matrices(1),
    ti = matrices(1);
  assemble(z, SERIES, nominal, 1);
  assemble(y, SHUNT, nominal, 1);
  // What the modes leave undone joins the perturbation, so a converging series can do with rough ones.
  if (!findModes(z, y, gamma, tv, ti, tolerance > 0 ? 1e-5 : 1e-13)) {
    rewind(position);
    return NO_MODES;
  }
  tabulatePhases(gamma);
  tabulateDeviations(weights, gamma, tv, ti);
  const series = matrices(4 * (order + 1)),
    s = matrices(4);
  let used = order;
  if (order === 2 && tolerance === 0 && fitsInRange(gamma)) expandTwice(series);
  else used = expandSeries(series, order, tolerance);
  if (used !== DIVERGED) {
    if (periods > 1) repeatSeries(series, order + 1, periods);
    terminate(s, series, tolerance === 0 ? order + 1 : 1, tv, ti);
    cascade(total, s);
  }
  rewind(position);
  return used;
}
