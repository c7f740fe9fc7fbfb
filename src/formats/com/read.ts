/** The settings of a COM sheet, from its units (GHz, nF, nH, mm, ns) to SI. */
import { InputError } from "../../common/errors.js";
import { range, sum } from "../../numeric/grid.js";
import type { ComSettings, Device, PackageCase, PackagePart } from "../../signal/com/settings.js";
import { between, Sheet, wholeBetween } from "./rows.js";

const GIGAHERTZ = between(1e-3, 1e3);
const DECIBELS = between(-60, 20);
const OHMS = between(1, 1000);
const FLAG = wholeBetween(0, 1);
/** Transmitter taps reach this many symbols either side of the main one. */
const MOST_TAPS = 6;
/** The search then takes a few minutes. */
const MOST_SETTINGS = 3e7;
/** Of a pulse response: 32 MB each. */
const MOST_SAMPLES = 4e6;

function ffeOf(sheet: Sheet): ComSettings["ffe"] {
  const side = (sign: number): number[][] => {
    const names = range(MOST_TAPS).map((i) => `c(${sign * (i + 1)})`);
    return names
      .slice(0, names.findLastIndex((name) => sheet.has(name)) + 1)
      .map((name) => (sheet.has(name) ? sheet.list(name, between(-1, 1)) : [0]));
  };
  const ffe = { before: side(-1).reverse(), after: side(1), leastMain: sheet.number("c(0)", between(0, 1)) };
  const leastSides = sum([...ffe.before, ...ffe.after].map((values) => Math.min(...values.map(Math.abs))));
  if (1 - leastSides < ffe.leastMain - 1e-9)
    throw sheet.error("c(0)", "no setting of the other taps leaves that much. Lower it");
  return ffe;
}

function ctleOf(sheet: Sheet): ComSettings["ctle"] {
  const hertz = (name: string): number => 1e9 * sheet.number(name, GIGAHERTZ);
  const hasLow = sheet.has("g_DC_HP") || sheet.has("f_HP_PZ");
  return {
    gains: sheet.list("g_DC", DECIBELS),
    zero: hertz("f_z"),
    poles: [hertz("f_p1"), hertz("f_p2")],
    low: hasLow ? { gains: sheet.list("g_DC_HP", DECIBELS), corner: hertz("f_HP_PZ") } : undefined,
  };
}

function dfeOf(sheet: Sheet): ComSettings["dfe"] {
  const count = sheet.number("N_b", wholeBetween(0, 200));
  const limits = (name: string): number[] =>
    [
      sheet.number(`${name}(1)`, between(-10, 10)),
      // With one tap or none, the row for the later ones is only checked.
      ...(count > 1 || sheet.has(`${name}(2..N_b)`)
        ? sheet.list(`${name}(2..N_b)`, between(-10, 10), count > 1 ? count - 1 : undefined)
        : []),
    ].slice(0, count);
  const most = limits("b_max");
  const least = sheet.has("b_min(1)") ? limits("b_min") : most.map((limit) => -limit);
  const crossed = most.findIndex((limit, i) => limit < least[i]);
  if (crossed >= 0)
    throw sheet.error(
      crossed === 0 ? "b_max(1)" : "b_max(2..N_b)",
      "it is below the tap's least value. Raise it",
    );
  return most.map((limit, i) => ({ least: least[i], most: limit }));
}

