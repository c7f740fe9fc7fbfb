/** A model's keywords as the tables of a buffer, for one role and corner. */
import type { Corner, Package, Thresholds } from "../../buffer/buffer.js";
import { type Curve, NO_CURVE, sumOf } from "../../buffer/curve.js";
import type { BufferTables, DriveTables } from "../../buffer/tables.js";
import { InputError } from "../../common/errors.js";
import { quote } from "../../common/text.js";
import { sum } from "../../numeric/grid.js";
import { suggest } from "../suggest.js";
import { find, type IbisFile, partnerOf, type Pin, type Section } from "./file.js";
import { cornerOf, faultAt, numberOf, requireRange, subparameter, valueOf } from "./scan.js";
import { currentCurve, rampOf, VOLTS, waveformOf } from "./tables.js";

export type Role = "driver" | "receiver";

const TYPES = [
  ...["Input", "Output", "3-state", "I/O"].flatMap((type) => [type, `${type}_ECL`, `${type}_diff`]),
  ...["drain", "sink", "source"].flatMap((kind) => [`Open_${kind}`, `I/O_open_${kind}`]),
  "Terminator",
  "Series",
  "Series_switch",
];

/** As the standard spells it. */
export function typeOf({ head, name }: Section): string {
  const row = subparameter(head, "Model_type");
  if (!row) throw faultAt(head, `the model ${quote(name)} has no Model_type. Add it.`);
  const type = TYPES.find((own) => own.toLowerCase() === row.words[0]?.toLowerCase());
  if (!type)
    throw faultAt(row, `Model_type is ${quote(row.words.join(" "))}. ${suggest(row.words[0] ?? "", TYPES)}`);
  return type;
}

/** A three-state or open output that is off loads a line as a receiver does. */
export function rolesOf(type: string): Role[] {
  if (/^Series|_diff$/.test(type)) return [];
  if (/^(Input|Terminator)/.test(type)) return ["receiver"];
  return /^Output/.test(type) ? ["driver"] : ["driver", "receiver"];
}

function requireRole(model: Section, role: Role): void {
  const type = typeOf(model);
  if (rolesOf(type).includes(role)) return;
  const reason = type.startsWith("Series")
    ? "lies between two pins, which nutl does not model"
    : type.endsWith("_diff")
      ? "is described by an [External Model], which nutl does not run"
      : `cannot be a ${role}`;
  const { file, line } = model.head;
  throw new InputError(
    "wrong-model",
    `${file}:${line}: the model ${quote(model.name)} is of type ${type}, and ${reason}. Name another.`,
  );
}

function keywordValue(
  section: Section,
  key: string,
  corner: Corner,
  range: readonly [number, number],
): number | undefined {
  const keyword = find(section, key);
  const value = keyword && cornerOf(keyword.words, keyword, corner);
  return keyword && value !== undefined ? requireRange(value, range, keyword.name, keyword) : undefined;
}

interface Rails {
  readonly pullup: number;
  readonly pulldown: number;
  readonly power: number;
  readonly ground: number;
}

function railsOf(model: Section, corner: Corner): Rails {
  const rail = (key: string): number | undefined => keywordValue(model, key, corner, VOLTS);
  const supply = rail("voltage range") ?? rail("pullup reference") ?? rail("power clamp reference");
  if (supply === undefined)
    throw faultAt(model.head, `the model ${quote(model.name)} has no [Voltage Range]. Add it.`);
  const pullup = rail("pullup reference") ?? supply;
  return {
    pullup,
    // Both tables of an ECL output are measured down from the upper rail.
    pulldown: rail("pulldown reference") ?? (typeOf(model).endsWith("ECL") ? pullup : 0),
    power: rail("power clamp reference") ?? supply,
    ground: rail("gnd clamp reference") ?? 0,
  };
}

