/** Worker threads. They run the built code, also when this module runs from source. */
import { availableParallelism } from "node:os";
import type { Tinypool } from "tinypool";

/** Each thread holds its own copy of the kernels' memory, so their number is bounded. */
export const defaultWorkers = (): number => Math.min(16, availableParallelism());

export async function startWorkers(count: number): Promise<Tinypool> {
  const { Tinypool } = await import("tinypool");
  return new Tinypool({
    filename: new URL("../../dist/workflow/worker.js", import.meta.url).href,
    minThreads: count,
    maxThreads: count,
    execArgv: [],
  });
}
