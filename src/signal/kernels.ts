import { WasmModule } from "../numeric/wasm-module.js";
import { wasm } from "./wasm.generated.js";

/** The functions of assembly/, where each is described. */
interface Exports {
  setTerms(list: number, count: number, scratch: number): void;
  writeRows(out: number, first: number, count: number): void;
  fillTable(
    table: number,
    cursors: number,
    length: number,
    amplitudes: number,
    levels: number,
    level: number,
  ): void;
  indexRuns(offsets: number, symbols: number, count: number, levels: number, rows: number): void;
  gatherRows(out: number, classes: number, first: number, count: number, scratch: number): void;
  timeCrossings(starts: number, count: number, reach: number, threshold: number, scratch: number): void;
}

export type Kernels = WasmModule<Exports>;

/** A module's memory never shrinks, so work of more than so many values, 64 MB, gets a module that is then let go. */
const MOST_KEPT = 2 ** 23;

let kept: Kernels | undefined;

export function kernelsFor(values: number): Kernels {
  return values > MOST_KEPT ? new WasmModule<Exports>(wasm) : (kept ??= new WasmModule<Exports>(wasm));
}
