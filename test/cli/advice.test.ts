/** Every message names a flag that exists, in the command that prints it. */
import { readdirSync } from "node:fs";
import ts from "typescript";
import { expect, test } from "vitest";
import { fittedTo } from "../../src/cli/advice.js";
import { makeProgram } from "../../src/cli/program.js";
import { inRepo, nutl, read, scratch } from "../support/environment.js";

const { commands } = makeProgram();
const named = (name) => commands.find((command) => command.name() === name);
const flagsOf = (command) => command.options.map(({ long }) => long);
const flagsIn = (text) => text.match(/(?<=^|[\s"(])--[a-z][a-z-]*/g) ?? [];
/** These are for other programs, or for a style sheet. */
const FOREIGN = {
  flags: ["--disable-wasm-trap-handler", "--optimize-for-size", "--interrupt-budget", "--wasm-max-mem-pages"],
  files: /slurm\.ts|report.(page|client)\.ts/,
};

/** Each string in the source that has a flag among other words, with X for whatever is put into it. */
const messages = readdirSync(inRepo("src"), { recursive: true })
  .filter((file) => /(?<!generated)\.ts$/.test(file) && /--[a-z]/.test(read(inRepo("src", file))))
  .flatMap((file) => {
    const found = [];
    const visit = (node) => {
      if (ts.isStringLiteralLike(node)) found.push(node.text);
      if (ts.isTemplateExpression(node))
        found.push(
          [node.head, ...node.templateSpans.map(({ literal }) => literal)].map(({ text }) => text).join("X"),
        );
      ts.forEachChild(node, visit);
    };
    visit(ts.createSourceFile(file, read(inRepo("src", file)), ts.ScriptTarget.Latest));
    const own = found.filter(
      (text) => flagsIn(text).length > 0 && (!FOREIGN.files.test(file) || /^\w.* \w+ \w+ .*\.$/.test(text)),
    );
    return own.map((text) => ({ file, text }));
  });

test("every flag that the source names is some command's, with a value that it takes", () => {
  expect(messages.length).toBeGreaterThan(50);
  const options = commands.flatMap((command) => command.options);
  const known = [...options.map(({ long }) => long), ...FOREIGN.flags];
  expect(messages.filter(({ text }) => flagsIn(text).some((flag) => !known.includes(flag)))).toEqual([]);
  const uses = messages.flatMap(({ text }) => [
    ...text.matchAll(/\b(?:[Uu]se|[Gg]ive|or) (--[a-z-]+) ([a-z]+)/g),
  ]);
  const takes = ([, flag, value]) =>
    options.some(({ long, argChoices }) => long === flag && (argChoices?.includes(value) ?? true));
  expect(uses.filter((use) => !takes(use)).map(([text]) => text)).toEqual([]);
});

test("a flag that is given with its command is that command's", () => {
  const uses = messages.flatMap(({ text }) =>
    [...text.matchAll(/\bnutl (\w+) [^".]*/g)].filter(([, name]) => named(name)),
  );
  expect(
    uses.filter(([use, name]) => flagsIn(use).some((flag) => !flagsOf(named(name)).includes(flag))),
  ).toEqual([]);
});

test.each(commands.map((command) => command.name()))("%s prints no flag of another command", (name) => {
  const others = commands.flatMap(flagsOf).filter((flag) => !flagsOf(named(name)).includes(flag));
  const printed = messages.map(({ text }) =>
    fittedTo(named(name), `It failed. ${text[0].toUpperCase()}${text.slice(1)}`),
  );
  const bare = printed.map((text) => text.replace(/\bnutl [^".]*/g, ""));
  expect(bare.filter((text) => flagsIn(text).some((flag) => others.includes(flag)))).toEqual([]);
});

test.each([
  ["step", "It rings. Raise --stop.", "It rings. Raise --stop."],
  ["eye", "It rings. Raise --stop.", "It rings."],
  ["check", "It rings. Raise --stop.", 'It rings. Raise "stop" in the stimulus.'],
  ["study", "It is kept; --dc free lets it go.", 'It is kept; "dc: free" in the study\'s "fit" lets it go.'],
  [
    "info",
    "It is at its limit: raise --max-order, or give more samples.",
    "It is at its limit: give more samples.",
  ],
  ["info", 'Write it with "nutl step --csv".', 'Write it with "nutl step --csv".'],
])("%s prints %j as %j", (name, message, expected) => expect(fittedTo(named(name), message)).toBe(expected));

test("errors pass through it too", () => {
  const limits = [{ measure: "returnLoss", drive: "differential", min: 1 }];
  const at = scratch({
    "a.s1p": "# RI\n1 0 0\n",
    "c.json": JSON.stringify({ version: 1, channels: { a: "a.s1p" }, limits }),
  });
  expect(nutl(["check", at("c.json")]).stderr).toContain('"pairs: [[1,2],[3,4]]" in the channel');
});
