/** A study, opened: what each of its samples is, as a pure function of its index. */
import { createHash } from "node:crypto";
import { InputError } from "../../common/errors.js";
import { FieldCache } from "../../field/solve-section.js";
import { type Limit, parseCheckDocument, readLimits } from "../../formats/check-file.js";
import { parseLineDocument, readParameters, type Settings } from "../../formats/line/read.js";
import {
  type Distribution,
  MOST_SAMPLES,
  parseStudyDocument,
  readDistributions,
} from "../../formats/study-file.js";
import { mixSeeds, normalQuantile, seededRandom } from "../../numeric/random.js";
import { spiceName } from "../../spice/subcircuit.js";
import { withCircuits } from "../channel.js";
import { beside, readText } from "../../host/files.js";
import { type Input, stemOf } from "../input.js";
import { openLine } from "../line.js";
import { packageVersion } from "../../host/package.js";

export interface StudyPlan {
  readonly name: string;
  /** Differs between studies whose files, settings or nutl differ. */
  readonly fingerprint: string;
  readonly files: readonly string[];
  readonly count: number;
  /** The draws at each point of the grid. */
  readonly draws: number;
  readonly distributions: readonly Distribution[];
  readonly limits: readonly Limit[];
  readonly bands: readonly string[];
  readonly worst: number;
  /** Each distribution's value in a sample, in SI units. */
  valuesOf(index: number): number[];
  /** A sample's line, or with no index the nominal one. */
  lineOf(index?: number): Input & { kind: "line" };
}

const DEFAULT_DRAWS = 100;

function shuffled(count: number, random: () => number): Int32Array {
  const order = new Int32Array(count).map((_, i) => i);
  for (let i = count - 1; i > 0; i--) {
    const j = Math.floor(random() * (i + 1));
    [order[i], order[j]] = [order[j], order[i]];
  }
  return order;
}

/** The grid's first parameter changes slowest. Every point of the grid sees the same draws, so that points compare fairly. */
function sampler(
  distributions: readonly Distribution[],
  draws: number,
  seed: number,
  latin: boolean,
): (index: number) => number[] {
  const strata = distributions.map((_, p) =>
    latin ? shuffled(draws, seededRandom(mixSeeds(seed, p, 1))) : undefined,
  );
  return (index) => {
    const draw = index % draws;
    const random = seededRandom(mixSeeds(seed, draw, 2));
    let point = Math.floor(index / draws);
    return [...distributions.entries()]
      .reverse()
      .map(([p, distribution]) => {
        if (distribution.kind === "grid") {
          const value = distribution.values[point % distribution.values.length];
          point = Math.floor(point / distribution.values.length);
          return value;
        }
        const u = latin ? ((strata[p] as Int32Array)[draw] + random()) / draws : random();
        return distribution.kind === "normal"
          ? distribution.mean + distribution.sigma * normalQuantile(u)
          : distribution.from + (distribution.to - distribution.from) * u;
      })
      .reverse();
  };
}

function defaultBands(conductors: number): string[] {
  return conductors === 2
    ? ["Sdd21", "Sdd11", "Scd21"]
    : [conductors === 1 ? "S21" : `S${conductors + 1}_1`, "S11"];
}

export async function openStudy(path: string, set: Settings = {}): Promise<StudyPlan> {
  const root = parseStudyDocument(readText(path), path);
  const { seed = 1, sampling, worst = 1 } = root.value;
  const linePath = beside(path, root.value.line);
  const document = parseLineDocument(
    root.get("line").within(() => readText(linePath)),
    linePath,
  );
  const distributions = readDistributions(root, readParameters(document, set));
  const clash = distributions.find(({ name }) => Object.hasOwn(set, name));
  if (clash?.kind === "grid" || clash?.kind === "uniform")
    throw new InputError(
      "bad-option",
      `${clash.name} is set, and the study also gives it its values. Drop one.`,
    );

  const checkPath = root.value.check === undefined ? undefined : beside(path, root.value.check);
  const limits = [
    ...(checkPath
      ? readLimits(
          parseCheckDocument(
            root.get("check").within(() => readText(checkPath)),
            checkPath,
          ),
          (name) => beside(checkPath, name),
        )
      : []),
    ...readLimits(root, (name) => beside(path, name)),
  ];
  const cache = new FieldCache();
  const nominal = openLine(document, linePath, { set }, cache);
  const variation = root.get("random").given();
  const random =
    variation !== undefined ||
    nominal.line.description.random ||
    distributions.some(({ kind }) => kind !== "grid");
  const { samples: draws = random ? DEFAULT_DRAWS : 1 } = root.value;
  if (!random && draws > 1)
    root
      .get("samples")
      .fail(
        "bad-study",
        'nothing is random, so every draw would be the same. Remove it, or add a distribution or "random".',
      );
  const count = distributions.reduce(
    (total, own) => total * (own.kind === "grid" ? own.values.length : 1),
    draws,
  );
  if (count > MOST_SAMPLES)
    root.fail(
      "too-large",
      `the study has ${count} samples, and the limit is ${MOST_SAMPLES}. Thin its grid.`,
    );

  const circuits = await Promise.all(limits.map(({ stimulus }) => withCircuits(stimulus?.options ?? {})));
  const files = [
    ...new Set([
      path,
      ...nominal.files,
      ...(checkPath ? [checkPath] : []),
      ...limits.flatMap(({ golden }) => golden ?? []),
      ...circuits.flatMap((own) => own.files),
    ]),
  ];
  const content = JSON.stringify([
    packageVersion(),
    Object.entries(set).sort(),
    files.map((file) => readText(file)),
  ]);
  const valuesOf = sampler(distributions, draws, seed, sampling === "latin");
  const lineOf = (index?: number): Input & { kind: "line" } => {
    if (index === undefined) return openLine(document, linePath, { set, steady: true }, cache);
    const drawn = Object.fromEntries(valuesOf(index).map((value, p) => [distributions[p].name, value]));
    return openLine(
      document,
      linePath,
      { set, drawn, draw: mixSeeds(seed, index % draws, 3), variation },
      cache,
    );
  };
  const bands = root.value.bands ?? defaultBands(nominal.line.description.conductors);
  return {
    name: spiceName(root.value.name ?? stemOf(path)),
    fingerprint: createHash("sha256").update(content).digest("hex"),
    files,
    count,
    draws,
    distributions,
    limits,
    bands,
    worst,
    valuesOf,
    lineOf,
  };
}
