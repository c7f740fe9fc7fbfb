/** The parameters of IEEE 802.3 Annex 93A, in SI units. The annex's symbol is given with each. */

/** A part of a package, on each wire of the pair. */
export type PackagePart =
  | { readonly kind: "shunt"; readonly capacitance: number }
  | { readonly kind: "series"; readonly inductance: number }
  | ({ readonly kind: "line"; readonly length: number; readonly impedance: number } & LineLoss);

/** γ = γ₀ + a₁ (1 + j) √f + a₂ (1 − j (2/π) ln(f / 1 GHz)) f + j 2π f τ, for each metre. */
export interface LineLoss {
  readonly gamma0: number;
  readonly a1: number;
  readonly a2: number;
  readonly tau: number;
}

export interface Device {
  /** R_d, on each wire. */
  readonly resistance: number;
  /** From the die to the board. A line's impedance is differential. */
  readonly parts: readonly PackagePart[];
}

export interface Transmitter extends Device {
  /** A_v, A_fe or A_ne: the peak differential voltage into a matched load. */
  readonly amplitude: number;
}

export type PathKind = "thru" | "fext" | "next";

/** One length of package. */
export interface PackageCase {
  readonly transmitters: Readonly<Record<PathKind, Transmitter>>;
  readonly receiver: Device;
  /** SNR_TX, in dB. */
  readonly transmitterSnr: number;
}

export interface ComSettings {
  /** f_b, in baud. */
  readonly symbolRate: number;
  /** f_min and Δf: the highest start and widest step that data may have. */
  readonly lowestFrequency: number;
  readonly frequencyStep: number;
  /** M */
  readonly samplesPerSymbol: number;
  /** L and R_LM. */
  readonly levels: number;
  readonly levelMismatch: number;
  /** R_0, of each wire. */
  readonly reference: number;
  /** The ports of the transmitter's positive and negative wire, then the receiver's. */
  readonly portOrder: readonly number[];
  /** T_r, from 20 to 80 %, if the transmitter has a Gaussian filter. */
  readonly riseTime?: number;
  /** f_r, in Hz. */
  readonly receiverBandwidth: number;
  readonly ffe: {
    /** The values to try for each c(i) before the main tap, earliest first, and for each after it. */
    readonly before: readonly (readonly number[])[];
    readonly after: readonly (readonly number[])[];
    /** The least c(0). */
    readonly leastMain: number;
  };
  readonly ctle: {
    /** The values of g_DC to try, in dB; f_z; f_p1 and f_p2. */
    readonly gains: readonly number[];
    readonly zero: number;
    readonly poles: readonly [number, number];
    /** The values of g_DC2 to try, in dB, and f_LF. */
    readonly low?: { readonly gains: readonly number[]; readonly corner: number };
  };
  /** b_min and b_max of each of the N_b taps, as parts of the main cursor. */
  readonly dfe: readonly { readonly least: number; readonly most: number }[];
  /** σ_RJ and A_DD, in unit intervals. */
  readonly randomJitter: number;
  readonly dualDiracJitter: number;
  /** η₀, one-sided, in V²/Hz. */
  readonly noiseDensity: number;
  /** DER₀ */
  readonly errorRatio: number;
  /** The least COM that passes, in dB. */
  readonly threshold: number;
  readonly cases: readonly PackageCase[];
}
