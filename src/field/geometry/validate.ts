/** What makes a cross-section impossible. */
import { InputError } from "../../common/errors.js";
import { formatQuantity } from "../../common/text.js";
import { type Cavity, type Conductor, type CrossSection, placeLayers, signalsOf } from "./cross-section.js";
import { gapBetween, widest } from "./shapes.js";

/** A gap or a thickness below this part of a conductor's width is lost in rounding. */
const SMALLEST_PART = 1e-5;

const metres = (value: number): string => formatQuantity(Math.abs(value) < 1e-15 ? 0 : value, "m");

/** @param where - Ends each message's statement, such as ` at z = 1 mm`. */
export function validateSection(section: CrossSection, where = ""): void {
  const { conductors } = section;
  const planes = placeLayers(section.layers).filter((layer) => layer.kind === "plane");
  const fail = (code: string, found: string, advice: string): never => {
    throw new InputError(code, `${found}${where}. ${advice}`);
  };
  if (signalsOf(section).length === 0)
    fail("no-signal", "there is no signal trace", "Add one that is not grounded.");
  if (planes.length === 0 && !conductors.some((conductor) => conductor.ground)) {
    fail(
      "no-return-path",
      "there is no return path",
      "Add a plane to the stackup, or give a trace `ground: true`.",
    );
  }
  const sizes = [
    ...[...conductors, ...section.inclusions].flatMap(({ shape }) => [
      shape.width,
      shape.height,
      shape.kind === "trapezoid" ? shape.topWidth : 1,
    ]),
    ...section.layers.map((layer) => layer.thickness),
    ...conductors.map((conductor) => conductor.coating?.thickness ?? 1),
  ];
  for (const size of sizes)
    if (!(size > 0))
      fail("bad-size", `a width or thickness is ${metres(size)}`, "Keep every size above zero.");
  conductors.forEach(({ name, shape }, i) => {
    const least = SMALLEST_PART * Math.max(widest(shape), shape.height);
    if (Math.min(widest(shape), shape.height) < least) {
      fail(
        "bad-size",
        `${name} is ${metres(widest(shape))} by ${metres(shape.height)}`,
        `Make it at least ${metres(least)} each way.`,
      );
    }
    for (const plane of planes) {
      const gap = Math.max(shape.y - plane.top, plane.bottom - shape.y - shape.height);
      if (gap < least)
        fail(
          "conductors-touch",
          `${name} meets a plane (gap ${metres(gap)})`,
          "Set its y, the height of its underside above the lowest plane.",
        );
    }
    for (const other of conductors.slice(0, i)) {
      const gap = gapBetween(shape, other.shape);
      if (gap < least)
        fail(
          "conductors-touch",
          `${name} overlaps or touches ${other.name} (gap ${metres(gap)})`,
          "Move them apart or narrow one of them.",
        );
    }
  });
}

/** The distance from a conductor to the nearest plane, or to any other conductor that `counts`. */
export function clearanceOf(
  conductor: Conductor,
  cavity: Cavity,
  counts: (other: Conductor) => boolean = () => true,
): number {
  const { shape } = conductor;
  return Math.min(
    shape.y - (cavity.floor?.top ?? -Infinity),
    (cavity.ceiling?.bottom ?? Infinity) - shape.y - shape.height,
    ...cavity.conductors
      .filter((other) => other !== conductor && counts(other))
      .map((other) => gapBetween(shape, other.shape)),
  );
}
