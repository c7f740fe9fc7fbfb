/** Bounds on what work may cost. Each is checked before the work starts. */
import { InputError } from "./errors.js";
import { formatQuantity, plural } from "./text.js";

/** The most complex entries of S that one network may hold: 1.6 GB, of which a fit or a file makes further copies. */
export const MOST_ENTRIES = 1e8;
const BYTES_PER_ENTRY = 16;

/**
 * Refuses a network whose ports squared times frequencies is too large, though each alone may be within its limit.
 * @param label - What the network comes from; the message starts with it.
 */
export function requireNetworkSize(label: string, ports: number, points: number): void {
  if (ports * ports * points <= MOST_ENTRIES) return;
  const size = (entries: number): string => formatQuantity(BYTES_PER_ENTRY * entries, "B", 2);
  throw new InputError(
    "too-large",
    `${label}: ${plural(ports, "port")} at ${points} frequencies would take ${size(ports * ports * points)}, ` +
      `and the limit is ${size(MOST_ENTRIES)}. Use at most ${Math.floor(MOST_ENTRIES / ports ** 2)} frequencies, or fewer ports.`,
  );
}
