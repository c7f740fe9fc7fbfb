/** Reads a saved model. */
import * as z from "zod";
import { InputError } from "../common/errors.js";
import { oneLine } from "../common/text.js";
import type { Macromodel } from "../macromodel/model/model.js";
import { fromRows } from "../numeric/matrix.js";
import { type Field, mapping, validate, version } from "./document.js";
import { MODEL_KIND } from "./model-writer.js";
import { MOST_PORTS } from "./touchstone/layout.js";

const matrix = z
  .array(z.number().min(-1e12).max(1e12))
  .describe("The entries of a ports x ports matrix, row by row.");

export const modelSchema = mapping({
  $schema: z.string().optional(),
  version,
  kind: z.literal(MODEL_KIND),
  name: z.string(),
  ports: z.int().min(1).max(MOST_PORTS),
  references: z.array(z.number().positive()),
  band: z.tuple([z.number().min(0), z.number().positive().max(1e15)]),
  rmsError: z.number().min(0),
  maxError: z.number().min(0),
  passive: z.boolean(),
  poles: z
    .array(z.tuple([z.number(), z.number().min(0)]))
    .max(5000)
    .describe("[re, im] in rad/s, one of each conjugate pair."),
  terms: z
    .array(
      mapping({
        delay: z.number().min(0),
        gains: z.array(mapping({ re: matrix, im: matrix.optional() })),
        direct: matrix.optional(),
      }),
    )
    .min(1)
    .max(200),
});

export function parseModel(text: string, file: string): { model: Macromodel; name: string } {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw new InputError(
      "bad-json",
      `${file}: ${oneLine((error as Error).message)}. The file may be cut short; save the model again.`,
    );
  }
  const root = validate(value, modelSchema, file);
  const { name, ports, references, band, rmsError, maxError, passive, terms } = root.value;
  const expect = (field: Field<unknown>, sound: boolean, needed: string): void => {
    if (!sound) field.fail("bad-model", `${needed}. Save the model again.`);
  };
  const top = 2 * Math.PI * band[1];
  expect(root.get("references"), references.length === ports, "each port needs one reference");
  expect(root.get("band"), band[0] < band[1], "the band must rise");
  const poles = root
    .get("poles")
    .items()
    .map((pole) => {
      const [re, im] = pole.value;
      expect(
        pole,
        -re > 1e-12 * im && -re > 1e-20 * top && Math.hypot(re, im) < 1e4 * top,
        "a pole must be stable, and near the band",
      );
      return { re, im };
    });
  const entries = (field: Field<number[] | undefined>, wanted: boolean): number[][] => {
    expect(
      field,
      field.value?.length === (wanted ? ports * ports : undefined),
      wanted ? `it needs ${ports * ports} numbers` : "it does not belong here",
    );
    return field.value ? [field.value] : [];
  };
  const rows = root
    .get("terms")
    .items()
    .flatMap((term, t) => {
      expect(
        term.get("delay"),
        (t === 0 || term.value.delay > terms[t - 1].delay) && term.value.delay * top < 1e6,
        "delays must rise, and suit the band",
      );
      expect(term.get("gains"), term.value.gains.length === poles.length, "each pole needs its gains");
      const gains = term
        .get("gains")
        .items()
        .flatMap((gain, k) => [
          ...entries(gain.get("re"), true),
          ...entries(gain.get("im"), poles[k].im > 0),
        ]);
      return [...gains, ...entries(term.get("direct"), term.value.delay === 0)];
    });
  expect(root.get("terms"), rows.length > 0, "the model is empty");
  return {
    name,
    model: {
      ports,
      poles,
      delays: terms.map((term) => term.delay),
      coefficients: fromRows(rows),
      references,
      band,
      rmsError,
      maxError,
      passive,
    },
  };
}
