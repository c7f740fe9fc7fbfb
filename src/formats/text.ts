/** The one place where a file's bytes become text. */
import { InputError } from "../common/errors.js";
import { otherBinaryFormat } from "./other-formats.js";

/** The largest file of each kind that is read, in bytes. */
export const SIZE_LIMITS = { data: 500e6, description: 5e6 };

/** UTF-16 without a byte-order mark shows as a zero in every other byte of plain text. */
function wideEncoding(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  const head = bytes.subarray(0, 400);
  const zerosAt = (parity: number): number => head.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  if (zerosAt(1) > head.length / 3) return "utf-16le";
  return zerosAt(0) > head.length / 3 ? "utf-16be" : undefined;
}

/** Reads UTF-8 or UTF-16, with or without a byte-order mark, and anything else as Windows-1252. Lines end in \n. */
export function decodeText(bytes: Uint8Array): string {
  const other = otherBinaryFormat(bytes);
  if (other) throw other;
  let text: string;
  try {
    text = new TextDecoder(wideEncoding(bytes) ?? "utf-8", { fatal: true }).decode(bytes);
  } catch {
    if (wideEncoding(bytes))
      throw new InputError("bad-encoding", "the file is UTF-16, but is damaged or cut short. Save it again.");
    const marked = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
    text = new TextDecoder("windows-1252").decode(bytes.subarray(marked ? 3 : 0));
  }
  // DOS ended files with a control-Z, and some instruments pad them with zeros.
  let end = text.length;
  while (end > 0 && (text.charCodeAt(end - 1) === 0x1a || text.charCodeAt(end - 1) === 0)) end--;
  text = text.slice(0, end);
  if (text.includes("\0")) throw new InputError("bad-encoding", "the file is not text. Save it as UTF-8.");
  return normaliseLines(text);
}

export function normaliseLines(text: string): string {
  const bare = text.startsWith("\uFEFF") ? text.slice(1) : text;
  return bare.includes("\r") ? bare.replace(/\r+\n|\r/g, "\n") : bare;
}

/** An error at a line of a file, counted from 1. */
export function errorAt(file: string, line: number, code: string, message: string): InputError {
  return new InputError(code, `${file}:${line}: ${message}`);
}
