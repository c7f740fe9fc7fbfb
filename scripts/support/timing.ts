/** The time and memory of calls and of whole commands. */
import { spawnSync } from "node:child_process";
import { inRepo } from "./paths.js";

export interface Timed<Result> {
  readonly seconds: number;
  readonly result: Result;
}

/** The least time of each action, and its result. They take turns, so a busy machine slows them alike. */
export async function race<Result>(
  actions: readonly (() => Result | Promise<Result>)[],
  rounds: number,
): Promise<Timed<Result>[]> {
  const best: Timed<Result>[] = [];
  for (let round = 0; round < rounds; round++) {
    for (const [i, action] of actions.entries()) {
      const started = performance.now();
      const result = await action();
      best[i] = {
        result,
        seconds: Math.min(best[i]?.seconds ?? Infinity, (performance.now() - started) / 1000),
      };
    }
  }
  return best;
}

/** On Linux a child's `maxRSS` starts at its parent's size, and the peak in its status file does not. */
const REPORTER = `
import { existsSync, readFileSync } from "node:fs";
const status = () => (existsSync("/proc/self/status") ? readFileSync("/proc/self/status", "utf8") : "");
process.on("exit", () => console.error("maxRSS", /VmHWM:\\s*(\\d+)/.exec(status())?.[1] ?? process.resourceUsage().maxRSS));`;
const REPORT_MEMORY = `data:text/javascript,${encodeURIComponent(REPORTER)}`;

export interface CommandCost<Json> {
  readonly seconds: number;
  /** The peak of its largest Node process. */
  readonly megabytes: number;
  /** What it printed, if `--json` was among the arguments. */
  readonly json: Json;
}

/**
 * Runs the command line in a process of its own, and gives the best of its rounds.
 * @param root - A built checkout: this one, or a release to compare with.
 */
export async function command<Json = undefined>(
  args: readonly string[],
  rounds = 1,
  root = inRepo(""),
): Promise<CommandCost<Json>> {
  const words = ["--import", REPORT_MEMORY, `${root}/dist/cli/main.js`, ...args];
  const run = () => spawnSync(process.execPath, words, { encoding: "utf8", maxBuffer: 2 ** 28 });
  const [{ seconds, result }] = await race([run], rounds);
  if (result.status !== 0) throw new Error(`nutl ${args.join(" ")} failed: ${result.stderr}`);
  const megabytes = Math.max(
    ...[...result.stderr.matchAll(/maxRSS (\d+)/g)].map(([, size]) => Number(size) / 1024),
  );
  return { seconds, megabytes, json: args.includes("--json") ? JSON.parse(result.stdout) : undefined };
}
