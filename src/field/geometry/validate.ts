/** What makes a cross-section impossible. */
import { InputError } from "../../common/errors.js";
import { formatQuantity } from "../../common/text.js";
import { type Cavity, type Conductor, type CrossSection, placeLayers, type Shape } from "./cross-section.js";
import { gapToShield } from "./shield.js";
import { turnsOf } from "./twist.js";
import { boxGap, gapBetween, widest } from "./shapes.js";

/** A gap or a thickness below this part of a conductor's width is lost in rounding. */
const SMALLEST_PART = 1e-5;

const metres = (value: number): string => formatQuantity(Math.abs(value) < 1e-15 ? 0 : value, "m");

type Fail = (code: string, found: string, advice: string) => never;

const leastSize = (shape: Shape): number =>
  Math.min(shape.width, shape.height, shape.kind === "trapezoid" ? shape.topWidth : 1);

function checkSizes({ conductors, inclusions, layers, shield }: CrossSection, fail: Fail): void {
  let least = shield ? Math.min(shield.height, shield.thickness) : Infinity;
  for (const { shape, coating } of conductors)
    least = Math.min(least, leastSize(shape), coating?.thickness ?? 1);
  for (const { shape } of inclusions) least = Math.min(least, leastSize(shape));
  for (const { thickness } of layers) least = Math.min(least, thickness);
  if (!(least > 0))
    fail("bad-size", `a width or thickness is ${metres(least)}`, "Keep every size above zero.");
}

function checkConductors({ conductors, layers }: CrossSection, fail: Fail): void {
  const planes = placeLayers(layers).filter((layer) => layer.kind === "plane");
  conductors.forEach(({ name, shape }, i) => {
    const least = SMALLEST_PART * Math.max(widest(shape), shape.height);
    if (Math.min(widest(shape), shape.height) < least) {
      const found = `${name} is ${metres(widest(shape))} by ${metres(shape.height)}`;
      fail("bad-size", found, `Make it at least ${metres(least)} each way.`);
    }
    for (const plane of planes) {
      const gap = Math.max(shape.y - plane.top, plane.bottom - shape.y - shape.height);
      if (gap >= least) continue;
      const advice = "Set its y, the height of its underside above the lowest plane.";
      fail("conductors-touch", `${name} meets a plane (gap ${metres(gap)})`, advice);
    }
    for (let k = 0; k < i; k++) {
      const other = conductors[k];
      if (boxGap(shape, other.shape) >= least || gapBetween(shape, other.shape) >= least) continue;
      const found = `${name} overlaps or touches ${other.name} (gap ${metres(gapBetween(shape, other.shape))})`;
      fail("conductors-touch", found, "Move them apart or narrow one of them.");
    }
  });
}

function checkCable({ conductors, shield, twist, layers }: CrossSection, fail: Fail): void {
  if (shield && shield.width < shield.height)
    fail("bad-size", "the shield is higher than it is wide", "Lay the cable on its side.");
  for (const { name, shape } of conductors) {
    const gap = shield ? gapToShield(shape, shield) : Infinity;
    if (gap < SMALLEST_PART * widest(shape))
      fail(
        "conductors-touch",
        `${name} meets the shield (gap ${metres(gap)})`,
        "The shield is centred on x = 0 and y = 0, and y is a wire's underside.",
      );
    if (twist && layers.length > 0 && shape.kind !== "ellipse")
      fail("bad-twist", `${name} is not round`, 'Only wires with a "diameter" can twist over a stackup.');
  }
}

/** @param where - Gives the end of each message's statement, such as ` at z = 1 mm`. */
export function validateSection(section: CrossSection, where = (): string => ""): void {
  const { conductors, layers } = section;
  const fail: Fail = (code, found, advice) => {
    throw new InputError(code, `${found}${where()}. ${advice}`);
  };
  if (conductors.every(({ ground }) => ground))
    fail("no-signal", "there is no signal trace", "Add one that is not grounded.");
  if (
    !section.shield &&
    !layers.some(({ kind }) => kind === "plane") &&
    !conductors.some(({ ground }) => ground)
  )
    fail(
      "no-return-path",
      "there is no return path",
      "Add a plane to the stackup or a shield, or give a trace `ground: true`.",
    );
  checkSizes(section, fail);
  checkCable(section, fail);
  for (const turn of turnsOf(section)) checkConductors(turn, fail);
}

/** The distance from a conductor to the nearest plane or shield, or to any other conductor that `counts`. */
export function clearanceOf(
  conductor: Conductor,
  cavity: Cavity,
  counts: (other: Conductor) => boolean = () => true,
): number {
  const { shape } = conductor;
  let least = Math.min(
    cavity.shield ? gapToShield(shape, cavity.shield) : Infinity,
    shape.y - (cavity.floor?.top ?? -Infinity),
    (cavity.ceiling?.bottom ?? Infinity) - shape.y - shape.height,
  );
  for (const other of cavity.conductors) {
    if (other !== conductor && counts(other) && boxGap(shape, other.shape) < least)
      least = Math.min(least, gapBetween(shape, other.shape));
  }
  return least;
}
