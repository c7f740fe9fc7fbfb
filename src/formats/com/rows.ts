/** The rows of a COM sheet that are not settings, and access to those that are. */
import { InputError } from "../../common/errors.js";
import { quote } from "../../common/text.js";
import { errorAt } from "../text.js";
import { keyOf, matrixOf, type Row, rowsOf } from "./sheet.js";

const keysOf = (names: string): string[] => names.split(",").map(keyOf);

/** Rows that cannot change COM: output, other figures (ERL, TDR, ICN), and the details of features that must be off. */
const IDLE = new Set(
  keysOf(`DIAGNOSTICS, DISPLAY_WINDOW, Display frequency domain, CSV_REPORT, RESULT_DIR, RUNTAG, SAVE_FIGURES,
    SAVE_FIGURE_to_CSV, SAVE_CONFIG2MAT, BREAD_CRUMBS, COM_CONTRIBUTION, PLOT_CM, Local Search,
    TDR, ERL, ERL_ONLY, ERL Pass threshold, TR_TDR, N, N_bx, beta_x, rho_x, fixture delay time, TDR_W_TXPKG,
    TDR_Butterworth, Tukey_Window, Z_t, f_v, f_f, f_n, f_2, A_ft, A_nt, Sigma BBN step,
    board_tl_tau, board_tl_gamma0_a1_a2, board_Z_c, z_bp (TX), z_bp (NEXT), z_bp (FEXT), z_bp (RX), C_0, C_1,
    N_bf, N_f, bmaxg, B_float_RSS_MAX, N_tail_start`),
);

/** Rows that are computed at one value only, and what any other value asks for. */
const FIXED = new Map(
  (
    [
      ["Include PCB", 0, "a board added to the channel"],
      ["RX_CALIBRATION", 0, "the calibration of a receiver test"],
      ["N_bg", 0, "floating DFE taps"],
      ["AC_CM_RMS", 0, "common-mode noise"],
      ["IDEAL_TX_TERM", 0, "an ideal transmitter"],
      ["IDEAL_RX_TERM", 0, "an ideal receiver"],
      ["T_r_meas_point", 0, "a rise time measured beyond the package"],
      ["INC_PACKAGE", 1, "a link without packages"],
      ["INCLUDE_CTLE", 1, "a link without a CTLE"],
      ["INCLUDE_TX_RX_FILTER", 1, "a link without filters"],
    ] as const
  ).map(([name, value, feature]) => [keyOf(name), { value, feature }]),
);

/** What a value must be, and how a message says so. */
export interface Range {
  readonly holds: (value: number) => boolean;
  readonly text: string;
}

export const between = (least: number, most: number): Range => ({
  holds: (value) => value >= least && value <= most,
  text: `from ${least} to ${most}`,
});

export const wholeBetween = (least: number, most: number): Range => ({
  holds: (value) => Number.isInteger(value) && value >= least && value <= most,
  text: `whole, from ${least} to ${most}`,
});

/** A sheet that notes which rows were read, so that one that nothing reads can be refused. */
export class Sheet {
  private readonly rows = new Map<string, Row>();
  private readonly unread = new Set<string>();

  constructor(
    text: string,
    readonly file: string,
  ) {
    const isKnown = (key: string): boolean =>
      IDLE.has(key) || FIXED.has(key) || /^(f_b|package_|[zc]_p|der_0)/.test(key);
    for (const row of rowsOf(text, file, isKnown)) {
      const key = keyOf(row.name);
      if (IDLE.has(key)) continue;
      const earlier = this.rows.get(key);
      if (earlier && earlier.text !== row.text)
        throw this.errorIn(row, `line ${earlier.line} gives another value. Keep one`);
      this.rows.set(key, row);
      this.unread.add(key);
    }
    for (const [key, { value, feature }] of FIXED) {
      if (this.has(key) && this.list(key, between(-Infinity, Infinity)).some((own) => own !== value))
        throw this.error(
          key,
          `that asks for ${feature}, which nutl does not compute. Set it to ${value} to do without`,
          "unsupported",
        );
    }
  }

  private errorIn({ name, text, line }: Row, advice: string, code = "bad-sheet"): InputError {
    return errorAt(this.file, line, code, `the row ${quote(name)} is ${quote(text)}: ${advice}.`);
  }

  error(name: string, advice: string, code?: string): InputError {
    return this.errorIn(this.rows.get(keyOf(name)) as Row, advice, code);
  }

  has(name: string): boolean {
    return this.rows.has(keyOf(name));
  }

  matrix(name: string, range: Range): number[][] {
    const row = this.rows.get(keyOf(name));
    if (!row)
      throw new InputError(
        "bad-sheet",
        `${this.file}: there is no row "${name}" with a value beside it. Add it.`,
      );
    this.unread.delete(keyOf(name));
    let matrix: number[][];
    try {
      matrix = matrixOf(row.text);
    } catch (error) {
      throw error instanceof InputError ? this.errorIn(row, error.message) : error;
    }
    if (!matrix.flat().every(range.holds))
      throw this.errorIn(row, `its values must be ${range.text}. Check the unit`);
    return matrix;
  }

  /** With a `count`, one value stands for that many equal ones. */
  list(name: string, range: Range, count?: number): number[] {
    const values = this.matrix(name, range).flat();
    if (count === undefined || values.length === count) return values;
    if (values.length === 1) return new Array<number>(count).fill(values[0]);
    throw this.error(
      name,
      `nutl takes ${count === 1 ? "one value" : `one value or ${count}`} here, not ${values.length}`,
    );
  }

  number(name: string, range: Range, otherwise?: number): number {
    return otherwise !== undefined && !this.has(name) ? otherwise : this.list(name, range, 1)[0];
  }

  refuseUnread(): void {
    for (const key of this.unread)
      throw this.error(
        key,
        "nutl does not know it, and it may change COM. Remove it to do without",
        "unsupported",
      );
  }
}