function casesOf(sheet: Sheet): PackageCase[] {
  const ends = (name: string, most: number): number[] =>
    sheet.list(name, between(0, most), 2).map((value) => 1e-9 * value);
  const [die, pad] = [ends("C_d", 0.01), ends("C_p", 0.01)];
  const [coil, bump] = [
    sheet.has("L_s") ? ends("L_s", 10) : [0, 0],
    sheet.has("C_b") ? ends("C_b", 0.01) : [0, 0],
  ];
  const resistances = sheet.list("R_d", OHMS, 2);
  const [gamma0, a1, a2] = sheet.list("package_tl_gamma0_a1_a2", between(0, 1), 3);
  const tau = 1e-6 * sheet.number("package_tl_tau", between(0, 0.1));
  const loss = { gamma0: 1e3 * gamma0, a1: (1e3 * a1) / Math.sqrt(1e9), a2: 1e-6 * a2, tau };
  // Lengths and impedances have a row for each stretch of line. Their columns are the cases, and the two ends.
  const impedances = sheet.matrix("package_Z_c", OHMS);
  if (impedances[0].length > 2)
    throw sheet.error("package_Z_c", "give each row one value, or one for each end");
  const count = sheet.matrix("z_p (TX)", between(0, 1000))[0].length;
  const device = (name: string, end: number, index: number): Device => {
    const lengths = sheet.matrix(name, between(0, 1000));
    if (lengths.length !== impedances.length || lengths[0].length !== count)
      throw sheet.error(name, "give a row for each row of package_Z_c, and a column for each case");
    const lines = lengths.map((row, k): PackagePart => {
      return {
        kind: "line",
        length: 1e-3 * row[index],
        impedance: impedances[k][end] ?? impedances[k][0],
        ...loss,
      };
    });
    const parts: PackagePart[] = [
      { kind: "shunt", capacitance: die[end] },
      { kind: "series", inductance: coil[end] },
      { kind: "shunt", capacitance: bump[end] },
      ...lines,
      { kind: "shunt", capacitance: pad[end] },
    ];
    return { resistance: resistances[end], parts };
  };
  return sheet.list("z_p select", wholeBetween(1, count)).map((selected) => {
    const index = selected - 1;
    const volts = (name: string): number => sheet.list(name, between(0, 10), count)[index];
    return {
      transmitters: {
        thru: { ...device("z_p (TX)", 0, index), amplitude: volts("A_v") },
        fext: { ...device("z_p (FEXT)", 0, index), amplitude: volts("A_fe") },
        next: { ...device("z_p (NEXT)", 0, index), amplitude: volts("A_ne") },
      },
      receiver: device("z_p (RX)", 1, index),
      transmitterSnr: sheet.list("SNR_TX", between(0, 1000), count)[index],
    };
  });
}

/** Sheets from before the transmitter's filter joined the annex have a T_r that only receiver tests use. */
function riseTimeOf(sheet: Sheet): number | undefined {
  const switches = ["FORCE_TR", "T_r_filter_type"].map((name) => sheet.number(name, FLAG, 0));
  const riseTime = 1e-9 * sheet.number("T_r", between(0, 1), switches.includes(1) ? undefined : 0);
  return switches.includes(1) ? riseTime : undefined;
}

function portOrderOf(sheet: Sheet): number[] {
  if (!sheet.has("Port Order")) return [1, 3, 2, 4];
  const order = sheet.list("Port Order", wholeBetween(1, 4), 4);
  if (new Set(order).size < 4) throw sheet.error("Port Order", "name each of the four ports once");
  return order;
}

function checkSize(
  sheet: Sheet,
  { ffe, ctle, cases, symbolRate, frequencyStep, samplesPerSymbol }: ComSettings,
): void {
  const lists = [...ffe.before, ...ffe.after, ctle.gains, ctle.low?.gains ?? [0], cases];
  const count = lists.reduce((product, { length }) => product * length, 1);
  if (count > MOST_SETTINGS)
    throw new InputError(
      "too-large",
      `${sheet.file}: it has ${count} settings of the equalisers, and the limit is ${MOST_SETTINGS}. Use coarser steps.`,
    );
  const symbols = symbolRate / frequencyStep;
  if (symbols * samplesPerSymbol > MOST_SAMPLES)
    throw sheet.error(
      "Delta_f",
      `a pulse would have over ${MOST_SAMPLES} samples. Raise it, or lower M`,
      "too-large",
    );
  if (symbols < 250) throw sheet.error("Delta_f", "a pulse would last under 250 symbols. Lower it");
}

export function parseComSheet(text: string, file: string): ComSettings {
  const sheet = new Sheet(text, file);
  const symbolRate = 1e9 * sheet.number("f_b", GIGAHERTZ);
  const settings: ComSettings = {
    symbolRate,
    lowestFrequency: 1e9 * sheet.number("f_min", between(0, 10)),
    frequencyStep: 1e9 * sheet.number("Delta_f", between(1e-4, 1)),
    samplesPerSymbol: sheet.number("M", wholeBetween(8, 256)),
    levels: sheet.number("L", wholeBetween(2, 16)),
    levelMismatch: sheet.number("R_LM", between(0.1, 1)),
    reference: sheet.number("R_0", OHMS),
    portOrder: portOrderOf(sheet),
    riseTime: riseTimeOf(sheet),
    receiverBandwidth: symbolRate * sheet.number("f_r", between(0.1, 10)),
    ffe: ffeOf(sheet),
    ctle: ctleOf(sheet),
    dfe: dfeOf(sheet),
    randomJitter: sheet.number("sigma_RJ", between(0, 0.5)),
    dualDiracJitter: sheet.number("A_DD", between(0, 0.5)),
    noiseDensity: 1e-9 * sheet.number("eta_0", between(0, 1)),
    errorRatio: sheet.number("DER_0", between(1e-20, 0.1)),
    threshold: sheet.number("COM Pass threshold", between(-20, 60)),
    cases: casesOf(sheet),
  };
  sheet.refuseUnread();
  checkSize(sheet, settings);
  return settings;
}
