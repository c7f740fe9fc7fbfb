import { decode } from "fast-png";
import { expect, test } from "vitest";
import { drawEye } from "../../src/report/eye-diagram.js";

test("an eye's picture is clear where the waveform never passed, shaded by its count elsewhere, and the right way up", () => {
  const density = { columns: 2, rows: 2, low: 0, high: 1, counts: Uint32Array.of(0, 1, 100, 1e6) };
  const eye = {
    density,
    unitInterval: 1e-10,
    rate: 1e10,
    modulation: "nrz",
    observed: [2],
    bits: 8,
    eyes: [],
  };
  const { data, palette } = decode(Buffer.from(/base64,([^"]+)/.exec(drawEye(eye))[1], "base64"));
  // 100 is a third of the way to 1e6 in its logarithm, and so has the second of the four shades.
  const expected = [
    [66, 146, 198, 255],
    [240, 160, 30, 255],
    [255, 255, 255, 0],
    [198, 219, 239, 255],
  ];
  expected.forEach((colour, pixel) =>
    colour.forEach((value, k) => expect(Math.abs(palette[data[pixel]][k] - value)).toBeLessThanOrEqual(3)),
  );
});
