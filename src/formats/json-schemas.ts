import * as z from "zod";
import { checkSchema } from "./check/schema.js";
import { lineSchema } from "./line/schema.js";
import { linkSchema } from "./link/schema.js";
import { modelSchema } from "./model-reader.js";
import { studySchema } from "./study-file.js";

/** A JSON Schema of each stored format, by name, for editors. The build writes them out. */
export function jsonSchemas(): Record<string, unknown> {
  const schemas = {
    line: lineSchema,
    link: linkSchema,
    check: checkSchema,
    study: studySchema,
    model: modelSchema,
  };
  return Object.fromEntries(
    Object.entries(schemas).map(([name, schema]) => [
      name,
      z.toJSONSchema(schema, { target: "draft-7", reused: "ref" }),
    ]),
  );
}
