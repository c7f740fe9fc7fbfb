export * from "./eye/eye.js";
export * from "./eye/options.js";
