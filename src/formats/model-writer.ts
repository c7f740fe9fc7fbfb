/** Writes a saved model. Numbers keep every digit, so it loads back exactly. */
import { termOffsets } from "../macromodel/model/basis.js";
import type { Macromodel } from "../macromodel/model/model.js";
import { row } from "../numeric/matrix.js";

export const MODEL_KIND = "nutl-model";

export function formatModel(model: Macromodel, name: string): string {
  const { ports, references, band, rmsError, maxError, passive, poles, delays, coefficients } = model;
  const terms = termOffsets(model).map((offset, t) => {
    let at = offset;
    const next = (): number[] => Array.from(row(coefficients, at++));
    const gains = poles.map(({ im }) => (im > 0 ? { re: next(), im: next() } : { re: next() }));
    return { delay: delays[t], gains, direct: delays[t] === 0 ? next() : undefined };
  });
  const saved = {
    version: 1,
    kind: MODEL_KIND,
    name,
    ports,
    references,
    band,
    rmsError,
    maxError,
    passive,
    poles: poles.map(({ re, im }) => [re, im]),
    terms,
  };
  // Each list of numbers goes on one line.
  return `${JSON.stringify(saved, null, 1).replace(/\[\n[-\d\s,.e+]*\]/g, (list) => list.replace(/\s/g, ""))}\n`;
}
