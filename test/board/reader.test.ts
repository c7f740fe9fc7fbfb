import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { netsOf, trackLength } from "../../src/board/nets.js";
import { readValue } from "../../src/board/parts.js";
import { areaOf, distanceToOutline } from "../../src/board/plane-geometry.js";
import { InputError } from "../../src/common/errors.js";
import { parseStackupFile } from "../../src/formats/board/stackup-file.js";
import { parseKicadBoard } from "../../src/formats/kicad/read.js";
import { readBoardDesign } from "../../src/workflow/board/board.js";
import { parseBoard } from "../../src/workflow/board/file.js";
import { busyBoard } from "../cases/boards.js";
import { kicad } from "../cases/kicad.js";
import { failureOf } from "../support/environment.js";

const mm = (x: number, y: number) => ({ x: expect.closeTo(x / 1000, 9), y: expect.closeTo(y / 1000, 9) });
const LAYERS = '(layers (0 "F.Cu" signal) (31 "B.Cu" signal) (39 "F.Mask" user))';
const board = (items: string, layers = LAYERS, version = 20221018) =>
  parseKicadBoard(
    `(kicad_pcb (version ${version})\n${layers}\n(net 0 "") (net 1 "/a{slash}b")\n${items})`,
    "b.kicad_pcb",
  );
const padOf = (pad: string, at = "0 0") =>
  board(`(footprint "x" (layer "F.Cu") (at ${at}) (fp_text reference "U1") ${pad})`).pads[0];

describe("each KiCad's way of writing", () => {
  test("5: renamed layers, bare words, a class's drill, and zones drawn with a pen", () => {
    const { layers, tracks, vias, fills, pads, stackup } = board(
      `(net_class Default "" (via_drill 0.4))
       (module R (layer Bottom) (at 1 2) (fp_text reference R1) (fp_text value 4k7) (pad 1 smd rect (at 1 0) (size 1 1) (layers Bottom B.Mask) (net 1 x)))
       (segment (start 0 0) (end 3 4) (width 0.2) (layer Gnd) (net 1))
       (via (at 1 1) (size 0.8) (layers Top Bottom) (net 1))
       (zone (net 1) (layer Gnd) (min_thickness 0.3) (filled_polygon (pts (xy 0 0) (xy 1 0) (xy 1 1))))`,
      "(layers (0 Top signal) (1 Gnd power) (31 Bottom signal) (32 B.Adhes user))",
      20171130,
    );
    expect([layers, stackup]).toEqual([["Top", "Gnd", "Bottom"], undefined]);
    expect(tracks[0]).toMatchObject({ net: "/a/b", layer: 1 });
    expect(vias[0]).toMatchObject({ drill: 0.4e-3, span: [0, 2] });
    expect(fills[0]).toMatchObject({ layer: 1, radius: 0.15e-3 });
    expect(pads[0]).toMatchObject({
      name: "R1.1",
      at: mm(2, 2),
      layers: [2],
      part: { value: "4k7", layer: 2 },
    });
  });

  test("9: layers out of order, a blind via, and sublayers", () => {
    const { layers, vias, stackup } = board(
      `(setup (stackup (layer "F.Mask" (thickness 0.02)) (layer "F.Cu" (thickness 0.04))
         (layer "dielectric 1" (type "prepreg") (thickness 0.1 locked) (epsilon_r 3.5) addsublayer (thickness 0.2) (epsilon_r 4) (loss_tangent 0.01))
         (layer "In1.Cu" (thickness 0.017)) (layer "dielectric 2" (thickness 1)) (layer "In2.Cu" (thickness 0.017))
         (layer "dielectric 3" (thickness 0.3)) (layer "B.Cu" (thickness 0.04))))
       (via blind (at 0 0) (size 0.4) (drill 0.2) (layers "In2.Cu" "B.Cu") (net 1))`,
      '(layers (0 "F.Cu" signal "Top") (2 "B.Cu" signal) (4 "In1.Cu" power) (6 "In2.Cu" signal) (1 "F.Mask" user))',
    );
    expect(layers).toEqual(["F.Cu", "In1.Cu", "In2.Cu", "B.Cu"]);
    expect(vias[0].span).toEqual([2, 3]);
    expect(stackup?.laminates[0]).toMatchObject([
      { thickness: 1e-4, dk: 3.5, prepreg: true },
      { thickness: 2e-4, dk: 4, df: 0.01 },
    ]);
    expect(stackup?.masks).toMatchObject([{ thickness: 2e-5, dk: 3.3 }, undefined]);
  });

  test("an arc has its true length, past half a turn too, and a drawn line is no track", () => {
    const text = `(arc (start 1 0) (mid -1 0) (end 0 -1) (width 0.2) (layer "F.Cu") (net 1))
      (gr_line (start 0 0) (end 5 0) (stroke (width 0.2)) (layer "F.Cu") (net 1))`;
    expect(trackLength(netsOf(board(text)).get("/a/b"))).toBeCloseTo(1.5e-3 * Math.PI, 12);
  });

  test("a zone in a footprint is on the board, on each of its layers", () => {
    const polygon = "(pts (xy 0 0) (xy 1 0) (xy 1 1))";
    const { fills, unfilled, keepouts, bare } = board(
      `(footprint "x" (layer "F.Cu") (at 9 9 90) (zone (net 1) (layers "F&B.Cu") (filled_areas_thickness no) (min_thickness 1)
         (filled_polygon (layer "F.Cu") ${polygon}) (filled_polygon (layer "B.Cu") ${polygon})))
       (zone (net 1) (layer "B.Cu") (polygon ${polygon})) (zone (net 0) (layers "*.Cu") (keepout (copperpour not_allowed)) (polygon ${polygon}))
       (gr_rect (start 0 0) (end 1 1) (fill solid) (layer "F.Mask"))`,
    );
    expect(fills).toMatchObject(
      [0, 1].map((layer) => ({ layer, radius: 0, corners: [mm(0, 0), mm(1, 0), mm(1, 1)] })),
    );
    expect([unfilled, keepouts, bare].map((areas) => areas.map(({ layer }) => layer))).toEqual([
      [1],
      [0, 1],
      [0],
    ]);
  });
});

