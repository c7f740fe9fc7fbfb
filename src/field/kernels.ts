import type { LinearKernels } from "../numeric/kernels.js";
import { WasmModule } from "../numeric/wasm-module.js";
import { wasm } from "./wasm.generated.js";

/** The functions of assembly/, where each is described. */
interface Kernels extends LinearKernels {
  clear(x: number, count: number): void;
  copy(target: number, source: number, count: number): void;
  axpy(y: number, alpha: number, x: number, count: number): void;
  multiplyBanded(a: number, size: number, width: number, x: number, y: number, count: number): void;
  scaleRows(y: number, factors: number, x: number, rows: number, cols: number): void;
  transposeSquare(a: number, n: number): void;
  addDiagonal(a: number, d: number, n: number): void;
  // prettier-ignore
  addSparse(y: number, alpha: number, places: number, values: number, rows: number, transposed: boolean,
    x: number, cols: number): void;
  addBranches(
    r: number,
    l: number,
    branches: number,
    timeConstants: number,
    count: number,
    n: number,
    omega: number,
  ): void;
  setFeatures(address: number, count: number, rate: number): void;
  divideSegment(x: number, y: number, dx: number, dy: number): number;
  setPanels(address: number, plane: number, radius: number): void;
  fillInteractions(out: number, firstRow: number, rows: number, firstCol: number, cols: number): void;
  approximateInteractions(
    firstRow: number,
    rows: number,
    firstCol: number,
    cols: number,
    tolerance: number,
  ): number;
}

export const kernels = new WasmModule<Kernels>(wasm);
