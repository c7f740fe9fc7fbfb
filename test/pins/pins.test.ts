import { expect, test } from "vitest";
import { root } from "../support/environment.js";
import { comparePins, PINS } from "./pins.js";

test.each(Object.keys(PINS))("the promised %s all stand, and are all pinned", (name) => {
  const { lost, added } = comparePins(name, root);
  expect(lost, "promised, and gone or changed").toEqual([]);
  expect(added, "not pinned yet: run `npm run pin`").toEqual([]);
});
