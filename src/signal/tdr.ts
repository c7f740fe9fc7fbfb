export * from "./step/tdr.js";
