/** The shape of a link file. The descriptions reach editors through its JSON Schema. */
import * as z from "zod";
import { mapping, quantity, version } from "../document.js";
import { lineSchema } from "../line/schema.js";

export const MOST_BLOCKS = 10_000;
const MOST_PORTS = 1024;
const MOST_RETURNS = 16;
const MOST_LAYERS = 200;

const node = z.union([z.string().min(1), z.number()]);
const nodes = z.array(node).min(1).max(MOST_PORTS);
const portPairs = z.array(z.tuple([z.int(), z.int()])).max(MOST_PORTS);

const layer = mapping({
  plane: z.string().optional(),
  dielectric: z.string().optional(),
  signal: node.optional().describe("Names a layer that may have traces."),
  mask: z.string().optional(),
  thickness: quantity.optional(),
  fill: z.string().optional().describe("The dielectric between the traces of an inner signal layer."),
  // A line file's stackup has these too. They make no difference to a via.
  metal: z.string().optional(),
  etch: quantity.optional(),
  overTraces: quantity.optional(),
});
const layers = z.array(layer).min(1).max(MOST_LAYERS);
const stackup = z
  .union([layers, mapping({ order: z.enum(["top-down", "bottom-up"]), layers })])
  .describe("Layers from bottom to top, or in the order given, with air beyond. For vias.");

const via = mapping({
  layers: z
    .array(node)
    .min(1)
    .max(MOST_LAYERS)
    .describe("The layers that have a trace: top, bottom, or a signal layer."),
  drill: quantity.describe("The barrel's diameter."),
  pad: quantity.describe("The pads' diameter."),
  antipad: quantity.describe("The diameter of the hole in each plane."),
  stub: quantity
    .optional()
    .describe("The most barrel left beyond the layers; by default it goes right through."),
  pitch: quantity.optional().describe("Makes it a differential pair."),
  returns: z
    .union([
      mapping({ count: z.int().min(0).max(MOST_RETURNS), distance: quantity }),
      z.array(z.tuple([quantity, quantity])).max(MOST_RETURNS),
    ])
    .optional()
    .describe("Ground vias: so many at one distance, or each at [x, y] from the centre."),
  plating: quantity.optional().describe("The thickness of the barrel's wall; 25 um by default."),
  stackup: stackup.optional(),
});

const partKeys = {
  input: z
    .string()
    .optional()
    .describe("A line, link or Touchstone file, or a saved model, relative to this file."),
  set: z
    .record(z.string(), quantity)
    .optional()
    .describe("Values for its parameters, which may use this file's."),
  paths: portPairs.optional().describe("Its through paths as [near, far] ports, in place of those inferred."),
  R: quantity.optional(),
  L: quantity.optional(),
  C: quantity.optional(),
  via: via.optional(),
};

const block = mapping({
  ...partKeys,
  nodes: nodes
    .optional()
    .describe("The node of each port. 0 is the reference, and open is a port left open."),
});

const stage = mapping({
  ...partKeys,
  name: z.string().min(1).optional(),
  block: z.string().optional().describe("A block that has no nodes, in place of a part of its own."),
  place: z
    .enum(["series", "shunt", "across"])
    .optional()
    .describe("In each conductor, from each to ground, or across each pair."),
  reverse: z.boolean().optional().describe("Turns it end for end."),
});

export const linkSchema = mapping({
  $schema: z.string().optional(),
  version,
  kind: z.literal("link"),
  name: lineSchema.shape.name,
  parameters: lineSchema.shape.parameters,
  materials: lineSchema.shape.materials,
  stackup: stackup.optional(),
  blocks: z.record(z.string().min(1), block).optional(),
  chain: z
    .array(z.union([z.string(), stage]))
    .min(1)
    .max(MOST_BLOCKS)
    .optional()
    .describe("Blocks end to end."),
  ports: nodes.optional().describe("The node of each port; by default, the two ends of the chain."),
  paths: portPairs
    .optional()
    .describe("The link's through paths as [near, far] ports, in place of those inferred."),
  pairs: portPairs.optional().describe("Its differential pairs."),
  sweep: lineSchema.shape.sweep,
});

export type LinkData = z.infer<typeof linkSchema>;
export type BlockData = z.infer<typeof block>;
export type StageData = z.infer<typeof stage>;
export type PartData = z.infer<z.ZodObject<typeof partKeys>>;
export type ViaData = z.infer<typeof via>;
export type StackupData = z.infer<typeof stackup>;
export type LayerData = z.infer<typeof layer>;
