/** Reading and writing files. Outputs appear whole or not at all, and never replace an input. */
import {
  type BigIntStats,
  closeSync,
  mkdirSync,
  openSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { constants } from "node:os";
import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import { gunzipSync } from "node:zlib";
import { InputError, locate } from "../common/errors.js";
import { decodeText, SIZE_LIMITS } from "../formats/text.js";

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file or folder. Check the path",
  EACCES: "permission is denied. Check its owner and mode",
  EPERM: "permission is denied. Check its owner and mode",
  EISDIR: "it is a folder. Name a file",
  ENOTDIR: "part of its path is a file, where a folder is needed",
  EEXIST: "part of its path is a file, where a folder is needed",
  ENOSPC: "the disk is full. Free some space, or write elsewhere",
  EDQUOT: "your disk quota is used up. Free some space, or write elsewhere",
  EFBIG: "the file would pass the largest size that is allowed here",
  EROFS: "the disk is read-only. Choose another place",
};

/** Why the system refused, in words. Node has no name for EDQUOT, so that goes by its number. */
export function reasonOf({ code = "", errno, message }: NodeJS.ErrnoException): string {
  return REASONS[errno === -constants.errno.EDQUOT ? "EDQUOT" : code] ?? message;
}

/** Runs a file operation, and turns the system's refusal into an input error. */
export function accessing<T>(verb: "read" | "write", path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    const refusal = error as NodeJS.ErrnoException;
    if (error instanceof InputError || !refusal.code) throw error;
    throw new InputError(`cannot-${verb}`, `cannot ${verb} ${path}: ${reasonOf(refusal)}.`);
  }
}

/** A path written in a file, which is relative to that file, with either kind of slash. */
export function beside(file: string, name: string): string {
  const path = name.replaceAll("\\", "/");
  return isAbsolute(path) ? path : join(dirname(file), path);
}

/** A gzipped file's content, known by its first two bytes (RFC 1952), or any other file as it is. */
function unzipped(bytes: Uint8Array, limit: number): Uint8Array {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  try {
    return gunzipSync(bytes, { maxOutputLength: limit });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ERR_BUFFER_TOO_LARGE")
      throw new InputError(
        "too-large",
        `it unpacks to over the limit of ${limit / 1e6} MB. Export fewer points.`,
      );
    throw new InputError("bad-encoding", "the file is gzipped, but is damaged or cut short. Copy it again.");
  }
}

export function readText(path: string, limit = SIZE_LIMITS.data): string {
  const bytes = accessing("read", path, () => {
    const stats = statSync(path);
    if (stats.size > limit)
      throw new InputError(
        "too-large",
        `${path}: it is ${Math.round(stats.size / 1e6)} MB, and the limit is ${limit / 1e6} MB. Export fewer points.`,
      );
    if (stats.isCharacterDevice() || stats.isBlockDevice())
      throw new InputError("cannot-read", `cannot read ${path}: it is a device. Name a file.`);
    return readFileSync(path);
  });
  return locate(path, () => decodeText(unzipped(bytes, limit)));
}

/** NTFS numbers its files with 64 bits, and as doubles two neighbours can be equal. */
function statOf(path: string): BigIntStats | undefined {
  try {
    return statSync(path, { bigint: true });
  } catch {
    return undefined;
  }
}

/** Whether two paths are one file, also through links. */
export function sameFile(a: string, b: string): boolean {
  const [first, second] = [statOf(a), statOf(b)];
  // Some network file systems number every file 0.
  return first?.ino && second?.ino
    ? first.dev === second.dev && first.ino === second.ino && first.isFile()
    : resolve(a) === resolve(b);
}

/** Refuses, before any work is done, outputs that are folders, inputs or each other. */
export function checkOutputs(outputs: readonly (string | undefined)[], inputs: readonly string[]): void {
  const paths = outputs.filter((path) => path !== undefined);
  paths.forEach((path, i) => {
    if (path === "" || statOf(path)?.isDirectory())
      throw new InputError("cannot-write", `cannot write "${path}": ${REASONS.EISDIR}.`);
    if (inputs.some((input) => sameFile(path, input)))
      throw new InputError(
        "overwrites-input",
        `${path} is an input, and will not be overwritten. Choose another output.`,
      );
    if (paths.slice(0, i).some((other) => sameFile(path, other)))
      throw new InputError("cannot-write", `${path} is named for two outputs. Give each its own file.`);
  });
}

/** A file's path, or none if it was not asked for, and its content: whole, or in pieces. */
export type Output = readonly [path: string | undefined, content: () => string | Iterable<string>];

/** Pieces are gathered to this many characters before each write. */
const BUFFER = 1 << 20;

function writePieces(path: string, content: string | Iterable<string>): void {
  const descriptor = openSync(path, "w");
  try {
    let pending = "";
    for (const piece of typeof content === "string" ? [content] : content) {
      if ((pending += piece).length < BUFFER) continue;
      writeFileSync(descriptor, pending);
      pending = "";
    }
    writeFileSync(descriptor, pending);
  } finally {
    closeSync(descriptor);
  }
}

/** Writes every file beside its place, and then moves them all in. Returns their paths. */
export function writeOutputs(outputs: readonly Output[], inputs: readonly string[]): string[] {
  const wanted = outputs.flatMap(([path, content]) => (path === undefined ? [] : [{ path, content }]));
  checkOutputs(
    wanted.map(({ path }) => path),
    inputs,
  );
  const moves: { path: string; from: string; to: string }[] = [];
  try {
    for (const { path, content } of wanted) {
      accessing("write", path, () => {
        const existing = statOf(path);
        // A pipe or a device is written to, and must not be replaced.
        if (existing && !existing.isFile()) return writePieces(path, content());
        const to = existing ? realpathSync(path) : path;
        mkdirSync(dirname(to), { recursive: true });
        moves.push({
          path,
          to,
          from: join(dirname(to), `.${basename(to).slice(0, 100)}.${process.pid}.tmp`),
        });
        writePieces(moves[moves.length - 1].from, content());
      });
    }
    for (const { path, from, to } of moves) accessing("write", path, () => renameSync(from, to));
  } finally {
    for (const { from } of moves) rmSync(from, { force: true });
  }
  return wanted.map(({ path }) => path);
}
