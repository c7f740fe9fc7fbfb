/** Whether a part's exact form and its poles and coefficients are still one model. */
import { largestDistance } from "../../numeric/complex-matrix.js";
import { orderOf } from "../../numeric/fractions.js";
import { logspace } from "../../numeric/grid.js";
import { sumBasis } from "../model/basis.js";
import { evaluateImmittance, type Immittance } from "./form.js";
import type { PoleResidue } from "./pole-residue.js";

/** A fit leaves them within about 1e-7 of each other in S. Beyond this, one of them has been changed. */
const AGREEMENT = 2e-3;
const POINTS = 24;

interface Both extends PoleResidue {
  readonly delays: readonly number[];
  readonly references: readonly number[];
  readonly band: readonly [number, number];
}

/** Whether the form has a shape that its functions can work on, as one that a program has put together may not. */
function isWhole({ branches, poles, coefficients }: Immittance, ports: number): boolean {
  const reachesReference = (_: unknown, m: number): boolean => {
    let node = m + 1;
    for (let steps = 0; steps < ports && node > 0; steps++) node = branches[node - 1]?.to;
    return node === 0;
  };
  const entries = (ports * (ports + 1)) / 2;
  return (
    branches.length === ports &&
    branches.every(reachesReference) &&
    coefficients.cols === entries &&
    coefficients.data.length === (orderOf(poles) + 1) * entries
  );
}

/** False if a program has changed the one and not the other. The poles and coefficients are then the model. */
export function agreesWithImmittance(model: Both, form: Immittance): boolean {
  const { references, band } = model;
  if (!isWhole(form, references.length)) return false;
  const frequencies = logspace(band[0] || band[1] / 1e4, band[1], POINTS);
  const omegas = frequencies.map((f) => 2 * Math.PI * f);
  const exact = evaluateImmittance(form, references, frequencies);
  return largestDistance(exact.s, sumBasis(model, model.coefficients, omegas, "sample")) <= AGREEMENT;
}
