import { spawnSync } from "node:child_process";
import { appendFileSync, chmodSync, existsSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { step, study } from "../../src/index.js";
import { normalCdf } from "../../src/numeric/random.js";
import {
  codesOf,
  failureOf,
  ngspice,
  nutl,
  read,
  scratch,
  startNutl,
  until,
} from "../support/environment.js";

/** A quarter-wave line at 5 GHz, whose worst reflection is (Z² − 50²) / (Z² + 50²). */
const LINE = `version: 1
parameters: { z0: 50 ohm, idle: 1 }
segments: [{ length: 10 mm, rlgc: { L: z0 / 50 ohm * 250 nH/m, C: 50 ohm / z0 * 100 pF/m } }]
sweep: { to: 10 GHz, points: 11 }
`;
const LIMITS = [{ measure: "returnLoss", min: "20 dB" }];
const [LOW, HIGH] = [50 * Math.sqrt(0.9 / 1.1), 50 * Math.sqrt(1.1 / 0.9)];
const setUp = (content) =>
  scratch({
    "line.yaml": LINE,
    "study.yaml": JSON.stringify({ version: 1, line: "line.yaml", limits: LIMITS, ...content }),
  });
const run = (at, options = {}) => study(at("study.yaml"), { output: at("out"), workers: 1, ...options });
const results = (folder) =>
  Object.fromEntries(
    readdirSync(folder)
      .filter((name) => !/\.(jsonl|sh)$/.test(name))
      .map((name) => [name, read(`${folder}/${name}`)]),
  );

test.each([
  ["random", { normal: { sigma: "4 ohm" } }, normalCdf((HIGH - 50) / 4) - normalCdf((LOW - 50) / 4)],
  ["latin", { uniform: { from: "40 ohm", to: "70 ohm" } }, (HIGH - LOW) / 30],
])(
  "%s sampling gives the closed-form yield within its interval, with no simulator",
  async (sampling, z0, expected) => {
    const result = await run(
      setUp({ samples: 1000, sampling, parameters: { idle: { uniform: { from: 0, to: 1 } }, z0 } }),
      { ngspice: "none" },
    );
    expect(result.interval[0]).toBeLessThan(expected);
    expect(result.interval[1]).toBeGreaterThan(expected);
    expect(result.influences.map(({ parameter }) => parameter)).toEqual(["z0", "idle"]);
    if (sampling !== "latin") return;
    expect(Math.abs(result.yield - expected)).toBeLessThan(0.0021);
    // The 95th percentile of the reflection is that of 68.5 ohm.
    const { percentiles } = result.bands.find(({ name }) => name === "S11");
    expect(percentiles.find(({ percentile }) => percentile === 95).values[5]).toBeCloseTo(
      20 * Math.log10((68.5 ** 2 - 2500) / (68.5 ** 2 + 2500)),
      1,
    );
  },
);

test("a grid is judged point by point, a sample that cannot be solved is counted, and the worst is written out", async () => {
  const at = setUp({
    parameters: { z0: { grid: ["-5 ohm", "48 ohm", "80 ohm"] } },
    stimuli: { tdr: { tdr: {} } },
    limits: [...LIMITS, { measure: "maxImpedance", max: "60 ohm" }],
  });
  const result = await run(at, { workers: 2 });
  expect(result).toMatchObject({
    samples: 3,
    passed: 1,
    unsolved: 1,
    worst: [{ sample: 3, parameters: { z0: 80 } }],
  });
  expect(result.grid.map((point) => point.yield)).toEqual([0, 1, 0]);
  expect(codesOf(result)).toContain("unsolved-samples");
  expect(read(at("out", "samples.csv"))).toMatch(/^1,-5,,,,,unsolved,.*not positive definite/m);
  const peak = async (name) => Math.max(...(await step(at("out", name), { rise: 8e-11 })).voltages[0]);
  expect([await peak("nominal.cir"), await peak("worst1.cir")]).toEqual([
    expect.closeTo(0.5, 1),
    expect.closeTo(80 / 130, 1),
  ]);
});

test("no file of a study holds a folder, though its warnings and errors name files", async () => {
  const at = scratch({
    "w.sp": ".model w w modeltype=rlgc n=1 lo=250n co=100p gd=1e-12\n",
    "line.yaml": LINE.replace("}]", "}, { length: 1 mm, rlgc: { file: w.sp } }]"),
    "study.yaml": JSON.stringify({
      version: 1,
      line: "line.yaml",
      parameters: { z0: { grid: [-5, 50] } },
      limits: LIMITS,
    }),
  });
  await run(at);
  const files = Object.values(results(at("out"))).join("\n") + read(at("out", "shard-1-of-1.jsonl"));
  expect(files).toMatch(/>w\.sp has a loss/);
  expect(files).toMatch(/unsolved,"?line\.yaml:3/);
  expect(files).not.toContain("Test Folder");
});

describe("a failure of ours is no verdict on a sample", () => {
  const grid = { parameters: { z0: { grid: ["48 ohm", "52 ohm", "80 ohm"] } } };

  test.skipIf(!ngspice || process.platform === "win32")(
    "when the simulator fails: status 3, and a resume tries it again",
    () => {
      const at = setUp({
        ...grid,
        worst: 0,
        stimuli: { tdr: { tdr: {} } },
        limits: [{ measure: "maxImpedance", max: "60 ohm" }],
      });
      // Its second run, the first sample's, gives nothing.
      writeFileSync(
        at("flaky"),
        `#!/bin/sh\necho >> "${at("runs")}"\n[ $(wc -l < "${at("runs")}") = 2 ] && exit 0\nexec "${ngspice}" "$@"\n`,
      );
      chmodSync(at("flaky"), 0o755);
      const args = [
        "study",
        at("study.yaml"),
        "-o",
        at("out"),
        "--workers",
        "1",
        "--ngspice",
        at("flaky"),
        "--json",
      ];
      expect(nutl(args)).toMatchObject({
        status: 3,
        json: { error: { code: "unjudged-samples" } },
      });
      expect(JSON.parse(read(at("out", "study.json")))).toMatchObject({
        passed: 1,
        unsolved: 0,
        unjudged: 1,
        yield: 0.5,
      });
      expect(read(at("out", "samples.csv"))).toMatch(/^1,48,,,unjudged,.*no waveforms/m);
      expect(nutl(args)).toMatchObject({ status: 0, json: { passed: 2, unjudged: 0, yield: 2 / 3 } });
    },
  );

  test("nor in a journal of the first release, which wrote it as the sample's error", async () => {
    const at = setUp(grid);
    await run(at);
    const journal = at("out", "shard-1-of-1.jsonl");
    const [{ nutl: _, ...header }, , ...rest] = read(journal).trim().split("\n").map(JSON.parse);
    const timedOut = {
      index: 0,
      error: "ngspice did not finish in 1 s. Shorten the run, or raise --timeout.",
    };
    writeFileSync(journal, [header, timedOut, ...rest].map((line) => `${JSON.stringify(line)}\n`).join(""));
    expect(await failureOf(() => run(at, { merge: true }))).toMatchObject({
      name: "SimulatorError",
      code: "unjudged-samples",
    });
    const result = await run(at);
    expect([result.passed, result.unsolved, codesOf(result)]).toEqual([2, 0, ["other-release"]]);
  });
});

test("a study whose bands would fill the disk is refused at once", async () => {
  const at = setUp({ samples: 1e6, parameters: { z0: { normal: { sigma: 1 } } } });
  writeFileSync(at("line.yaml"), LINE.replace("points: 11", "points: 5000"));
  expect(await failureOf(() => run(at))).toMatchObject({ code: "too-large" });
});

test("Slurm's jobs get the whole path of ngspice, and an array past the usual limit is warned of", () => {
  const at = setUp({ samples: 2000, parameters: { z0: { normal: { sigma: 1 } } } });
  const { json } = nutl(
    ["study", "study.yaml", "--slurm", "1001", "--ngspice", "bin/ngspice", "--to", "5GHz", "--json"],
    { cwd: at() },
  );
  expect(codesOf(json)).toEqual(["large-array"]);
  expect(read(at("out", "array.sh"))).toMatch(
    /'--ngspice' '[^']*Test Folder[^']*ngspice' '--to' '5000000000'/,
  );
});

describe("however a study is run", () => {
  const content = {
    samples: 300,
    parameters: { z0: { normal: { sigma: "8 %" } } },
    random: { deviation: "5 %", correlation: "2 mm" },
  };
  const args = (at, folder, ...more) => ["study", at("study.yaml"), "-o", at(folder), ...more];

  test("one worker, two, merged shards and a killed run give the same files", async () => {
    const at = setUp(content);
    nutl(args(at, "out", "--workers", "1"));
    const expected = results(at("out"));
    expect(Object.keys(expected)).toHaveLength(6);
    nutl(args(at, "two", "--workers", "2"));

    for (const shard of ["3/3", "1/3", "2/3"])
      expect(nutl(args(at, "shards", "--shard", shard)).status).toBe(0);
    expect(nutl(args(at, "shards", "--merge")).status).toBe(0);

    const journal = at("killed", "shard-1-of-1.jsonl");
    const { child, ended } = startNutl(args(at, "killed", "--workers", "1"));
    await until(() => existsSync(journal) && read(journal).split("\n").length > 20);
    child.kill("SIGKILL");
    await ended;
    expect(read(journal).split("\n").length).toBeLessThan(300);
    appendFileSync(journal, '{"index":299,"val');
    expect(nutl(args(at, "killed")).status).toBe(0);

    for (const folder of ["two", "shards", "killed"]) expect(results(at(folder))).toEqual(expected);
  });

  test("a merge refuses a missing shard, an unfinished one, and another study's", () => {
    const at = setUp({ ...content, samples: 6 });
    const refuses = (message) =>
      expect(nutl(args(at, "out", "--merge"))).toMatchObject({
        status: 2,
        stderr: expect.stringContaining(message),
      });
    nutl(args(at, "out", "--shard", "1/2"));
    refuses("lacks shard 2 of 2");
    writeFileSync(
      at("out", "shard-2-of-2.jsonl"),
      `${read(at("out", "shard-1-of-2.jsonl")).split("\n")[0]}\n`,
    );
    refuses("shard 2 of 2 is unfinished");
    rmSync(at("out", "shard-2-of-2.jsonl"));
    nutl(args(at, "out", "--shard", "2/2", "--set", "idle=2"));
    refuses("another study");
  });

  test.skipIf(process.platform === "win32")(
    "the Slurm scripts run each task and the merge, with odd characters in their paths",
    async () => {
      const at = setUp({ ...content, samples: 6 });
      const folder = "it's $(here)";
      expect(nutl(args(at, folder, "--slurm", "2")).status).toBe(0);
      expect(read(at(folder, "array.sh"))).toContain("#SBATCH --array=1-2");
      for (const task of ["1", "2"])
        spawnSync("sh", [at(folder, "array.sh")], { env: { ...process.env, SLURM_ARRAY_TASK_ID: task } });
      spawnSync("sh", [at(folder, "merge.sh")]);
      nutl(args(at, "out"));
      expect(results(at(folder))).toEqual(results(at("out")));
    },
  );
});
