/** The stimuli of a check or study file. */
import type * as z from "zod";
import { type Corner, CORNERS } from "../../buffer/buffer.js";
import type { BenchOptions } from "../../signal/bench.js";
import { checkEyeOptions, type EyeOptions } from "../../signal/eye/options.js";
import type { StepOptions } from "../../signal/step/step.js";
import type { Field } from "../document.js";
import { parseResistance } from "../quantity.js";
import { KINDS } from "../units.js";
import type { ctleSchema, eyeSchema, Resolve, stepSchema, stimuliSchema } from "./schema.js";

/** A driver or receiver is named by its file. */
export type Stimulus = {
  readonly name: string;
  readonly place: string;
  /** It runs once for each of these, or once if there are none. */
  readonly corners?: readonly Corner[];
} & (
  | { readonly kind: "step" | "tdr"; readonly options: StepOptions }
  | { readonly kind: "eye"; readonly options: EyeOptions }
);

/** Finds the file of `FILE`, `FILE#NAME` or `FILE.ibs:NAME`. The name may hold a slash, and is no part of the path. */
function resolveDevice(source: string, resolve: Resolve): string {
  const [, path = source, name = ""] = /^(.+?\.(?:ibs|ibis))(:.+)$/is.exec(source) ?? [];
  return resolve(path) + name;
}

function readBench(field: Field<z.infer<typeof stepSchema>>, resolve: Resolve): BenchOptions {
  const { port, drive, observe, driver, receiver, drivers, receivers, hold } = field.value;
  const find = (source: string): string => resolveDevice(source, resolve);
  const byPort = (sources?: Record<string, string>): Record<number, string> | undefined =>
    sources && Object.fromEntries(Object.entries(sources).map(([key, source]) => [key, find(source)]));
  const ohms = (own: Field<number | string> | undefined): number | undefined =>
    own?.within(() => parseResistance(own.value, KINDS.resistance));
  return {
    port,
    drive,
    observe,
    rise: field.get("rise").given()?.positive(KINDS.time),
    source: ohms(field.get("source").given()),
    load: ohms(field.get("load").given()),
    capacitance: field.get("capacitance").given()?.quantity(KINDS.capacitance),
    terminations: Object.fromEntries(
      field
        .get("terminations")
        .entries()
        .map(([key, own]) => [key, ohms(own) as number]),
    ),
    driver: driver && find(driver),
    receiver: receiver && find(receiver),
    drivers: byPort(drivers),
    receivers: byPort(receivers),
    hold,
  };
}

function readCtle(field: Field<z.infer<typeof ctleSchema>>): EyeOptions["ctle"] {
  return {
    gain: field.get("gain").given()?.quantity(KINDS.decibels) ?? 0,
    zero: field.get("zero").positive(KINDS.frequency),
    poles: field
      .get("poles")
      .items()
      .map((pole) => pole.positive(KINDS.frequency)),
  };
}

function readEye(field: Field<z.infer<typeof eyeSchema>>, resolve: Resolve): EyeOptions {
  const { modulation, prbs, bits, method, aggressors, ffe, ffeSpan, ctle, dfe, dfeLimit, fext, next } =
    field.value;
  const mask = field.get("mask").given();
  return {
    ...{ ...readBench(field, resolve), modulation, prbs, bits, method, aggressors, ffe, ffeSpan, dfe },
    rate: field.get("rate").given()?.positive(KINDS.rate),
    ctle: typeof ctle === "object" ? readCtle(field.get("ctle").as<typeof ctle>()) : ctle,
    dfeLimit: typeof dfeLimit === "number" ? [dfeLimit] : dfeLimit,
    ber: field.get("ber").given()?.positive(KINDS.ratio),
    noise: field.get("noise").given()?.quantity(KINDS.voltage),
    rj: field.get("rj").given()?.quantity(KINDS.intervals),
    dj: field.get("dj").given()?.quantity(KINDS.intervals),
    fext: fext?.map(resolve),
    next: next?.map(resolve),
    mask: mask && {
      width: mask.get("width").positive(KINDS.intervals),
      height: mask.get("height").positive(KINDS.voltage),
      top: mask.get("top").given()?.quantity(KINDS.intervals),
    },
  };
}

export function readStimulus(
  name: string,
  field: Field<z.infer<typeof stimuliSchema>[string]>,
  resolve: Resolve,
): Stimulus {
  const kinds = (["step", "tdr", "eye"] as const).filter((kind) => field.value[kind]);
  if (kinds.length !== 1)
    field.fail(
      "bad-stimulus",
      'give exactly one of "step", "tdr" and "eye", such as "step: { rise: 50 ps }".',
    );
  const [kind] = kinds;
  const own = field.get(kind).need() as Field<z.infer<typeof stepSchema>>;
  const { corner, falling, aggressors } = own.value;
  const common = {
    name,
    place: field.place,
    corners: corner && [...new Set(corner === "all" ? CORNERS : [corner].flat())],
  };
  if (kind === "eye") {
    const options = readEye(field.get(kind).need(), resolve);
    field.within(() => checkEyeOptions(options));
    return { ...common, kind, options };
  }
  const stop = own.get("stop").given()?.positive(KINDS.time);
  return { ...common, kind, options: { ...readBench(own, resolve), stop, falling, aggressors } };
}
