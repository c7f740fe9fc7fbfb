/** Writes a saved model. Numbers keep every digit, so it loads back exactly. */
import { portableWarnings } from "../common/portable.js";
import { termOffsets } from "../macromodel/model/basis.js";
import { isPassive } from "../macromodel/model/claim.js";
import {
  immittanceOf,
  isRational,
  type Joined,
  type Macromodel,
  modelsOf,
  type Rational,
  USUAL_TOLERANCE,
} from "../macromodel/model/model.js";
import { row, toRows } from "../numeric/matrix.js";
import { storedImmittance } from "./model-immittance-writer.js";

export const MODEL_KIND = "nutl-model";
/** The newest version of the format. A model that version 1 can hold is written as that, so that every release opens it. */
export const MODEL_VERSION = 2;

function savedRational(model: Rational): object {
  const { poles, delays, coefficients } = model;
  const terms = termOffsets(model).map((offset, t) => {
    let at = offset;
    const next = (): number[] => Array.from(row(coefficients, at++));
    const gains = poles.map(({ im }) => (im > 0 ? { re: next(), im: next() } : { re: next() }));
    return { delay: delays[t], gains, direct: delays[t] === 0 ? next() : undefined };
  });
  return { poles: poles.map(({ re, im }) => [re, im]), terms };
}

function savedJoined(joined: Joined): object {
  const models = modelsOf(joined);
  const blocks = joined.blocks.map((block) => ({
    [block.kind]: block.kind === "model" ? models.indexOf(block.model) : block.value,
    nodes: block.nodes,
  }));
  return {
    ports: joined.ports,
    blocks,
    models: models.map((own) => ({ ...savedFacts(own), ...savedForm(own) })),
  };
}

function savedForm(model: Macromodel): object {
  if (model.joined) return { joined: savedJoined(model.joined) };
  const exact = immittanceOf(model);
  if (!model.modal) return { ...savedRational(model), immittance: exact && storedImmittance(exact) };
  const groups = model.modal.groups.map((own) => ({ ...savedFacts(own), ...savedRational(own) }));
  const { turns, resistance } = model.modal;
  return { modal: { turns: toRows(turns), resistance: resistance && toRows(resistance), groups } };
}

function savedFacts({ ports, references, band, rmsError, maxError }: Macromodel): object {
  return { ports, references, band, rmsError, maxError };
}

/**
 * The warnings to record. Passivity is found afresh on opening. An empty list is kept only where its absence would
 * mean something else: that a large error may have drawn a warning which was not recorded.
 */
function savedWarnings({ warnings, maxError }: Macromodel): object[] | undefined {
  const own = warnings && portableWarnings(warnings, []).filter(({ code }) => code !== "not-passive");
  return own?.length || maxError > USUAL_TOLERANCE ? own : undefined;
}

/** The model as JSON. `passive` is what the proof finds now, whatever the model says. */
export function formatModel(model: Macromodel, name: string): string {
  const later = { edge: model.edge, stepError: model.stepError, warnings: savedWarnings(model) };
  const isFirst =
    isRational(model) && !immittanceOf(model) && Object.values(later).every((value) => value === undefined);
  const saved = {
    version: isFirst ? 1 : MODEL_VERSION,
    kind: MODEL_KIND,
    name,
    ...savedFacts(model),
    passive: isPassive(model),
    ...later,
    ...savedForm(model),
  };
  // Each list of numbers goes on one line.
  return `${JSON.stringify(saved, null, 1).replace(/\[\n[-\d\s,.e+]*\]/g, (list) => list.replace(/\s/g, ""))}\n`;
}
