import type { Warning } from "../../common/errors.js";
import type { RlgcModel } from "../../field/rlgc/rlgc.js";

export interface WElement {
  readonly model: RlgcModel;
  /** The frequency in Hz above which a table's last values are held. */
  readonly top: number;
  readonly warnings: readonly Warning[];
}
