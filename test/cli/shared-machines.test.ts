/** Full disks, closed pipes and capped address space. */
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { requireNetworkSize } from "../../src/common/limits.js";
import { withoutFolders } from "../../src/common/portable.js";
import { solve } from "../../src/index.js";
import { cli, failureOf, read, scratch } from "../support/environment.js";
import { idealSegment, lineFile, stripline } from "../support/lines.js";

const FILES = {
  "a.s1p": "# RI\n1 0.1 0\n",
  "line.json": lineFile({ segments: [idealSegment(60, 1e-10)] }).text,
};

function shell(script, at = scratch(FILES)) {
  const env = { ...process.env, NODE: process.execPath, CLI: cli };
  return spawnSync("bash", ["-c", `nutl() { "$NODE" "$CLI" "$@"; }; ${script}`], {
    cwd: at(),
    env,
    encoding: "utf8",
  });
}

describe.skipIf(!existsSync("/dev/full"))("on Linux", () => {
  test.each([
    ["a full device", "nutl info a.s1p --json > /dev/full", "the disk is full"],
    [
      "a file with room for only part",
      "printf %1000s > out; ulimit -f 1; nutl info a.s1p --json >> out",
      "largest size",
    ],
  ])("output to %s is an error", (_name, script, reason) => {
    expect(shell(script)).toMatchObject({ status: 2, stderr: expect.stringContaining(reason) });
  });

  test("a closed pipe is forgiven", () => {
    expect(shell("nutl info a.s1p | true; exit ${PIPESTATUS[0]}")).toMatchObject({ status: 0, stderr: "" });
  });

  test("a file that cannot be finished leaves the old one, and nothing else", () => {
    const at = scratch({ ...FILES, "old.s2p": "old" });
    expect(shell("ulimit -f 1; nutl solve line.json -o old.s2p", at).status).toBe(2);
    expect([read(at("old.s2p")), readdirSync(at()).length]).toEqual(["old", 3]);
  });

  test("commands run in 4 GB of address space, and keep their exit status", () => {
    const { stdout, stderr } = shell(
      "ulimit -v 4000000; nutl info line.json; nutl info none.s2p; echo status $?",
    );
    expect(stdout, stderr).toMatch(/2 ports[^]*status 2/);
  });

  test("a wide cross-section has room there beside the other solvers", () => {
    const at = scratch({ "bus.json": stripline({ length: "50 mm", count: 64 }).text });
    const { status, stderr } = shell("ulimit -v 4000000; nutl rlgc bus.json > out", at);
    expect(status, stderr).toBe(0);
  });
});

test("ports squared times frequencies is bounded, before any work", async () => {
  expect(() => requireNetworkSize("a", 100, 10_000)).not.toThrow();
  const stages = [];
  const bus = stripline({ length: "50 mm", count: 64, points: 100_000 });
  const error = await failureOf(() => solve(bus, { onProgress: ({ stage }) => stages.push(stage) }));
  expect([error.message, stages]).toEqual([expect.stringMatching(/26 GB.*at most 6103 frequencies/), []]);
});

test.each([
  ["/home/a b/x.yaml:3: see /opt/kit/y.lib", ["/home/a b/x.yaml"], "x.yaml:3: see y.lib"],
  ['cannot read "C:\\Users\\a\\x.sub"', [], 'cannot read "x.sub"'],
  ["5 ohm/m, and 1 / (8 × the delay)", [], "5 ohm/m, and 1 / (8 × the delay)"],
])("%s is sent on without folders", (text, files, expected) =>
  expect(withoutFolders(text, files)).toBe(expected),
);
