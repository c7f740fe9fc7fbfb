import { WasmModule } from "../numeric/wasm-module.js";
import { wasm } from "./wasm.generated.js";

/** The functions of assembly/, where each is described. */
interface Kernels {
  multiplyBanded(a: number, size: number, width: number, x: number, y: number, count: number): void;
  solveBanded(l: number, size: number, width: number, x: number, count: number): void;
  setPanels(address: number, plane: number, radius: number): void;
  fillInteractions(out: number, firstRow: number, rows: number, firstCol: number, cols: number): void;
}

export const kernels = new WasmModule<Kernels>(wasm);
