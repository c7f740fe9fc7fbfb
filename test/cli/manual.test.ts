/** The manual's commands and samples are run as they stand. */
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { parseStudyDocument } from "../../src/formats/study-file.js";
import { check, rlgc } from "../../src/index.js";
import { inRepo, nutl, read, root, scratch } from "../support/environment.js";

const blocksOf = (page) =>
  [...read(inRepo(page)).matchAll(/^```(\w+)\n(.*?)^```$/gms)].map(([, language, text]) => ({
    language,
    text,
  }));

/** A user's folder, with nutl installed in it. */
function project() {
  const at = scratch();
  mkdirSync(at("node_modules"));
  symlinkSync(root, at("node_modules", "nutl"), "junction");
  cpSync(inRepo("models"), at("models"), { recursive: true });
  return at;
}

test.each([
  ["README.md", 5],
  ["docs/getting-started.md", 14],
  ["docs/library.md", 2],
])("everything in %s runs", (page, count) => {
  const at = project();
  const options = { cwd: at(), encoding: "utf8" };
  if (page === "docs/library.md") nutl(["init", "pair"], options);
  const runs = blocksOf(page).flatMap(({ language, text }) => {
    if (language === "yaml") writeFileSync(at(/^# (\S+)/.exec(text)[1]), text);
    if (language === "js")
      return [{ text, ...spawnSync(process.execPath, ["--input-type=module", "-e", text], options) }];
    const commands = language === "sh" ? [...text.matchAll(/^(?:npx )?nutl ([^#\n]*)/gm)] : [];
    return commands.map(([, words]) => ({ text: words, ...nutl(words.trim().split(" "), options) }));
  });
  for (const { text, status, stderr } of runs) expect(status, `${text}\n${stderr}`).toBe(0);
  expect(runs).toHaveLength(count);
});

test("what npm start runs writes the package's report", () => {
  const at = project();
  const args = JSON.parse(read(inRepo("package.json")))
    .scripts.start.split(" ")
    .slice(2);
  expect(nutl(args, { cwd: at() })).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("report.html"),
  });
});

test("the sample files of the format pages are valid", async () => {
  expect((await rlgc(blocksOf("docs/line-files.md")[0])).L).toHaveLength(2);
  const [checks, study] = blocksOf("docs/check-files.md");
  const at = scratch({
    "check.yaml": checks.text,
    "pair.yaml": read(inRepo("models", "starters", "pair.yaml")),
  });
  expect((await check(at("check.yaml"))).passed).toBe(true);
  expect(parseStudyDocument(study.text, "study.yaml").value.samples).toBe(200);
});

test("every link leads to a file, and to a heading in it", () => {
  const pages = [
    "README.md",
    ...readdirSync(inRepo("docs"))
      .filter((name) => name.endsWith(".md"))
      .map((name) => join("docs", name)),
  ];
  const anchorsOf = (path) =>
    [...read(path).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = pages.flatMap((page) =>
    [...read(inRepo(page)).matchAll(/\]\(([^)#]*)#?([^)]*)\)/g)].flatMap(([link, file, anchor]) => {
      const path = file ? inRepo(dirname(page), file) : inRepo(page);
      return existsSync(path) && (!anchor || anchorsOf(path).includes(anchor)) ? [] : [`${page}: ${link}`];
    }),
  );
  expect(broken).toEqual([]);
});
