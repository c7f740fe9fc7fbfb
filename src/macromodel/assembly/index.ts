/** The kernels of the fit of parts. Arguments are byte addresses in the module's memory. */
export { mark, reserve, rewind } from "../../numeric/assembly/memory";
export { triangularise, weigh, weighProducts } from "./qr";
