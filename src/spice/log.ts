/** What ngspice's log says that the user should hear. */
import type { Warning } from "../common/errors.js";
import { oneLine } from "../common/text.js";

/** How many lines of a log a failure shows, how many warnings are passed on, and how many characters of a line. */
const MOST = { lines: 8, warnings: 5, characters: 200 };
/** Progress, and what every run says. */
const CHATTER = /^Reference value|spinit|^Note: (no )?compatibility mode/i;
/** Something in the deck was dropped, replaced or guessed, or the operating point is not the circuit's own. */
const DOUBT =
  /warning|ignored|redefinition|unrecogni[sz]ed|singular matrix|unknown parameter|not recognized/i;
/** These leave the result as it is. A method of finding the operating point may fail, so long as a later one works. */
const HARMLESS =
  /no dc value|has no value, dc 0|initiali[sz]ation file|stepping failed|further gmin increment|last gmin step failed|model issue on line|osdi|code ?model|\.cm\b/i;

function linesOf(log: string): string[] {
  return log
    .split(/[\r\n]+/)
    .map((line) => line.trim())
    .filter((line) => line && !CHATTER.test(line));
}

/** The lines of a log that explain a failure: from the first complaint on, or else the last. */
export function excerpt(log: string): string {
  const lines = linesOf(log);
  const first = lines.findIndex((line) => /error|too small|singular|abort|fatal|unknown/i.test(line));
  const shown = first < 0 ? lines.slice(-MOST.lines) : lines.slice(first, first + MOST.lines);
  return shown.length > 0
    ? ` It said:\n${shown.map((line) => `  ${line.slice(0, MOST.characters)}`).join("\n")}`
    : "";
}

/** ngspice's own warnings about a run that it finished. One that ends by naming a line has that line after it. */
export function logWarnings(log: string): Warning[] {
  const lines = linesOf(log);
  const said = lines.flatMap((line, k) => {
    if (!DOUBT.test(line) || HARMLESS.test(line) || /^Circuit:/.test(line)) return [];
    const whole = /(:|\bline)$/i.test(line) ? `${line} ${lines[k + 1] ?? ""}` : line;
    return [
      oneLine(whole)
        .replace(/^warning\W*/i, "")
        .slice(0, MOST.characters),
    ];
  });
  return [...new Set(said)].slice(0, MOST.warnings).map((text) => ({
    code: "ngspice-warning",
    message: `ngspice warned: "${text}". The result may not be that of the circuit as it was written.`,
  }));
}

/** Functions, models and cards of PSpice and LTspice that ngspice reads only when it is told to. */
const FOREIGN =
  /\b(if|limit|uplim|dnlim|pwrs|stp)\s*\(|\b[vi]switch\b|\bako:|\bRon\s*=.*\bVfwd\s*=|\bVfwd\s*=|\b[rc](ser|par)\s*=|\bnoiseless\b/i;
/** ngspice runs these through its XSPICE code models. */
const NEEDS_XSPICE = /^[efgh]\S*\s.*\b(poly\s*\(|table\b)|^a\S*\s|\b[vi]switch\b/im;

/** What may cure a deck that did not run. */
export function adviceOn(
  deck: string,
  engine: "native" | "embedded",
  compatibility: string | undefined,
): string {
  const cards = deck.replace(/^\*.*$/gm, "");
  const isForeign = !compatibility && FOREIGN.test(cards);
  const install = engine === "embedded" ? "install ngspice, and " : "";
  if (isForeign)
    return ` If a subcircuit was written for PSpice or LTspice, ${install}give --compatibility pspice or --compatibility ltspice.`;
  if (engine === "embedded" && NEEDS_XSPICE.test(cards))
    return " The embedded ngspice lacks XSPICE, which POLY, TABLE and A devices need. Install ngspice, and use --engine native.";
  return "";
}
