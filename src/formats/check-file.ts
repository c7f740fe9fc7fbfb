export { type CheckDocument, checkSchema } from "./check/schema.js";
