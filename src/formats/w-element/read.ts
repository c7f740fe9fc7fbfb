/** Reads an HSPICE W-element model in any of its three forms: RLGC, TABLE, or a bare RLGC file. */
import { InputError } from "../../common/errors.js";
import { formatNumber, quote } from "../../common/text.js";
import { suggest } from "../suggest.js";
import { errorAt, normaliseLines } from "../text.js";
import { Reader } from "./card-reader.js";
import { type Card, cardsOf, spiceValue } from "./cards.js";
import { readBare, readCoefficients } from "./coefficients.js";
import type { WElement } from "./element.js";
import { readTabular } from "./tables.js";

/** Per-inch values, or nanohenries taken for henries, show as a speed that no line has. */
function checkSpeed(element: WElement, file: string): WElement {
  const { L, C } = element.model(1e9);
  const slowness = Math.sqrt(L.data[0] * C.data[0]) * 3e8;
  if (slowness > 0.9 && slowness < 1e3) return element;
  throw new InputError(
    "absurd-quantity",
    `${file}: L and C give a wave ${formatNumber(1 / slowness, 2)} times as fast as light. Convert the values to SI units per metre.`,
  );
}

/** @param name - Which model to read, if the file has several. */
export function parseWElement(written: string, file: string, name?: string): WElement {
  const text = normaliseLines(written);
  if (!/^\s*\.model\b/im.test(text)) return checkSpeed(readBare(text, file), file);
  const cards = cardsOf(text, file);
  const ofType = (type: string): Map<string, Card> =>
    new Map(
      cards
        .filter(
          ({ words }) => words[0]?.text.toLowerCase() === ".model" && words[2]?.text.toLowerCase() === type,
        )
        .map((card) => [card.words[1].text.toLowerCase(), card]),
    );
  const models = ofType("w");
  const chosen = name?.toLowerCase() ?? (models.size === 1 ? [...models.keys()][0] : "");
  const card = models.get(chosen);
  if (!card)
    throw new InputError(
      "unknown-model",
      `${file}: ${name ? `there is no W model ${quote(name)}` : `it has ${models.size} W models, so name one with "model"`}. ${suggest(chosen, [...models.keys()])}`,
    );
  // Numbers that lost their + would otherwise leave a matrix out, silently.
  const stray = cards.find(({ words, keys }) =>
    words.length > 0 ? Number.isFinite(spiceValue(words[0].text)) : keys.size > 0,
  );
  if (stray)
    throw errorAt(
      file,
      stray.line,
      "bad-card",
      'this line holds values, and belongs to no card. Start it with "+".',
    );
  const reader = new Reader(card, file);
  if (reader.word("modeltype", ["rlgc", "table"]) === "table")
    return checkSpeed(readTabular(reader, ofType("sp")), file);
  const instance = cards.find(
    ({ words, keys }) =>
      /^w/i.test(words[0]?.text ?? "") && keys.get("rlgcmodel")?.[0]?.text.toLowerCase() === chosen,
  );
  return checkSpeed(readCoefficients(reader, instance && new Reader(instance, file)), file);
}
