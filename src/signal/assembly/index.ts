/** The kernels of a counted eye. Arguments are byte addresses in the module's memory. */
export { mark, reserve, rewind } from "../../numeric/assembly/memory";
export { fillTable, indexRuns, setTerms, writeRows } from "./rows";
export { gatherRows, timeCrossings } from "./folds";
