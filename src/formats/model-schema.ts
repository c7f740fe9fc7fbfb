/** The keys of a saved model, in both of its versions. */
import * as z from "zod";
import { mapping } from "./document.js";
import { immittanceSchema } from "./model-immittance.js";
import { MODEL_KIND, MODEL_VERSION } from "./model-writer.js";
import { MOST_PORTS } from "./touchstone/layout.js";

/** Far beyond what a link has, and few enough to join quickly. */
const MOST_BLOCKS = 10_000;

const numbers = z.array(z.number().min(-1e12).max(1e12));
const matrix = numbers.describe("The entries of a ports x ports matrix, row by row.");
const nodes = z.array(z.int().min(0)).describe("Nodes are numbered, and 0 is the reference.");

const facts = {
  ports: z.int().min(1).max(MOST_PORTS),
  references: z.array(z.number().positive()),
  band: z.tuple([z.number().min(0), z.number().positive().max(1e15)]),
  rmsError: z.number().min(0),
  maxError: z.number().min(0),
};

const rational = {
  poles: z
    .array(z.tuple([z.number(), z.number().min(0)]))
    .max(5000)
    .describe("[re, im] in rad/s, one of each conjugate pair.")
    .optional(),
  terms: z
    .array(
      mapping({
        delay: z.number().min(0),
        gains: z.array(mapping({ re: matrix, im: matrix.optional() })),
        direct: matrix.optional(),
      }),
    )
    .min(1)
    .max(200)
    .optional(),
};

const groupSchema = mapping({ ...facts, ...rational });

const forms = {
  ...rational,
  immittance: immittanceSchema
    .describe("A part's exact form, beside the same S as poles and terms. From version 2.")
    .optional(),
  modal: mapping({
    turns: z.array(numbers).describe("A row for each mode: its voltage from those of the conductors."),
    groups: z.array(groupSchema).min(1),
    resistance: z
      .array(numbers)
      .describe("A row for each conductor: the ohms in series with each end.")
      .optional(),
  })
    .describe("A line in its modes, in place of poles and terms. From version 2.")
    .optional(),
};

const blockModelSchema = mapping({ ...facts, ...forms });
const lumped = z.number().positive().optional();

export const modelSchema = mapping({
  $schema: z.string().optional(),
  version: z.literal([1, MODEL_VERSION, "1", String(MODEL_VERSION)]).describe("The format's version."),
  kind: z.literal(MODEL_KIND),
  name: z.string(),
  ...facts,
  passive: z.boolean(),
  edge: z
    .number()
    .positive()
    .describe("The fastest edge that it was sized for, in seconds. From version 2.")
    .optional(),
  stepError: z.number().min(0).describe("For that edge, in volts for 1 V. From version 2.").optional(),
  warnings: z
    .array(mapping({ code: z.string().regex(/^[a-z][a-z\d-]{0,59}$/), message: z.string().max(10_000) }))
    .max(1000)
    .describe("Those of the fit. From version 2.")
    .optional(),
  ...forms,
  joined: mapping({
    ports: nodes,
    blocks: z
      .array(mapping({ model: z.int().min(0).optional(), R: lumped, L: lumped, C: lumped, nodes }))
      .min(1)
      .max(MOST_BLOCKS),
    models: z.array(blockModelSchema).describe("A block's `model` is its place in this list, from 0."),
  })
    .describe("Blocks joined at nodes, in place of poles and terms. From version 2.")
    .optional(),
});

export type SavedModel = z.infer<typeof modelSchema>;
export type SavedBlockModel = z.infer<typeof blockModelSchema>;
export type SavedGroup = z.infer<typeof groupSchema>;