describe("pads", () => {
  test("a footprint turns anticlockwise on the page, and a pad's angle is on the board", () => {
    const { at, outlines } = padOf('(pad "1" smd rect (at 2 0 90) (size 3 1) (layers "F.Cu"))', "10 20 90");
    expect(at).toEqual(mm(10, 18));
    expect(distanceToOutline({ x: 10e-3, y: 16.6e-3 }, outlines[0])).toBe(0);
    expect(distanceToOutline({ x: 11e-3, y: 18e-3 }, outlines[0])).toBeCloseTo(0.5e-3, 9);
  });

  test.each([
    ["circle (size 2 2)", Math.PI],
    ["oval (size 3 1)", 2 + Math.PI / 4],
    ["roundrect (size 2 1) (roundrect_rratio 0.25)", 2 - (4 - Math.PI) / 16],
    ["trapezoid (size 2 1) (rect_delta 0 0.4)", 2],
    ["custom (size 0.1 0.1) (primitives (gr_poly (pts (xy 0 0) (xy 2 0) (xy 0 3)) (width 0)))", 3],
  ])("%s", (shape, area) => {
    const { outlines } = padOf(`(pad "1" smd ${shape} (at 0 0) (layers "F.Cu"))`);
    expect(1e6 * Math.max(...outlines.map(areaOf))).toBeCloseTo(area, 9);
  });

  test.each([
    ["R", "4k7", 4700],
    ["R", "0R", 0],
    ["R", "953", 953],
    ["R", "R_50R_0402", 50],
    ["R", "0402 49.9 ohm", 49.9],
    ["R", "R10", 0.1],
    ["R", "1M", 1e6],
    ["R", "10m", 0.01],
    ["R", "22,1 Ω", 22.1],
    ["R", "R", undefined],
    ["C", "0.1 uF", 1e-7],
    ["C", "C_100n_0402", 1e-7],
    ["C", "16V/4µ7", 4.7e-6],
    ["C", "104", undefined],
    ["C", "GRM155R71C104", undefined],
    ["L", "2.2uH", 2.2e-6],
  ] as const)("%s with the value %s is %s", (element, text, value) =>
    expect(readValue(text, element)).toBe(value),
  );
});

