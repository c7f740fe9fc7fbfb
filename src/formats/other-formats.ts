/** Files that people give by mistake, known by how they start, so that the error can say what they are. */
import { InputError } from "../common/errors.js";

const EXPORT = "Export a Touchstone file from the program that made it.";
const DOWNLOAD = "Download the file itself.";

type Signature = readonly [start: RegExp, name: string, advice: string];

/* eslint-disable no-control-regex */
/** Matched against the first bytes, each as one character. */
const BINARY: readonly Signature[] = [
  [/^PK\x03\x04/, "a zip archive or a spreadsheet", "Unpack it, or export a Touchstone file."],
  [/^(7z\xbc\xaf|Rar!|\xfd7zXZ|BZh\d1AY|\x28\xb5\x2f\xfd)|^[^]{257}ustar/, "an archive", "Unpack it first."],
  [/^\xd0\xcf\x11\xe0/, "an Office or Altium document", EXPORT],
  [/^MATLAB \d\.\d MAT-file/, "a MATLAB file", EXPORT],
  [/^\x89HDF/, "an HDF5 file", EXPORT],
  [/^%PDF-/, "a PDF document", "Ask its maker for a Touchstone file."],
  [/^(\x89PNG|\xff\xd8\xff)/, "a picture", EXPORT],
];
/* eslint-enable no-control-regex */

const TEXT: readonly Signature[] = [
  [/^version https:\/\/git-lfs/, "a Git LFS pointer", 'Fetch the file with "git lfs pull".'],
  [/^\s*<(!doctype html|html)\b/i, "a web page", DOWNLOAD],
  [/^\s*<Qucs Dataset/, "a Qucs dataset", EXPORT],
  [/^\s*<[?\w]/, "an XML file", EXPORT],
  [/^(%FS[LT][AI]X|G04 )/m, "a Gerber file", "Give the KiCad board, or describe its traces in a line file."],
  [/^Title:.*\n[^]*^Plotname:/m, "a SPICE raw file", "Give the subcircuit, or its S-parameters."],
  [/^\s*BEGIN\s+(ACDATA|\w*BLOCK\w*|DSCRDATA)\b|^\s*VAR\s+\S+\s*=/im, "an MDIF file", EXPORT],
  [/^\s*BEGIN_HEADER\b/m, "an IC-CAP MDM file", EXPORT],
  [/^\s*(simulator lang=spectre|subckt\s)/m, "a Spectre netlist", "Export it as SPICE."],
  [/^Version \d.*\nS(HEET|ymbolType) /, "an LTspice drawing", "Export its netlist, as a subcircuit."],
  [/\|S\[\d+\]\[\d+\]\| \(dB\)/, "Palace's CSV table of S-parameters", "Convert it to a Touchstone file."],
  [/^[\s"]*f(req\w*)?\b[^\n]*[,;\t][^\n]*\bS[[(]?\d/im, "a CSV table of S-parameters", EXPORT],
  [/^[\s"]*time\b[^\n]*[,;\t]/im, "a CSV table of waveforms", "Give the channel's S-parameters."],
];

/** Files that nutl reads, but not as a channel. */
const MISPLACED: readonly (readonly [RegExp, string])[] = [
  [
    /^[ \t]*\.model\s+\S+\s+w\b/im,
    'this is a W-element model, which has no length. Name it in a line file, as "rlgc: { file }".',
  ],
  [
    /^[ \t]*\[IBIS[ _]Ver\]/im,
    'this is an IBIS file, which holds buffers and no channel. "nutl ibis" lists them, to use as a driver or receiver.',
  ],
];

function refusal(signatures: readonly Signature[], start: string): InputError | undefined {
  const [, name, advice] = signatures.find(([pattern]) => pattern.test(start)) ?? [];
  return name
    ? new InputError("other-format", `this looks like ${name}, which nutl does not read. ${advice}`)
    : undefined;
}

export function otherBinaryFormat(bytes: Uint8Array): InputError | undefined {
  return refusal(BINARY, String.fromCharCode(...bytes.subarray(0, 270)));
}

/** For text that a reader has refused. */
export function otherTextFormat(text: string): InputError | undefined {
  const [, found] = MISPLACED.find(([pattern]) => pattern.test(text)) ?? [];
  if (found) return new InputError("other-format", found);
  return refusal(TEXT, text.slice(0, 8000));
}
