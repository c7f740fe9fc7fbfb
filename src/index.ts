/**
 * Nonuniform transmission lines and Touchstone files to passive SPICE subcircuits.
 *
 * Every quantity is in SI units, and ports are counted from 1. Each long call takes `signal` and `onProgress`. Bad
 * input throws an `InputError`, and a failure of ngspice a `SimulatorError`; doubts come back as `warnings`.
 * @module
 */
export type { Control, Progress } from "./common/control.js";
export { InputError, SimulatorError, type Warning } from "./common/errors.js";

// One function for each command.
export { build, type BuildOptions, type BuildResult } from "./workflow/build.js";
export { calibrate, type CalibrateOptions, type CalibrateResult } from "./workflow/calibrate.js";
export { type ChannelOptions, eye, step, tdr } from "./workflow/channel.js";
export { com, type ComOptions, type ComResult } from "./workflow/com.js";
export { ibis, type IbisOptions, type IbisResult } from "./workflow/ibis.js";
export { check, type CheckOptions, type CheckResult } from "./workflow/check.js";
export { fit, type FitResult } from "./workflow/fit.js";
export { info, type InfoResult } from "./workflow/info.js";
export { rlgc, type RlgcOptions, type RlgcResult } from "./workflow/rlgc.js";
export { along, solve, type SolveOptions, type SolveResult } from "./workflow/solve.js";
export { study, type StudyOptions, type StudyResult } from "./workflow/study/study.js";
export type { CheckDocument } from "./formats/check/schema.js";
export type { BlockFacts, LinkFacts } from "./report/rows/link.js";
export type { AlongOptions, LineState } from "./line/along.js";
export type { FitOptions } from "./macromodel/fit/fit.js";
export type { EyeResult } from "./signal/eye/eye.js";
export type { EyeOptions } from "./signal/eye/options.js";
export type { StepOptions, StepResult } from "./signal/step/step.js";
export type { TdrOptions, TdrResult } from "./signal/step/tdr.js";

// Networks and models.
export type { LineText, Source } from "./workflow/input.js";
export { readTouchstone } from "./workflow/open.js";
export { formatModel } from "./formats/model-writer.js";
export { formatTouchstone } from "./formats/touchstone/write.js";
export { evaluateModel, type Macromodel } from "./macromodel/model/model.js";
export { mixedMode } from "./network/mixed-mode.js";
export { type Network, renormalise, sParameter } from "./network/network.js";
export type { Complex } from "./numeric/complex.js";
export { formatSubcircuit } from "./spice/subcircuit.js";
