/** The sizes in a segment's geometry. Those that vary along it are numbered, and the geometry is a function of them. */
import type { Field } from "../document.js";
import { KINDS } from "../units.js";
import { type Curve, readCurve, type SegmentContext } from "./profiles.js";
import type { ProfileData } from "./schema.js";

/** Something made from the values of the dimensions that vary. */
export type Made<T> = (dimensions: readonly number[]) => T;
export type Dimension = (field: Field<ProfileData>) => Made<number>;

/** A reader of sizes, and the curves of those that it has found to vary. */
export function dimensionReader(context: SegmentContext): { dimension: Dimension; curves: readonly Curve[] } {
  const curves: Curve[] = [];
  // The traces of a bus share one field, and so one curve.
  const known = new Map<string, Made<number>>();
  const dimension: Dimension = (field) => {
    if (!known.has(field.key)) {
      const curve = readCurve(field, KINDS.size, context);
      const [index, value] = [curve.varies ? curves.push(curve) - 1 : -1, curve.at(0)];
      known.set(field.key, curve.varies ? (d) => d[index] : () => value);
    }
    return known.get(field.key) as Made<number>;
  };
  return { dimension, curves };
}
