/** Runs the samples of one shard that its journal lacks. */
import { checkpoint } from "../../common/control.js";
import type { EngineOptions } from "../../spice/runner.js";
import type { InputOptions } from "../input.js";
import { defaultWorkers, startWorkers } from "../../host/pool.js";
import type { BatchTask } from "./batch.js";
import { openJournal, type Shard } from "./journal.js";
import type { StudyPlan } from "./plan.js";
import { runSample, type SampleRecord } from "./sample.js";

export interface RunOptions extends EngineOptions, InputOptions {
  /** Threads; by default one for each core. */
  readonly workers?: number;
  /** Discards the journal of an earlier run, in place of resuming it. */
  readonly restart?: boolean;
}

/** A batch aims to take this many milliseconds: long beside its message, and little to lose to a kill. */
const BATCH_TIME = 200;

/** Returns how many samples were found done. */
export async function runShard(
  path: string,
  plan: StudyPlan,
  journal: string,
  shard: Shard,
  options: RunOptions,
): Promise<number> {
  const { done, add } = openJournal(journal, plan, options.restart ?? false);
  const own = Int32Array.from(
    { length: Math.max(0, Math.ceil((plan.count - shard.index + 1) / shard.count)) },
    (_, k) => shard.index - 1 + k * shard.count,
  );
  const waiting = own.filter((index) => !done[index]);
  let finished = own.length - waiting.length;
  const record = async (records: readonly SampleRecord[]): Promise<void> => {
    add(records);
    finished += records.length;
    await checkpoint(options, `Sample ${finished} of ${own.length}`, finished / own.length);
  };
  const workers = Math.min(options.workers ?? defaultWorkers(), waiting.length);
  if (workers <= 1) {
    for (const index of waiting) await record([await runSample(plan, index, options)]);
    return own.length - waiting.length;
  }

  const pool = await startWorkers(workers);
  const stop = new Int32Array(new SharedArrayBuffer(4));
  const halt = (): void => void Atomics.store(stop, 0, 1);
  options.signal?.addEventListener("abort", halt);
  const { engine, ngspice, timeout, set } = options;
  let next = 0;
  const feed = async (): Promise<void> => {
    for (let size = 1; next < waiting.length && !stop[0];) {
      const task: BatchTask = {
        path,
        set,
        fingerprint: plan.fingerprint,
        indices: [...waiting.subarray(next, (next += size))],
        engine: { engine, ngspice, timeout },
        stop,
      };
      const started = performance.now();
      await record(await pool.run(task, { name: "studyBatch" }));
      size = Math.max(1, Math.min(2 * size, Math.floor((size * BATCH_TIME) / (performance.now() - started))));
    }
  };
  // Every worker is waited for, so that none is killed while its ngspice still runs.
  const feeds = Array.from({ length: workers }, () =>
    feed().catch((error) => (halt(), Promise.reject(error))),
  );
  await Promise.allSettled(feeds);
  options.signal?.removeEventListener("abort", halt);
  await pool.destroy();
  await Promise.all(feeds);
  return own.length - waiting.length;
}
