import { InputError } from "../../common/errors.js";
import { cholesky } from "../../numeric/factor.js";
import { addTo, identity, maxAbs } from "../../numeric/matrix.js";
import { type Rlgc, RLGC_KEYS } from "./rlgc.js";

/** Solvers leave errors of about this part of the diagonal in entries that should be zero. */
const ROUND_OFF = 1e-3;

/** Refuses matrices that no passive line has. @param where - Ends the message's statement. */
export function validateRlgc(rlgc: Rlgc, where = "", keys: readonly (keyof Rlgc)[] = RLGC_KEYS): void {
  const n = rlgc.L.rows;
  for (const key of keys) {
    const matrix = rlgc[key];
    const size = maxAbs(matrix.data);
    const stores = key === "L" || key === "C";
    if (!cholesky(stores ? matrix : addTo(identity(n), matrix, 1 / (ROUND_OFF * size || 1)))) {
      throw new InputError(
        "not-passive",
        `${key} is not positive ${stores ? "definite" : "semidefinite"}${where}, so the line would give out energy. Check its signs, and that self terms outweigh mutual ones.`,
      );
    }
    if (key === "C" && matrix.data.some((value, k) => k % (n + 1) !== 0 && value > 10 * ROUND_OFF * size)) {
      throw new InputError(
        "not-maxwell",
        `C has a positive mutual term${where}. Give it in Maxwell form: total capacitance on the diagonal, and mutual terms negative.`,
      );
    }
  }
}
