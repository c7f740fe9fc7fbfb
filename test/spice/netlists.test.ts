import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { formatSubcircuit } from "../../src/index.js";
import { extent, interpolate } from "../../src/numeric/grid.js";
import { runNgspice } from "../../src/spice/runner.js";
import { inRepo, ngspice, read, scratch } from "../support/environment.js";
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { fitSmallest } from "../support/fit.js";

/** For each deck: the node to watch, the stop time, and what its waveform must do. */
const DECKS = {
  "package-step.cir": [
    "p7",
    6e-10,
    (at) => expect([at(2e-11), at(5.9e-10)]).toEqual([expect.closeTo(0, 2), expect.closeTo(0.5, 2)]),
  ],
  "differential-eye.cir": [
    "eye",
    3.4e-9,
    (at) => expect(Math.min(at(2.235e-9), -at(2.935e-9))).toBeGreaterThan(0.1),
  ],
  "cmos-link.cir": [
    "far",
    8e-9,
    (at, [low, high]) => {
      // The unterminated line overshoots both rails, and the clamps hold that within a diode's drop.
      expect(at(4.1e-9)).toBeCloseTo(1.8, 1);
      for (const beyond of [-low, high - 1.8]) expect(beyond).toBeCloseTo(0.4, 0.5);
    },
  ],
};

test("every deck in netlists/ is listed here", () => {
  const decks = readdirSync(inRepo("netlists")).filter((name) =>
    /^\.tran/m.test(read(inRepo("netlists", name))),
  );
  expect(decks.sort()).toEqual(Object.keys(DECKS).sort());
});

test.each(Object.entries(DECKS))(
  "%s runs after the command in its header",
  async (name, [node, stop, verify]) => {
    const text = read(inRepo("netlists", name));
    const [, source, output] = /nutl fit (\S+) -o (\S+)/.exec(text);
    const { model, name: subcircuit } = await fitSmallest(inRepo("netlists", source));
    const included = (file) =>
      file === output ? formatSubcircuit(model, { name: subcircuit }) : read(inRepo("netlists", file));
    const deck = text
      .replace(/^\.include (\S+)$/gm, (_, file) => included(file))
      .replace(/^\.meas.*$/gm, "")
      .replace(/^\.tran/m, `.save v(${node})\n$&`);
    const { axis, voltages } = await runNgspice({ deck, nodes: [node], until: stop });
    verify((t) => interpolate(axis, voltages[0], t), extent(voltages[0]));
    if (!ngspice) return;
    const at = scratch({ [name]: text });
    for (const [, file] of text.matchAll(/^\.include (\S+)$/gm)) writeFileSync(at(file), included(file));
    const { stdout } = spawnSync(ngspice, ["-b", name], { cwd: at(), encoding: "utf8" });
    for (const [, measure] of text.matchAll(/^\.meas tran (\w+)/gm))
      expect(stdout).toMatch(new RegExp(String.raw`^${measure}\s*=\s*-?\d`, "m"));
  },
);
