/** The field solver's kernels. Arguments are byte addresses in the module's memory. */
export { factorBanded, multiplyBanded, solveBanded } from "../../numeric/assembly/banded";
export { factorLu, solveLu } from "../../numeric/assembly/factor";
export { clear, copy, mark, reserve, rewind } from "../../numeric/assembly/memory";
export { gemm } from "../../numeric/assembly/product";
export { axpy } from "../../numeric/assembly/vector";
export { addBranches } from "./branches";
export { approximateInteractions } from "./crosses";
export { divideSegment, setFeatures } from "./grading";
export { fillInteractions, setPanels } from "./panels";
export { addDiagonal, addSparse, scaleRows, transposeSquare } from "./rows";
