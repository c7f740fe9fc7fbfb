/** A check file: channels, stimuli, and limits on what is measured. */
import * as z from "zod";
import { quote } from "../common/text.js";
import type { FitOptions } from "../macromodel/fit/fit.js";
import type { Topology } from "../network/topology.js";
import { type BenchOptions, DRIVES } from "../signal/bench.js";
import type { EyeOptions } from "../signal/eye.js";
import { type Bound, type LossPorts, MEASURES } from "../signal/limits.js";
import type { StepOptions } from "../signal/step.js";
import { type Field, mapping, quantity, readDocument, version } from "./document.js";
import type { Settings } from "./line/read.js";
import { parseResistance } from "./quantity.js";
import { suggest } from "./suggest.js";
import { KINDS } from "./units.js";

const port = z.int().min(1);
const portPairs = z.array(z.tuple([port, port]));
const ports = { port: port.optional(), drive: z.enum(DRIVES).optional() };
const loads = {
  ...ports,
  rise: quantity.optional(),
  load: quantity.optional(),
  capacitance: quantity.optional(),
  terminations: z.record(z.string().regex(/^\d+$/), quantity).optional(),
};
const ends = {
  ...loads,
  observe: port.optional(),
  source: quantity.optional(),
  driver: z.string().optional(),
  receiver: z.string().optional(),
};
const step = mapping({ ...ends, stop: quantity.optional() });
const eye = mapping({
  ...ends,
  rate: quantity.optional(),
  modulation: z.enum(["nrz", "pam4"]).optional(),
  prbs: z.int().optional(),
  bits: z.int().optional(),
  method: z.enum(["superposition", "transient"]).optional(),
  aggressors: z.array(port).optional(),
  ffe: z.array(z.number()).optional(),
  ctle: mapping({
    gain: quantity.optional(),
    zero: quantity,
    poles: z.array(quantity).min(1).max(2),
  }).optional(),
  mask: mapping({ width: quantity, height: quantity, top: quantity.optional() }).optional(),
});
const bound = z
  .union([z.number(), z.string(), z.array(z.tuple([quantity, quantity])).min(2)])
  .describe("A quantity or, for a loss, corners [frequency, dB].");
const measures = Object.values(MEASURES).flatMap((own) => Object.keys(own));

export const stimuliSchema = z.record(
  z.string(),
  mapping({
    step: step.optional(),
    tdr: mapping({ ...loads, stop: quantity.optional() }).optional(),
    eye: eye.optional(),
  }),
);
export const limitsSchema = z
  .array(
    mapping({
      name: z.string().optional(),
      channel: z.string().optional().describe("Every channel, if left out."),
      stimulus: z.string().optional(),
      measure: z.enum(measures),
      min: bound.optional(),
      max: bound.optional(),
      ...ports,
      observe: port.optional(),
      golden: z.string().optional().describe("A CSV file of time and port voltages."),
      from: quantity.optional().describe("The start of a TDR window."),
      to: quantity.optional(),
    }),
  )
  .min(1)
  .max(1000);

const channel = mapping({
  input: z.string(),
  set: z.record(z.string(), quantity).optional(),
  paths: portPairs.optional(),
  pairs: portPairs.optional(),
  fit: mapping({
    tolerance: z.number().positive().optional(),
    maxOrder: z.int().min(1).optional(),
    delay: z.enum(["auto", "off"]).optional(),
    passivity: z.enum(["enforce", "off"]).optional(),
  }).optional(),
});

export const checkSchema = mapping({
  $schema: z.string().optional(),
  version,
  name: z.string().optional(),
  channels: z
    .record(z.string(), z.union([z.string(), channel]))
    .optional()
    .describe("Files, relative to this one. A study supplies its own."),
  stimuli: stimuliSchema.optional(),
  limits: limitsSchema,
});

/** A check file's content, for a program that builds one. */
export type CheckDocument = z.infer<typeof checkSchema>;

/** A driver or receiver is named by its file. */
export type Stimulus = { readonly name: string; readonly place: string } & (
  | { readonly kind: "step" | "tdr"; readonly options: StepOptions }
  | { readonly kind: "eye"; readonly options: EyeOptions }
);

export interface Limit extends LossPorts {
  readonly name: string;
  readonly place: string;
  readonly channel?: string;
  /** None for a loss. */
  readonly stimulus?: Stimulus;
  readonly measure: string;
  readonly unit: string;
  readonly bound: "min" | "max";
  readonly limit: Bound;
  readonly golden?: string;
  /** The part of a TDR profile that counts, in seconds. */
  readonly window: readonly [number, number];
}

export interface CheckChannel extends Partial<Topology> {
  readonly name: string;
  readonly place: string;
  readonly input: string;
  readonly set?: Settings;
  readonly fit?: FitOptions;
}

type Resolve = (name: string) => string;

function readBench(field: Field<z.infer<typeof step>>, resolve: Resolve): BenchOptions {
  const { port, drive, observe, driver, receiver } = field.value;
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
    driver: driver && resolve(driver),
    receiver: receiver && resolve(receiver),
  };
}

function readEye(field: Field<z.infer<typeof eye>>, resolve: Resolve): EyeOptions {
  const { modulation, prbs, bits, method, aggressors, ffe } = field.value;
  const [ctle, mask] = [field.get("ctle").given(), field.get("mask").given()];
  return {
    ...{ ...readBench(field, resolve), modulation, prbs, bits, method, aggressors, ffe },
    rate: field.get("rate").given()?.positive(KINDS.rate),
    ctle: ctle && {
      gain: ctle.get("gain").given()?.quantity(KINDS.decibels) ?? 0,
      zero: ctle.get("zero").positive(KINDS.frequency),
      poles: ctle
        .get("poles")
        .items()
        .map((pole) => pole.positive(KINDS.frequency)),
    },
    mask: mask && {
      width: mask.get("width").positive(KINDS.intervals),
      height: mask.get("height").positive(KINDS.voltage),
      top: mask.get("top").given()?.quantity(KINDS.intervals),
    },
  };
}

