/** What a file says of a buffer that would change a result, and is not modelled. */
import type { Corner } from "../../buffer/buffer.js";
import type { Warning } from "../../common/errors.js";
import { quote } from "../../common/text.js";
import { find, type IbisFile, partnerOf, type Pin, type Section } from "./file.js";
import { isStatic, type Role, submodelsOf } from "./model.js";
import { type Keyword, numberOf, type Place, subparameter } from "./scan.js";
import { hasColumn } from "./tables.js";

/** Keywords that are modelled, or that change nothing between ideal supplies. */
const HARMLESS = new Set(
  `manufacturer, package, pin, diff pin, pin mapping, bus label, die supply pads, node declarations,
  series switch groups, repeater pin, clock pins, begin emi component, pin emi, pin domain emi,
  model spec, receiver thresholds, add submodel, temperature range, voltage range, pullup reference, pulldown reference,
  power clamp reference, gnd clamp reference, external reference, c comp corner, pulldown, pullup, gnd clamp, power clamp,
  isso pu, isso pd, rgnd, rpower, rac, cac, ramp, rising waveform, falling waveform, composite current, initial delay,
  begin emi model, pdn domain, pdn model, notes, source, date, disclaimer, copyright, series pin mapping,
  alternate package models, ami test configuration`.split(/,\s+/),
);

const UNCOUPLED = "the R, L and C of [Pin] and [Package] are used, with no coupling";
const LEFT_OUT = new Map([
  ["driver schedule", "its stages are left out, and the model's own tables are used"],
  ["algorithmic model", "its AMI equalisers are left out, and only the analogue buffer is used"],
  ["external model", "the model's tables are used in its place"],
  ["c comp model", "C_comp is used in its place"],
  ["ttgnd", "the clamp's stored charge is left out"],
  ["ttpower", "the clamp's stored charge is left out"],
  ["package model", UNCOUPLED],
  ["interconnect model group", UNCOUPLED],
  ["circuit call", "the circuit is left out"],
]);

function omitted({ file, line }: Place, what: string, result: string): Warning {
  return { code: "ibis-not-modelled", message: `${file}:${line}: ${what} is not modelled: ${result}.` };
}

function keywordWarnings(keywords: readonly Keyword[], role: Role): Warning[] {
  return keywords
    .filter(
      ({ key }) =>
        !HARMLESS.has(key) && !key.startsWith("end ") && (key !== "driver schedule" || role === "driver"),
    )
    .map((keyword) =>
      omitted(
        keyword,
        quote(keyword.name),
        LEFT_OUT.get(keyword.key) ?? "nutl does not know the keyword, and leaves it out",
      ),
    );
}

function pinWarnings(pin: Pin, role: Role): Warning[] {
  const series = (find(pin.component, "series pin mapping")?.rows ?? []).filter(({ words }) =>
    words.slice(0, 2).includes(pin.name),
  );
  const pair = partnerOf(pin)?.row;
  const isSkewed = pair && role === "driver" && pair.words.slice(3).some((word) => numberOf(word, pair));
  return [
    ...keywordWarnings(pin.component.keywords, role),
    ...series.map((row) =>
      omitted(
        row,
        `[Series Pin Mapping] ${quote(row.words.slice(0, 3).join(" "))}`,
        "nothing joins those pins",
      ),
    ),
    ...(isSkewed ? [omitted(pair, "the tdelay of [Diff Pin]", "both pins switch together")] : []),
  ];
}

function cornerWarnings(model: Section, corner: Corner): Warning[] {
  const bare = model.keywords.find(
    (keyword) => /^pull(up|down)$/.test(keyword.key) && !hasColumn(keyword, corner),
  );
  if (!bare) return [];
  return [
    {
      code: "ibis-corner",
      message: `${bare.file}:${bare.line}: ${bare.name} has no ${corner} column, so the typical one is used.`,
    },
  ];
}

export function omissionsOf(
  file: IbisFile,
  { model, pin }: { model: Section; pin?: Pin },
  role: Role,
  corner: Corner,
): Warning[] {
  const submodels = submodelsOf(file, model, role)
    .filter((submodel) => !isStatic(submodel))
    .map(({ head, name }) => {
      const type = subparameter(head, "Submodel_type")?.words[0] ?? "";
      return omitted(head, `the ${quote(type)} [Submodel] ${quote(name)}`, "its current is left out");
    });
  return [
    ...keywordWarnings(model.keywords, role),
    ...submodels,
    ...(pin ? pinWarnings(pin, role) : []),
    ...(role === "driver" ? cornerWarnings(model, corner) : []),
  ];
}
