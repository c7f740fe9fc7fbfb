/** A W-element model given by coefficients: MODELTYPE=RLGC, or a bare RLGC file. */
import { InputError, locate } from "../../common/errors.js";
import { coefficientModel, type RlgcCoefficients } from "../../field/rlgc/models.js";
import { validateRlgc } from "../../field/rlgc/passive-matrices.js";
import { range } from "../../numeric/grid.js";
import { maxAbs } from "../../numeric/matrix.js";
import { MOST_CONDUCTORS } from "../line/schema.js";
import { errorAt } from "../text.js";
import type { Reader } from "./card-reader.js";
import { fromTriangle, numberOf, spiceValue, type Token, tokenise, triangleSize } from "./cards.js";
import type { WElement } from "./element.js";

/** In the order of a bare file. */
const COEFFICIENTS = Object.entries({ lo: "L", co: "C", ro: "R", go: "G", rs: "Rs", gd: "Gd" });

function fromCoefficients(n: number, coefficients: RlgcCoefficients, file: string, line: number): WElement {
  const model = coefficientModel(n, coefficients);
  for (const f of [0, 1e9]) locate(`${file}:${line}`, () => validateRlgc(model(f)));
  const acausal =
    maxAbs(coefficients.Gd?.data ?? []) > 0 ||
    (coefficients.realSkin && maxAbs(coefficients.Rs?.data ?? []) > 0);
  const warnings = acausal
    ? [
        {
          code: "not-causal",
          message: `${file} has a loss with no reactance to match it (Gd, or a real Rs), which is not causal. A subcircuit may miss its tolerance.`,
        },
      ]
    : [];
  return { model, top: Infinity, warnings };
}

export function readCoefficients(reader: Reader, instance: Reader | undefined): WElement {
  reader.allow(["modeltype", "n", "fgd", "includersimag", ...COEFFICIENTS.map(([key]) => key)]);
  const n = reader.conductors();
  const matrices = Object.fromEntries(COEFFICIENTS.map(([key, name]) => [name, reader.triangle(key, n)]));
  if (!matrices.L || !matrices.C) reader.fail("missing-key", "the model needs both Lo and Co.");
  const corner = (instance?.card.keys.get("fgd") ?? reader.card.keys.get("fgd"))?.[0];
  const imaginary =
    instance?.word("includersimag", ["yes", "no"]) ?? reader.word("includersimag", ["yes", "no"]);
  if (instance?.word("includegdimag") === "yes")
    instance.fail("unknown-key", "INCLUDEGDIMAG=YES is not supported. Export the model as tables.");
  return fromCoefficients(
    n,
    { ...matrices, gdCorner: corner && numberOf(corner, reader.file), realSkin: imaginary === "no" },
    reader.file,
    reader.card.line,
  );
}

/** N, then two to six triangles. Prose may follow the last. */
export function readBare(text: string, file: string): WElement {
  const lines = tokenise(text)
    .map(({ tokens }) => tokens)
    .filter((tokens) => tokens.length > 0);
  const isNumber = (token: Token): boolean => Number.isFinite(spiceValue(token.text));
  const end =
    lines.findLastIndex(
      (tokens) => isNumber(tokens[0]) && tokens.filter(isNumber).length > tokens.length / 2,
    ) + 1;
  const [first, ...tokens] = lines.slice(0, end).flat();
  if (!first)
    throw new InputError(
      "no-data",
      `${file}: there is no W-element model. It needs a .MODEL ... W card, or the bare numbers of an RLGC file.`,
    );
  const n = numberOf(first, file);
  tokens.forEach((token) => numberOf(token, file));
  const count = tokens.length / triangleSize(n);
  if (!(
    Number.isInteger(n) &&
    n >= 1 &&
    n <= MOST_CONDUCTORS &&
    Number.isInteger(count) &&
    count >= 2 &&
    count <= 6
  )) {
    throw errorAt(
      file,
      first.line,
      "bad-count",
      `N is ${n}, and ${tokens.length} numbers follow. Give the lower triangles of Lo, Co and up to four of Ro, Go, Rs, Gd.`,
    );
  }
  const triangles = range(count).map((k) => [
    COEFFICIENTS[k][1],
    fromTriangle(tokens.slice(k * triangleSize(n), (k + 1) * triangleSize(n)), n, file),
  ]);
  return fromCoefficients(n, Object.fromEntries(triangles), file, first.line);
}