/** The submodels that are switched on in a role. */
export function submodelsOf(file: IbisFile, model: Section, role: Role): Section[] {
  return (find(model, "add submodel")?.rows ?? []).flatMap((row) => {
    const [name, mode = ""] = row.words;
    const submodel = file.submodels.find((own) => own.name === name);
    if (!submodel) throw faultAt(row, `the submodel ${quote(name)} is not in this file. Add it.`);
    if (!/^(all|driving|non-driving)$/i.test(mode))
      throw faultAt(row, `the mode is ${quote(mode)}. Use Driving, Non-Driving or All.`);
    return mode.toLowerCase() === (role === "driver" ? "non-driving" : "driving") ? [] : [submodel];
  });
}

/** Clamps with no pulse tables never switch. Makers give on-die termination so. */
export function isStatic(submodel: Section): boolean {
  const type = subparameter(submodel.head, "Submodel_type")?.words[0] ?? "";
  return /^dynamic_clamp$/i.test(type) && !submodel.keywords.some(({ key }) => key.endsWith("pulse table"));
}

const OHMS = [1e-3, 1e15] as const;
const FARADS = [0, 1e-6] as const;

function clampsOf(sections: readonly Section[], { power, ground }: Rails, corner: Corner): Curve {
  const sides = [
    { clamp: "gnd clamp", resistor: "rgnd", rail: ground, direction: 1 },
    { clamp: "power clamp", resistor: "rpower", rail: power, direction: -1 },
  ] as const;
  const curves = sections.flatMap((section) =>
    sides.flatMap(({ clamp, resistor, rail, direction }) => {
      const [table, ohms] = [find(section, clamp), keywordValue(section, resistor, corner, OHMS)];
      return [
        ...(table ? [currentCurve(table, corner, rail, direction)] : []),
        ...(ohms ? [{ x: Float64Array.of(rail, rail + 1), y: Float64Array.of(0, 1 / ohms) }] : []),
      ];
    }),
  );
  return sumOf(curves);
}

function capacitanceOf(model: Section, corner: Corner): number {
  for (const keyword of [find(model, "c comp corner"), model.head]) {
    const whole = valueOf(keyword, "C_comp", corner);
    const parts = ["pullup", "pulldown", "power_clamp", "gnd_clamp"].flatMap(
      (rail) => valueOf(keyword, `C_comp_${rail}`, corner) ?? [],
    );
    if (keyword && (whole !== undefined || parts.length > 0))
      return requireRange(whole ?? sum(parts), FARADS, "C_comp", keyword);
  }
  throw faultAt(model.head, `the model ${quote(model.name)} has no C_comp. Add it.`);
}

/** [Model Spec] takes the place of the model's own values. */
const specified = (model: Section, name: string, corner: Corner): number | undefined =>
  valueOf(find(model, "model spec"), name, corner) ?? valueOf(model.head, name, corner);

/** In volts: what the standard gives a pair whose vdiff is NA. */
const USUAL_VDIFF = 0.2;

function thresholdsOf(model: Section, corner: Corner, pin: Pin | undefined): Thresholds {
  const spec = (name: string): number | undefined => specified(model, name, corner);
  const receiver = find(model, "receiver thresholds");
  const centre =
    (corner === "typ" ? undefined : valueOf(receiver, `Vth_${corner}`)) ?? valueOf(receiver, "Vth");
  const about = (name: string): number | undefined => {
    const offset = valueOf(receiver, name);
    return centre === undefined || offset === undefined ? undefined : centre + offset;
  };
  const [low, high] = [about("Vinl_ac") ?? spec("Vinl"), about("Vinh_ac") ?? spec("Vinh")];
  const pair = pin && partnerOf(pin)?.row;
  const differential =
    valueOf(receiver, "Vdiff_ac") ?? (pair && Math.abs(numberOf(pair.words[2], pair) ?? USUAL_VDIFF));
  return {
    low,
    high,
    holdLow: about("Vinl_dc") ?? low,
    holdHigh: about("Vinh_dc") ?? high,
    differential,
    holdDifferential: valueOf(receiver, "Vdiff_dc") ?? differential,
    least: spec("D_overshoot_low") ?? spec("S_overshoot_low"),
    most: spec("D_overshoot_high") ?? spec("S_overshoot_high"),
  };
}

/** An ECL output's ramp is measured into a resistor to this far below its supply. */
const ECL_TERMINATION = 2;

