/** A via's keys, checked, as its geometry. */
import type { Metal } from "../../field/materials/materials.js";
import {
  boardHeight,
  padThickness,
  planesOf,
  type Position,
  ringOfReturns,
  SAME_HEIGHT,
  signalsOf,
  type Via,
} from "../../link/via/geometry.js";
import type { Field } from "../document.js";
import type { Scope } from "../expression.js";
import type { Materials } from "../line/materials.js";
import { KINDS } from "../units.js";
import type { StackupData, ViaData } from "./schema.js";
import { length, readStackup, readTaps, sizeIn } from "./stackup.js";

export interface ViaContext {
  readonly scope: Scope;
  readonly materials: Materials & { readonly copper: Metal };
  readonly stackup: Field<StackupData | undefined>;
}

/** IPC-6012 asks for 20 to 25 um. */
const DEFAULT_PLATING = 25e-6;

function readReturns(field: Field<ViaData["returns"]>, scope: Scope, pitch: number | undefined): Position[] {
  if (field.value === undefined) return [];
  if (!Array.isArray(field.value)) {
    const ring = field.as<Exclude<typeof field.value, unknown[]>>();
    return ringOfReturns(ring.value.count, sizeIn(ring.get("distance"), scope), pitch);
  }
  return field
    .as<typeof field.value>()
    .items()
    .map((position) => {
      const [x, y] = position.items().map((own) => own.quantity(KINDS.size, scope));
      return [x, y];
    });
}

function checkClearances(field: Field<ViaData>, via: Via): void {
  const { drill, pad, antipad, pitch, returns } = via;
  const refuse = (key: keyof ViaData, found: string, advice: string): never =>
    field.get(key).fail("bad-via", `${found}. ${advice}`);
  if (pad < drill)
    refuse(
      "pad",
      `it is ${length(pad)}, and the drill is ${length(drill)}`,
      "Both are diameters; widen the pad.",
    );
  if (antipad <= 1.02 * drill)
    refuse(
      "antipad",
      `it is ${length(antipad)}, and the drill is ${length(drill)}`,
      "Give the diameter of the hole in the planes.",
    );
  if (pitch !== undefined && pitch <= pad)
    refuse("pitch", `it is ${length(pitch)}, so pads of ${length(pad)} touch`, "Widen it.");
  const apart = (a: Position, b: Position): number => Math.hypot(a[0] - b[0], a[1] - b[1]);
  returns.forEach((position, i) => {
    if (signalsOf(via).some((signal) => apart(signal, position) <= (pad + drill) / 2))
      refuse("returns", `return via ${i + 1} touches a pad`, "Distances run between centres; move it out.");
    if (returns.slice(0, i).some((other) => apart(other, position) < drill))
      refuse("returns", `return via ${i + 1} overlaps another`, "Move it, or use fewer.");
  });
  const [planes, reach] = [planesOf(via), padThickness(via) / 2 + SAME_HEIGHT];
  const faces = via.stub === Infinity ? [0, boardHeight(via)] : [];
  if (
    pad >= antipad &&
    [...via.taps, ...faces].some((z) =>
      planes.some(({ bottom, top }) => z > bottom - reach && z < top + reach),
    )
  )
    refuse("antipad", `it is ${length(antipad)}, so a pad of ${length(pad)} touches a plane`, "Widen it.");
}

export function readVia(field: Field<ViaData>, context: ViaContext): Via {
  const { scope, materials } = context;
  const given =
    field.get("stackup").given() ?? context.stackup.need("A via needs a stackup, here or in its own keys.");
  const { stackup, heights } = readStackup(given, scope, materials);
  const optional = (key: "stub" | "pitch" | "plating"): number | undefined => {
    const own = field.get(key).given();
    return own && sizeIn(own, scope, key === "stub");
  };
  const pitch = optional("pitch");
  const via: Via = {
    stackup,
    taps: readTaps(field.get("layers"), stackup, heights),
    drill: sizeIn(field.get("drill"), scope),
    pad: sizeIn(field.get("pad"), scope),
    antipad: sizeIn(field.get("antipad"), scope),
    stub: optional("stub") ?? Infinity,
    pitch,
    returns: readReturns(field.get("returns"), scope, pitch),
    metal: materials.copper,
    plating: optional("plating") ?? DEFAULT_PLATING,
  };
  checkClearances(field, via);
  return via;
}
