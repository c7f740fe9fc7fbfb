export * from "./step/step.js";