function readStimulus(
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
  if (kind === "eye")
    return { name, place: field.place, kind, options: readEye(field.get(kind).need(), resolve) };
  const own = field.get(kind).need() as Field<z.infer<typeof step>>;
  return {
    name,
    place: field.place,
    kind,
    options: { ...readBench(own, resolve), stop: own.get("stop").given()?.positive(KINDS.time) },
  };
}

const KIND_OF_UNIT = {
  s: KINDS.time,
  V: KINDS.voltage,
  ohm: KINDS.resistance,
  dB: KINDS.decibels,
  "": { ...KINDS.ratio, bare: [0, 2] as const, example: "5 %" },
};

function readBound(field: Field<z.infer<typeof bound>>, unit: keyof typeof KIND_OF_UNIT): Bound {
  const loss = (own: Field<number | string>): number => {
    const value = own.quantity(KINDS.decibels);
    return value >= 0
      ? value
      : own.fail("bad-limit", `it is ${value} dB. A loss is positive: S21 of -3 dB is a loss of 3 dB.`);
  };
  if (!Array.isArray(field.value))
    return unit === "dB" ? loss(field.as<string>()) : field.as<string>().quantity(KIND_OF_UNIT[unit]);
  if (unit !== "dB") field.fail("bad-limit", "only a loss takes a mask. Give one value.");
  const corners = field
    .items()
    .map((corner) => [corner.items()[0].quantity(KINDS.frequency), loss(corner.items()[1])] as const);
  return corners.every(([f], i) => f >= (corners[i - 1]?.[0] ?? 0))
    ? corners
    : field.fail("bad-limit", "its frequencies do not rise. List the corners in order.");
}

/** A limit with both `min` and `max` becomes two. */
export function readLimits(
  root: Field<Pick<CheckDocument, "stimuli"> & Partial<Pick<CheckDocument, "limits">>>,
  resolve: Resolve,
): Limit[] {
  const stimuli = root
    .get("stimuli")
    .entries()
    .map(([name, field]) => readStimulus(name, field, resolve));
  return root
    .get("limits")
    .items()
    .flatMap((field) => {
      const { measure, channel, port, drive, observe, golden } = field.value;
      const [kind, units] = Object.entries(MEASURES).find(([, own]) => Object.hasOwn(own, measure)) as [
        string,
        Record<string, keyof typeof KIND_OF_UNIT>,
      ];
      field.forbid(
        [
          ...(kind === "loss" ? (["stimulus"] as const) : (["port", "drive", "observe"] as const)),
          ...(kind === "tdr" ? [] : (["from", "to"] as const)),
        ],
        `the measure ${measure}`,
      );
      if (measure === "goldenDistance") field.get("golden").need("Name the CSV file to compare with.");
      else field.forbid(["golden"], `the measure ${measure}`);
      const fitting = stimuli.filter((stimulus) => stimulus.kind === kind);
      const named = field.value.stimulus ?? (fitting.length === 1 ? fitting[0].name : undefined);
      const stimulus = fitting.find(({ name }) => name === named);
      if (kind !== "loss" && !stimulus)
        field.get("stimulus").fail(
          "unknown-stimulus",
          `${measure} needs a stimulus of the kind ${quote(kind)}. ${suggest(
            named ?? "",
            fitting.map(({ name }) => name),
          )}`,
        );
      if (measure === "maskMargin" && stimulus?.kind === "eye" && !stimulus.options.mask)
        field.fail("bad-limit", `the stimulus ${quote(stimulus.name)} has no mask. Add one.`);
      const window = [
        field.get("from").given()?.quantity(KINDS.time) ?? 0,
        field.get("to").given()?.quantity(KINDS.time) ?? Infinity,
      ] as const;
      const bounds = (["min", "max"] as const).filter((key) => field.value[key] !== undefined);
      if (bounds.length === 0) field.fail("missing-key", 'it has no bound. Give "min" or "max".');
      const common = {
        name: field.value.name ?? measure,
        place: field.place,
        channel,
        stimulus,
        measure,
        unit: units[measure],
        port,
        drive,
        observe,
        window,
        golden: golden && resolve(golden),
      };
      return bounds.map((key) => ({
        ...common,
        bound: key,
        limit: readBound(field.get(key).need(), units[measure]),
      }));
    });
}

export function parseCheckDocument(text: string, file: string): Field<CheckDocument> {
  return readDocument(text, checkSchema, file);
}

export function readChannels(root: Field<CheckDocument>, resolve: Resolve): CheckChannel[] {
  const channels = root
    .get("channels")
    .entries()
    .map(([name, { value, place }]) =>
      typeof value === "string"
        ? { name, place, input: resolve(value) }
        : { ...value, name, place, input: resolve(value.input) },
    );
  if (channels.length === 0)
    root.get("channels").fail("missing-key", "there is none. Name one, such as { board: board.s4p }.");
  const names = channels.map(({ name }) => name);
  for (const limit of root.get("limits").items()) {
    const named = limit.value.channel;
    if (named !== undefined && !names.includes(named))
      limit
        .get("channel")
        .fail("unknown-channel", `${quote(named)} is not in "channels". ${suggest(named, names)}`);
  }
  return channels;
}
