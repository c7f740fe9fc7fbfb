/** The field solver's kernels. Arguments are byte addresses in the module's memory. */
export { mark, reserve, rewind } from "../../numeric/assembly/memory";
export { multiplyBanded, solveBanded } from "./banded";
export { fillInteractions, setPanels } from "./panels";
