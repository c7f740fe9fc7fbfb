/** The keys of a check file: channels, stimuli, and limits on what is measured. */
import * as z from "zod";
import { CORNERS } from "../../buffer/buffer.js";
import { DRIVES } from "../../signal/bench.js";
import { METHODS } from "../../signal/eye/options.js";
import { MEASURES } from "../../signal/limits.js";
import { type Field, mapping, quantity, readDocument, version } from "../document.js";

const port = z.int().min(1);
const portPairs = z.array(z.tuple([port, port]));
const ports = { port: port.optional(), drive: z.enum(DRIVES).optional() };
const portKey = z.string().regex(/^\d+$/);
const loads = {
  ...ports,
  rise: quantity.optional(),
  load: quantity.optional(),
  capacitance: quantity.optional(),
  terminations: z.record(portKey, quantity).optional(),
};
const ends = {
  ...loads,
  observe: port.optional(),
  source: quantity.optional(),
  driver: z.string().optional(),
  receiver: z.string().optional(),
  drivers: z.record(portKey, z.string()).optional(),
  receivers: z.record(portKey, z.string()).optional(),
  hold: z.record(portKey, z.enum(["low", "high"])).optional(),
  corner: z
    .union([z.enum([...CORNERS, "all"]), z.array(z.enum(CORNERS)).min(1)])
    .optional()
    .describe("Of the IBIS buffers. With several, each limit is judged at its worst."),
  aggressors: z.array(port).optional(),
};
export const stepSchema = mapping({ ...ends, stop: quantity.optional(), falling: z.boolean().optional() });
const auto = z.literal("auto");
export const ctleSchema = mapping({
  gain: quantity.optional(),
  zero: quantity,
  poles: z.array(quantity).min(1).max(2),
});
export const eyeSchema = mapping({
  ...ends,
  rate: quantity.optional(),
  modulation: z.enum(["nrz", "pam4"]).optional(),
  prbs: z.int().optional(),
  bits: z.int().optional(),
  method: z.enum(METHODS).optional(),
  ffe: z.union([z.array(z.number()), auto]).optional(),
  ffeSpan: z.tuple([z.int().min(0), z.int().min(0)]).optional(),
  ctle: z.union([ctleSchema, auto]).optional(),
  dfe: z.int().min(0).optional(),
  dfeLimit: z.union([z.number(), z.array(z.number()).min(1)]).optional(),
  ber: quantity.optional(),
  noise: quantity.optional(),
  rj: quantity.optional(),
  dj: quantity.optional(),
  fext: z.array(z.string()).optional(),
  next: z.array(z.string()).optional(),
  mask: mapping({ width: quantity, height: quantity, top: quantity.optional() }).optional(),
});
export const boundSchema = z
  .union([z.number(), z.string(), z.array(z.tuple([quantity, quantity])).min(2)])
  .describe("A quantity or, for a loss, corners [frequency, dB].");
export const referenceSchema = z
  .union([z.number(), z.string(), z.array(quantity).min(1)])
  .describe("For losses: the reference impedance, or one for each port. 50 ohm by default.");
const aggressors = z
  .array(z.union([z.string(), port]))
  .describe("For COM: files, or ports of the channel's other pairs.");
const measures = Object.values(MEASURES).flatMap((own) => Object.keys(own));

export const stimuliSchema = z.record(
  z.string(),
  mapping({
    step: stepSchema.optional(),
    tdr: mapping({ ...loads, stop: quantity.optional() }).optional(),
    eye: eyeSchema.optional(),
  }),
);
export const limitsSchema = z
  .array(
    mapping({
      name: z.string().optional(),
      channel: z.string().optional().describe("Every channel, if left out."),
      stimulus: z.string().optional(),
      measure: z.enum(measures),
      min: boundSchema.optional(),
      max: boundSchema.optional(),
      ...ports,
      observe: port.optional(),
      reference: referenceSchema.optional(),
      config: z.string().optional().describe("For COM: a settings sheet as CSV, or the built-in one's name."),
      fext: aggressors.optional(),
      next: aggressors.optional(),
      golden: z.string().optional().describe("A CSV file of time and port voltages."),
      from: quantity.optional().describe("The start of a TDR window."),
      to: quantity.optional(),
    }),
  )
  .min(1)
  .max(1000);

export const fitSchema = mapping({
  tolerance: z.number().positive().optional(),
  maxOrder: z.int().min(1).optional(),
  delay: z.enum(["auto", "off"]).optional(),
  passivity: z.enum(["enforce", "off"]).optional(),
  dc: z.enum(["keep", "free"]).optional(),
  weighting: z.enum(["uniform", "balanced", "relative"]).optional(),
  measure: z.enum(["auto", "impedance", "scattering"]).optional(),
  edge: quantity.optional(),
});

/** What is taken of a board. */
export const boardKeys = {
  net: z
    .union([z.string(), z.array(z.string()).min(1)])
    .optional()
    .describe("A board's nets: names, or patterns with * and ?."),
  ports: z
    .union([z.string(), z.array(z.string()).min(1)])
    .optional()
    .describe("The pads that are its ports, such as J1.1."),
  stackup: z.string().optional().describe("A stackup file or another board, in place of its own stackup."),
  portPads: z.enum(["auto", "all", "none"]).optional(),
  follow: z.boolean().optional().describe("Whether lanes go on through series resistors and capacitors."),
};

export const channelSchema = mapping({
  input: z.string(),
  ...boardKeys,
  set: z.record(z.string(), quantity).optional(),
  from: quantity.optional().describe("Drops data below this frequency, or starts the sweep there."),
  to: quantity.optional(),
  onePath: z.enum(["complete", "keep"]).optional(),
  pins: z
    .enum(["ports", "common", "pairs", "grouped"])
    .optional()
    .describe("The order of a subcircuit's pins."),
  paths: portPairs.optional(),
  pairs: portPairs.optional(),
  reference: referenceSchema.optional(),
  fit: fitSchema.optional(),
});

export const checkSchema = mapping({
  $schema: z.string().optional(),
  version,
  name: z.string().optional(),
  channels: z
    .record(z.string(), z.union([z.string(), channelSchema]))
    .optional()
    .describe("Files, relative to this one. A study supplies its own."),
  stimuli: stimuliSchema.optional(),
  limits: limitsSchema,
});

/** A check file's content, for a program that builds one. */
export type CheckDocument = z.infer<typeof checkSchema>;

export function parseCheckDocument(text: string, file: string): Field<CheckDocument> {
  return readDocument(text, checkSchema, file);
}

/** Finds a file that a check file names. */
export type Resolve = (name: string) => string;
