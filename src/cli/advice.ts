/**
 * Keeps a message's advice to what its command offers. The stages name the flag that would help, and do not know which
 * command called them: a fit's advice also reaches `check`, which takes it as a key, and `info`, which does not take it.
 */
import type { Command } from "commander";

/** A flag in a message, with a value if one plainly follows. One that is given with its command is left alone. */
const FLAG = /(?<=^|[\s"(])(?<!\bnutl [^".]*)(--[a-z][a-z-]*)(?: (off|free|keep|[\d,:]*\d)(?=[\s.,]|$))?/g;
/** Where a sentence may lose a clause. */
const JOINT = /(: |; |, (?:or|and) )/;

const FIT_KEYS = [
  "--tolerance",
  "--max-order",
  "--delay",
  "--passivity",
  "--dc",
  "--weighting",
  "--measure",
  "--edge",
];
const STIMULUS_KEYS = ["--stop", "--rise", "--observe", "--bits", "--method", "--rate", "--load", "--source"];
/** For the commands that read their settings from a file: where each flag stands there. */
const PLACES: Readonly<Record<string, Readonly<Record<string, readonly string[]>>>> = {
  check: {
    'the channel\'s "fit"': FIT_KEYS,
    "the stimulus": STIMULUS_KEYS,
    "the channel": ["--paths", "--pairs"],
  },
  study: { 'the study\'s "fit"': FIT_KEYS, "the stimulus": STIMULUS_KEYS },
};

const flagsOf = (command: Command): string[] => command.options.flatMap(({ long }) => long ?? []);

function asKey(command: Command, flag: string, value?: string): string | undefined {
  const [place] =
    Object.entries(PLACES[command.name()] ?? {}).find(([, flags]) => flags.includes(flag)) ?? [];
  const key = flag.slice(2).replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
  // Only ports have another spelling there: 1,2:3,4 is a list of lists.
  const written = value?.includes(",")
    ? JSON.stringify(value.split(":").map((pair) => pair.split(",").map(Number)))
    : value;
  return place && `"${written ? `${key}: ${written}` : key}" in ${place}`;
}

function withoutClauses(sentence: string, isFalse: (clause: string) => boolean): string {
  if (!isFalse(sentence)) return sentence;
  const parts = sentence.replace(/\.$/, "").split(JOINT);
  let [text, joint] = ["", ""];
  for (let i = 0; i < parts.length; i += 2) {
    // A clause that is kept takes the joint of the first that was dropped before it.
    joint ||= parts[i - 1] ?? "";
    if (!isFalse(parts[i])) [text, joint] = [text === "" ? parts[i] : text + joint + parts[i], ""];
  }
  return text && `${isFalse(parts[0]) ? text[0].toUpperCase() + text.slice(1) : text}.`;
}

/** The message, with each flag that the command lacks turned into its file's key, or else dropped with its clause. */
export function fittedTo(command: Command, message: string): string {
  const own = flagsOf(command);
  const lacking = new Set(command.parent?.commands.flatMap(flagsOf).filter((flag) => !own.includes(flag)));
  const isFalse = (text: string): boolean => [...text.matchAll(FLAG)].some(([, flag]) => lacking.has(flag));
  if (!isFalse(message)) return message;
  const keyed = message.replace(FLAG, (whole, flag: string, value?: string) =>
    lacking.has(flag) ? (asKey(command, flag, value) ?? whole) : whole,
  );
  const sentences = keyed.split(/(?<=\.) /).map((sentence) => withoutClauses(sentence, isFalse));
  return sentences.filter(Boolean).join(" ") || message;
}
