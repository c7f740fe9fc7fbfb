/** Reads a file of network data, whatever its format. */
import { parseTouchstone, type TouchstoneResult } from "./touchstone/read.js";

/** Whether a file's name alone says that it holds network data. */
export function isNetworkName(path: string): boolean {
  return /\.([syzhg]\d+p|ts|cti|citi)(\.gz)?$/i.test(path);
}

/** @param file - Its extension may say how many ports to expect, and messages start with it. */
export function parseNetwork(text: string, file: string): TouchstoneResult {
  return parseTouchstone(text, file);
}
