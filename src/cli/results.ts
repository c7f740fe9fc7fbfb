/** Results as `--json` prints them, without their bulk. */
import type { EyeResult } from "../signal/eye/eye.js";
import type { StepResult } from "../signal/step/step.js";
import type { FitResult } from "../workflow/fit/fit.js";

export function fitJson({ model, warnings, ...rest }: FitResult): object {
  return { ...rest, ports: model.ports, band: model.band, delays: model.delays.filter((delay) => delay > 0) };
}

export function stepJson({ time, voltages, warnings, ...rest }: StepResult): object {
  return { ...rest, stop: time[time.length - 1] };
}

export function eyeJson({ density, warnings, ...rest }: EyeResult): object {
  return rest;
}

export const wrote = (files: readonly string[]): string[][] =>
  files.map((file, i) => [i === 0 ? "Wrote" : "", file]);
