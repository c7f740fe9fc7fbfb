/** A segment's shield and twist. */
import type { Shield } from "../../field/geometry/cross-section.js";
import type { Field } from "../document.js";
import type { Dimension, Made } from "./dimensions.js";
import type { Materials } from "./materials.js";
import type { ShieldData } from "./schema.js";

export function readShield(
  field: Field<ShieldData>,
  materials: Materials,
  dimension: Dimension,
): Made<Shield> {
  const diameter = field.get("diameter").given();
  if (diameter) field.forbid(["width", "height"], '"diameter"');
  const [width, height] = (["width", "height"] as const).map((key) =>
    dimension(
      diameter ?? field.get(key).need('Give the inside "diameter", or the "width" and "height" of an oval.'),
    ),
  );
  const thickness = dimension(field.get("thickness"));
  const [named, fill] = [field.get("metal").given(), field.get("fill").given()];
  const [metal, material] = [
    named ? materials.metal(named) : materials.copper,
    fill && materials.dielectric(fill),
  ];
  return (d) => ({ metal, material, width: width(d), height: height(d), thickness: thickness(d) });
}
