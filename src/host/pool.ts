/** Worker threads. They run the built code, also when this module runs from source. */
import { availableParallelism } from "node:os";
import type { Tinypool } from "tinypool";
import { addressSpace } from "./address-space.js";

/** In bytes: the addresses that Node takes for itself, and for each thread. */
const [BASE_SPACE, WORKER_SPACE] = [2e9, 1e9];

/** Each thread holds its own copy of the kernels' memory, so their number is bounded. */
export const defaultWorkers = (): number =>
  Math.max(1, Math.min(16, availableParallelism(), Math.floor((addressSpace() - BASE_SPACE) / WORKER_SPACE)));

export async function startWorkers(count: number): Promise<Tinypool> {
  const { Tinypool } = await import("tinypool");
  return new Tinypool({
    filename: new URL("../../dist/workflow/worker.js", import.meta.url).href,
    minThreads: count,
    maxThreads: count,
    execArgv: [],
  });
}
