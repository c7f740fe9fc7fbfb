/** Wires that are twisted about one axis: that of their shield, or else their middle. */
import { range, sum } from "../../numeric/grid.js";
import { type CrossSection, signalsOf } from "./cross-section.js";
import { centreOf, distance, type Point } from "./shapes.js";

/** A mean over this many even turns keeps the harmonics of the field up to the seventh out of it. */
const TURNS = 8;

function axisOf({ shield, conductors }: CrossSection): Point {
  if (shield) return { x: 0, y: 0 };
  const centres = conductors.map(({ shape }) => centreOf(shape));
  return {
    x: sum(centres.map(({ x }) => x)) / centres.length,
    y: sum(centres.map(({ y }) => y)) / centres.length,
  };
}

/** The length of each signal's helix for each length of the cable. */
export function helixStretches(section: CrossSection, lay: number): number[] {
  const axis = axisOf(section);
  return signalsOf(section).map(({ shape }) =>
    Math.hypot(1, (2 * Math.PI * distance(centreOf(shape), axis)) / lay),
  );
}

/** The cross-sections along one lay. A cable by itself has only one, since all of it turns together. */
export function turnsOf(section: CrossSection): CrossSection[] {
  if (!section.twist || (section.layers.length === 0 && section.inclusions.length === 0)) return [section];
  const axis = axisOf(section);
  return range(TURNS).map((k) => {
    const [cos, sin] = [Math.cos, Math.sin].map((of) => of((2 * Math.PI * k) / TURNS));
    const conductors = section.conductors.map(({ shape, ...rest }) => {
      const [x, y] = [shape.x - axis.x, centreOf(shape).y - axis.y];
      return {
        ...rest,
        shape: { ...shape, x: axis.x + x * cos - y * sin, y: axis.y + x * sin + y * cos - shape.height / 2 },
      };
    });
    return { ...section, conductors };
  });
}
