/** The via block against openEMS. Each run is kept under out/, by its geometry and its script. */
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type Complex, complex } from "../../src/numeric/complex.js";
import {
  modelledVia,
  VIA_FREQUENCIES,
  type ViaCase,
  type ViaFigures,
  viaFigures,
  VIAS,
} from "../../test/cases/vias.js";
import { blocks, figure, percent, table } from "../support/markdown.js";
import { type Context, Unavailable } from "../support/page.js";
import { inRepo } from "../support/paths.js";

const SCRIPT = inRepo("scripts/validate/via_openems.py");

function simulatedVia(own: ViaCase, { python, scratch }: Context): ViaFigures {
  const text = JSON.stringify(own);
  const key = createHash("sha256").update(text).update(readFileSync(SCRIPT)).digest("hex").slice(0, 16);
  const result = inRepo(`out/openems/${key}.json`);
  if (!existsSync(result)) {
    mkdirSync(inRepo("out/openems"), { recursive: true });
    writeFileSync(join(scratch, "via.json"), text);
    const run = spawnSync(python, [SCRIPT, join(scratch, "via.json"), result], { encoding: "utf8" });
    if (run.status !== 0)
      throw new Unavailable(
        `openEMS did not run (${run.stderr?.trim().split("\n").pop()}). Install python3-openems`,
      );
  }
  const { s21, s11 } = JSON.parse(readFileSync(result, "utf8"));
  const inBand = (pairs: [number, number][]): Complex[] =>
    pairs.slice(0, VIA_FREQUENCIES.length).map(([re, im]) => complex(re, im));
  return viaFigures(inBand(s21), inBand(s11));
}

function compared(found: number | undefined, expected: number | undefined, unit: number): string {
  const [ours, theirs] = [found, expected].map((value) =>
    value === undefined ? "none" : figure(value / unit),
  );
  return found && expected ? `${ours}, ${theirs} (${percent(found / expected - 1)})` : `${ours}, ${theirs}`;
}

export default async function (context: Context): Promise<string> {
  const rows = [];
  for (const [name, own] of Object.entries(VIAS)) {
    const [found, expected] = [await modelledVia(own), simulatedVia(own, context)];
    const reflections = [found, expected].map(({ reflection }) => reflection.toFixed(2)).join(", ");
    rows.push([
      name,
      compared(found.delay, expected.delay, 1e-12),
      compared(found.resonance, expected.resonance, 1e9),
      reflections,
    ]);
  }
  return blocks(
    "## Vias",
    "Each cell has nutl's figure, and then that of openEMS, a full-wave solver, on a mesh of 40 µm. Both are between the edges of the antipad, with thin lossless metal, up to 15 GHz. The geometries are in `test/cases/vias.ts`.",
    table(["Via", "Delay at 3 GHz, ps", "Stub resonance, GHz", "Reflection at 5 GHz"], rows),
  );
}