function driveOf(model: Section, rails: Rails, corner: Corner): DriveTables {
  const type = typeOf(model);
  const table = (name: string, rail: number, direction: 1 | -1): Curve => {
    const keyword = find(model, name.toLowerCase());
    if (!keyword)
      throw faultAt(model.head, `the ${type} model ${quote(model.name)} has no [${name}]. Add it.`);
    return currentCurve(keyword, corner, rail, direction);
  };
  const [isEcl, sinks, sources] = [/ECL$/, /(drain|sink)$/, /source$/].map((pattern) => pattern.test(type));
  const edge = (way: "rising" | "falling"): DriveTables["rising"] => {
    const waveforms = model.keywords
      .filter(({ key }) => key === `${way} waveform`)
      .flatMap((keyword) => waveformOf(keyword, corner) ?? []);
    if (waveforms.length > 0) return { waveforms };
    const ramp = find(model, "ramp");
    if (!ramp)
      throw faultAt(
        model.head,
        `the model ${quote(model.name)} has no ${way} waveform and no [Ramp]. Add one.`,
      );
    const rail = sinks || (!sources && way === "falling") ? rails.pullup : rails.pulldown;
    return {
      ramp: rampOf(ramp, `dV/dt_${way[0]}`, corner),
      voltage: isEcl ? rails.pullup - ECL_TERMINATION : rail,
    };
  };
  const spec = (name: string): number | undefined => specified(model, name, corner);
  const level = spec("Vmeas");
  return {
    pullup: sinks ? NO_CURVE : table("Pullup", rails.pullup, -1),
    pulldown: sources ? NO_CURVE : table("Pulldown", rails.pulldown, isEcl ? -1 : 1),
    rising: edge("rising"),
    falling: edge("falling"),
    inverting: /^inverting$/i.test(subparameter(model.head, "Polarity")?.words[0] ?? ""),
    timing:
      level === undefined
        ? undefined
        : {
            level,
            resistance: spec("Rref") || Infinity,
            capacitance: spec("Cref") ?? 0,
            voltage: spec("Vref") ?? 0,
          },
  };
}

/** A pin's own values take the place of its component's. */
function packageOf({ component, row }: Pin, corner: Corner): Package {
  const order = find(component, "pin")?.words.map((word) => word.toLowerCase()) ?? [];
  const part = (letter: string, usual: number, most: number): number => {
    const column = order.includes(`${letter}_pin`) ? order.indexOf(`${letter}_pin`) + 1 : usual;
    const own = row.words.length > 3 ? numberOf(row.words[column], row) : undefined;
    const value = own ?? valueOf(find(component, "package"), `${letter}_pkg`, corner);
    if (value === undefined)
      throw faultAt(
        row,
        `the pin has no ${letter.toUpperCase()}_pin, and [Package] no value for it. Add one.`,
      );
    return requireRange(value, [0, most], `the package's ${letter.toUpperCase()}`, row);
  };
  return {
    resistance: part("r", 3, 1e4),
    inductance: part("l", 4, 1e-3),
    capacitance: part("c", 5, FARADS[1]),
  };
}

export function readBuffer(
  file: IbisFile,
  { model, pin }: { model: Section; pin?: Pin },
  role: Role,
  corner: Corner,
): BufferTables {
  requireRole(model, role);
  const rails = railsOf(model, corner);
  const [resistance, capacitance] = [
    keywordValue(model, "rac", corner, OHMS),
    keywordValue(model, "cac", corner, FARADS),
  ];
  return {
    name: model.name,
    corner,
    rails: [rails.ground, rails.power],
    capacitance: capacitanceOf(model, corner),
    clamps: clampsOf([model, ...submodelsOf(file, model, role).filter(isStatic)], rails, corner),
    snubber: resistance && capacitance ? { resistance, capacitance } : undefined,
    package: pin && packageOf(pin, corner),
    drive: role === "driver" ? driveOf(model, rails, corner) : undefined,
    thresholds: thresholdsOf(model, corner, pin),
    readAt: /^die$/i.test(subparameter(pin?.component.head, "Si_location")?.words[0] ?? "") ? "die" : "pin",
  };
}
