/** An extracted board as the text of a link file and of its line files. */
import { type Barrel, pliesAround, stubOf } from "../../board/barrels.js";
import type { Laminate, Stackup } from "../../board/board.js";
import type { BoardBlock, Extraction } from "../../board/extract.js";
import { distance, formatPoint } from "../../board/plane-geometry.js";
import { asBuilt, builtSection, type Process } from "../../board/process.js";
import { type DrawnSection, drawSection, type Strip } from "../../board/section.js";
import type { Segment } from "../../board/segments.js";
import type { Ply } from "../../board/stackup.js";
import { oneLine } from "../../common/text.js";

export interface BoardFiles {
  readonly link: string;
  /** By the names that the link's blocks give. */
  readonly lines: ReadonlyMap<string, string>;
}

/** Pads, bends and vias are modelled well to about here. */
const USUAL_TOP = "20 GHz";

/** To 10 nm, which is far finer than copper is made, and coarse enough to hide the rounding of a turned board. */
const mm = (metres: number): string => `${Number((1e3 * metres + 1.23e-7).toFixed(5))} mm`;
const number = (value: number): number => Number(value.toPrecision(7));
const flow = (entries: Record<string, string | number | undefined>): string => {
  const given = Object.entries(entries).filter(([, value]) => value !== undefined);
  return `{ ${given.map(([key, value]) => `${key}: ${value}`).join(", ")} }`;
};
const list = (items: readonly (string | number)[]): string => `[${items.join(", ")}]`;
const names = (items: readonly string[]): string => list(items.map((item) => JSON.stringify(item)));

/** Names each dielectric as it is used. The names are the same in every file, so that equal cross-sections are solved once. */
class Materials {
  private readonly used = new Map<string, string>();

  constructor(private readonly roughness: number) {}

  nameOf({ dk, df }: Laminate): string {
    const name = `dk${number(dk)}_df${number(df)}`;
    this.used.set(name, flow({ dk: number(dk), df: number(df) }));
    return name;
  }

  lines(): string[] {
    const rough = `  copper: { conductivity: 5.8e7, roughness: { rms: ${number(1e6 * this.roughness)} um } }`;
    const entries = [
      ...[...this.used].map(([name, text]) => `  ${name}: ${text}`),
      ...(this.roughness > 0 ? [rough] : []),
    ];
    return entries.length > 0 ? ["materials:", ...entries] : [];
  }
}

function plyText(ply: Ply, materials: Materials): string {
  if (ply.kind === "signal") return flow({ signal: `layer${ply.layer + 1}` });
  const thickness = mm(ply.thickness);
  return flow(
    ply.kind === "plane" ? { plane: "copper", thickness } : { dielectric: materials.nameOf(ply), thickness },
  );
}

function stripText(start: Strip, end: Strip, materials: Materials): string {
  const profile = (key: "x" | "width"): string =>
    mm(start[key]) === mm(end[key]) ? mm(start[key]) : flow({ from: mm(start[key]), to: mm(end[key]) });
  const { y, thickness, ground, mask } = start;
  return flow({
    x: profile("x"),
    y: mm(y),
    width: profile("width"),
    thickness: mm(thickness),
    ground: ground ? "true" : undefined,
    coating: mask && flow({ material: materials.nameOf(mask), thickness: mm(mask.thickness) }),
  });
}

function lineText(segments: readonly Segment[], stackup: Stackup, process: Process): string {
  const materials = new Materials(process.roughness);
  const body = segments.flatMap(({ length, start, end = start }) => {
    const [first, last] = [start, end].map((section): DrawnSection =>
      drawSection(builtSection(section, process), stackup),
    );
    return [
      `  - length: ${mm(length)}`,
      "    stackup:",
      ...first.plies.map((ply) => `      - ${plyText(ply, materials)}`),
      "    traces:",
      ...first.strips.map((strip, i) => `      - ${stripText(strip, last.strips[i], materials)}`),
    ];
  });
  // Each conductor has its true length already.
  return ["version: 1", "physics: { slant: false }", ...materials.lines(), "segments:", ...body, ""].join(
    "\n",
  );
}

function viaLines(barrel: Barrel, stackup: Stackup, materials: Materials): string[] {
  const { lands, layers, drill, pad, antipad, returns } = barrel;
  const last = stackup.copper.length - 1;
  const stub = stubOf(barrel, { stackup });
  const keys = {
    layers: list(
      layers.map((layer) => (layer === 0 ? "top" : layer === last ? "bottom" : `layer${layer + 1}`)),
    ),
    drill: mm(drill),
    pad: mm(pad),
    antipad: mm(antipad),
    stub: stub === undefined ? undefined : mm(stub),
    pitch: lands.length > 1 ? mm(distance(lands[0].at, lands[1].at)) : undefined,
    returns: list(returns.map(({ x, y }) => list([mm(x), mm(y)]))),
  };
  return [
    "    via:",
    ...Object.entries(keys).flatMap(([key, value]) => (value === undefined ? [] : `      ${key}: ${value}`)),
    "      stackup:",
    ...pliesAround(barrel, { stackup }).map((ply) => `        - ${plyText(ply, materials)}`),
  ];
}

/** Where a block lies on the board. */
export function placeOf(block: BoardBlock, { board }: Extraction): string {
  if (block.kind === "lumped") return `at ${formatPoint(block.at)}`;
  if (block.kind === "via")
    return block.barrel.lands.map(({ net, at }) => `${net} at ${formatPoint(at)}`).join(", ");
  const [{ cells }] = block.conductors;
  const nets = [...new Set(block.conductors.map(({ net }) => net))].join(", ");
  return `${nets} on ${board.layers[cells[0].frame.layer]}, from ${formatPoint(cells[0].at)} to ${formatPoint(cells[cells.length - 1].at)}`;
}

/** @param name - Of the link. Its line files lie in a folder beside it, `NAME-lines`. */
export function formatBoardLink(extraction: Extraction, name: string, process: Process): BoardFiles {
  const stackup = asBuilt(extraction.stackup, process);
  const materials = new Materials(0);
  const files = new Map<string, string>();
  const blocks = extraction.blocks.flatMap((block) => {
    const head = [
      `  ${JSON.stringify(block.name)}: # ${oneLine(placeOf(block, extraction))}`,
      `    nodes: ${names(block.nodes.map((node) => (extraction.open.has(node) ? "open" : node)))}`,
    ];
    if (block.kind === "lumped")
      return [
        ...head,
        `    ${block.element}: ${number(block.value)} ${{ R: "ohm", L: "H", C: "F" }[block.element]}`,
      ];
    if (block.kind === "via") return [...head, ...viaLines(block.barrel, stackup, materials)];
    const text = lineText(block.segments, stackup, process);
    if (!files.has(text)) files.set(text, `${name}-lines/${block.name}.yaml`);
    return [...head, `    input: ${JSON.stringify(files.get(text))}`];
  });
  const link = [
    `# ${oneLine(extraction.nets.join(", "))}, as extracted from a board.`,
    "version: 1",
    "kind: link",
    `name: ${JSON.stringify(name)}`,
    `ports: ${names(extraction.ports.map((port) => port.name))}`,
    `paths: ${list(extraction.paths.map(list))}`,
    `sweep: { to: ${USUAL_TOP} }`,
    ...materials.lines(),
    "blocks:",
    ...blocks,
    "",
  ];
  return { link: link.join("\n"), lines: new Map([...files].map(([text, file]) => [file, text])) };
}