describe("bad boards", () => {
  test.each([
    ['(segment (start 0 0)\n(end 1 x) (width 1) (layer "F.Cu"))', /:5: "end" has "x" where a number belongs/],
    ['(segment (start 0 0) (end 1 0) (layer "F.Cu"))', /:4: "segment" has no "width"/],
    ['(segment (start 0 0) (end 1 0) (width 1) (layer "In7.Cu"))', /:4: this segment is on no copper layer/],
    ['(segment (start 0 0) (end 1 0) (width 1) (layer "F.Cu") (net 7))', /:4: net "7" is not in the list/],
    ['(segment (start 0 0) (end 1e9 0) (width 1) (layer "F.Cu"))', /off any board/],
    ["\n(segmnet)", /:5: "segmnet" is not known/],
    ["(via (at 0 0", /cut short/],
    ['(net 2 "open\n)', /:4: a string has no closing quote/],
    [") (net 2 x", /outside the board's brackets/],
    ["(".repeat(100_000), /cut short/],
  ])("%#: the message names the line and what was found", (items, message) =>
    expect(() => board(items)).toThrow(message),
  );

  test("a schematic, and a board over the limit, are refused", async () => {
    expect(() => parseBoard("(kicad_sch (version 1))", "a.kicad_sch")).toThrow(/not a board/);
    expect((await failureOf(() => parseBoard(" ".repeat(100e6 + 1), "a.kicad_pcb"))).code).toBe("too-large");
  });

  test("any one word changed, dropped or doubled gives a link or an input error", () => {
    const words = kicad(busyBoard()).split(/(?=[ ()])/);
    // Most words are the corners of antipads, so the choice is made among the rest first.
    const places = [...words.keys()].filter(
      (i) => i % 16 === 0 || !words.slice(i - 4, i + 1).includes("(xy"),
    );
    const changes = ["", " 0", " -1", " 1e-9", " 900", " 0.6", " x", ")", "(", ' ""', ' "B.Cu"', " NaN"];
    fc.assert(
      fc.property(fc.constantFrom(...places), fc.constantFrom(...changes), (place, change) => {
        const text = words.with(place, change).join("");
        try {
          expect(readBoardDesign(text, "b.kicad_pcb", { net: "A_?" }).open().kind).toBe("link");
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
          // An error in the link that was written would name a file that the user does not have.
          expect(error.message).not.toContain("as a link");
        }
      }),
      { seed: 21, numRuns: 25, endOnFailure: true },
    );
  });
});

test("a stackup file is read in either order, and refused without copper on its faces", () => {
  const layers = [
    { mask: "m", thickness: "20 um" },
    { signal: "top", thickness: "1 oz" },
    { dielectric: "d", thickness: "h" },
    { plane: "copper", thickness: "0.5 oz" },
  ];
  const read = (stackup: unknown) =>
    parseStackupFile(
      JSON.stringify({
        version: 1,
        parameters: { h: "4 mil" },
        materials: { m: { dk: 3, df: 0 }, d: { dk: 4, df: 0.02 } },
        stackup,
      }),
      "s.json",
    );
  const stackup = read({ order: "top-down", layers });
  const near = (value: number) => expect.closeTo(value, 9);
  expect(stackup).toEqual({
    copper: [near(35e-6), near(17.5e-6)],
    laminates: [[{ thickness: near(101.6e-6), dk: near(4), df: near(0.02) }]],
    masks: [{ thickness: near(20e-6), dk: near(3), df: near(0) }, undefined],
  });
  expect(read([...layers].reverse())).toEqual(stackup);
  expect(() => read(layers.slice(2))).toThrow(/copper on both faces/);
});
