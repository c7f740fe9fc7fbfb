/** Where a long call has got to. */
export interface Progress {
  /** What is being done, in a few words. */
  readonly stage: string;
  /** The part of this stage that is finished, from 0 to 1, when that is known. */
  readonly fraction?: number;
}

/** Options that every long call takes. */
export interface Control {
  /** Aborting it rejects the call with the signal's reason. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

/** Milliseconds of computing between turns of the event loop: too short to notice, and 100 times what a turn costs. */
const YIELD_INTERVAL = 100;
let lastYield = 0;

/** Reports progress, lets timers and signal handlers run, and throws if the call was aborted. */
export async function checkpoint(control: Control, stage: string, fraction?: number): Promise<void> {
  control.onProgress?.({ stage, fraction });
  if (Date.now() - lastYield > YIELD_INTERVAL) {
    await new Promise((resolve) => setTimeout(resolve));
    lastYield = Date.now();
  }
  control.signal?.throwIfAborted();
}

/** The control options alone, to hand on to another stage. */
export function controlOf({ signal, onProgress }: Control): Control {
  return { signal, onProgress };
}
