/** A board file of KiCad 5 to 9, from its text to its copper. */
import type { Area, Board, Pad, Part, Track, Via } from "../../board/board.js";
import type { Point } from "../../board/plane-geometry.js";
import { quote } from "../../common/text.js";
import { copperOf, readCopperLayers, readStackup } from "./layers.js";
import { type List, parseList } from "./s-expression.js";
import {
  angleOf,
  cornersOf,
  DRAWING,
  outlinesOf,
  padOutlines,
  placed,
  type Placement,
  placement,
  pointOf,
  readDrawing,
  sizeOf,
} from "./shapes.js";

/** What has no bearing on copper, and takes much of a file. */
const IGNORED = new Set(["effects", "uuid", "tstamp", "model", "render_cache", "embedded_files", "image"]);
/** Files of versions after KiCad 9's have no pen, and no longer say so. */
const UNSTROKED_SINCE = 20250000;
const USUAL_THICKNESS = 1.6e-3;
/** What else a board may hold. Anything but these may be copper that a later KiCad writes, or damage. */
const NOT_COPPER =
  /^(version|host|generator(_version)?|general|page|paper|title_block|layers|setup|net|net_class|property|gr_text(_box)?|gr_bbox|table|dimension|target|group|generated|embedded_fonts|point|barcode|variants|component_classes)$/;

type Growing<T> = { -readonly [Key in keyof T]: T[Key] extends readonly (infer Item)[] ? Item[] : T[Key] };

interface Reading {
  readonly board: Growing<Board>;
  /** The name of each net, by its number. */
  readonly nets: ReadonlyMap<string, string>;
  /** Whether a zone that does not say otherwise is drawn with a pen. */
  readonly stroked: boolean;
}

/** KiCad writes a slash within a name, as against one between sheets, as {slash}. */
const netName = (written: string): string => written.replaceAll("{slash}", "/");

function netOf(item: List, { nets }: Reading): string {
  const net = item.find("net");
  if (!net || net.word() === "0") return "";
  if (!/^\d+$/.test(net.word()) && nets.size === 0) return netName(net.word());
  return nets.get(net.word()) ?? net.damaged(`net ${quote(net.word())} is not in the list of nets`);
}

function needCopper(item: List, { board }: Reading): number[] {
  const layers = copperOf(item, board.layers);
  return layers.length > 0 ? layers : item.damaged(`this ${item.keyword} is on no copper layer of the board`);
}

function readTrack(item: List, reading: Reading): Track {
  return {
    net: netOf(item, reading),
    layer: needCopper(item, reading)[0],
    width: sizeOf(item.need("width")),
    start: pointOf(item.need("start")),
    middle: item.keyword === "arc" ? pointOf(item.need("mid")) : undefined,
    end: pointOf(item.need("end")),
  };
}

/** KiCad 5 leaves out a drill that is the default of the net's class. */
function classDrill(root: List, net: string, micro: boolean): List | undefined {
  const classes = root.all("net_class");
  const own = classes.find((list) => list.all("add_net").some((member) => netName(member.word()) === net));
  return (own ?? classes.at(0))?.find(micro ? "uvia_drill" : "via_drill");
}

function readVia(item: List, root: List, reading: Reading): Via {
  const [net, layers] = [netOf(item, reading), needCopper(item, reading)];
  if (layers.length < 2) item.damaged("this via does not join two copper layers of the board");
  const drill =
    item.find("drill") ?? classDrill(root, net, item.words.includes("micro")) ?? item.need("drill");
  return {
    net,
    at: pointOf(item.need("at")),
    drill: sizeOf(drill),
    diameter: sizeOf(item.need("size")),
    span: [layers[0], layers[layers.length - 1]],
  };
}

/** A slot counts as the round hole of the same mean width. */
function drillOf(drill: List): number {
  const sizes = drill.words.flatMap((word, i) => (i === 0 || word === "oval" ? [] : sizeOf(drill, i)));
  return sizes.reduce((sum, size) => sum + size / sizes.length, 0);
}

function readPad(item: List, part: Part, place: Placement, reading: Reading): Pad[] {
  const layers = copperOf(item, reading.board.layers);
  if (layers.length === 0 || item.word(2) === "np_thru_hole") return [];
  const at = place(pointOf(item.need("at")));
  // A pad's place is within its footprint, but its angle is on the board. An offset moves the copper off the hole.
  const angle = angleOf(item.need("at"));
  const offset = item.find("drill")?.find("offset");
  const own = placement(offset ? placement(at, angle)(pointOf(offset)) : at, angle);
  const pad = {
    net: netOf(item, reading),
    part,
    name: `${part.reference}.${item.word(1)}`,
    at,
    layers,
    outlines: padOutlines(item).map((outline) => placed(outline, own)),
    drill: item.word(2) === "thru_hole" ? drillOf(item.need("drill")) : undefined,
  };
  return [pad];
}

/** The outer layers whose solder mask an item opens. */
function bareLayers(item: List, { board }: Reading): number[] {
  const names = (item.find("layer") ?? item.need("layers")).words;
  const opens = (side: string): boolean => names.includes(`${side}.Mask`) || names.includes("*.Mask");
  return [...(opens("F") ? [0] : []), ...(opens("B") ? [board.layers.length - 1] : [])];
}

/** A zone's outline on each of its layers. Any polygon after the first is a hole, and is joined on by a slit. */
function outlineOf(zone: List, net: string, { board }: Reading): Area[] {
  const [outer = [], ...holes] = zone.all("polygon").map(cornersOf);
  if (outer.length < 3) return [];
  const corners = [...outer, ...holes.flatMap((hole) => [outer[0], ...hole, ...hole.slice(0, 1)])];
  if (holes.length > 0) corners.push(outer[0]);
  return copperOf(zone, board.layers).map((layer) => ({ net, layer, corners, radius: 0 }));
}

/** A zone's points are on the board, even when a footprint holds it. */
function addZone(zone: List, reading: Reading): void {
  const { board } = reading;
  const keepout = zone.find("keepout");
  if (keepout) {
    if (keepout.find("copperpour")?.word() === "not_allowed")
      board.keepouts.push(...outlineOf(zone, "", reading));
    return;
  }
  const net = netOf(zone, reading);
  // Until KiCad 6, the copper was the polygon drawn with a pen of the least thickness.
  const pen = zone.find("filled_areas_thickness")?.word() === "no" ? undefined : zone.find("min_thickness");
  const radius = pen && reading.stroked ? sizeOf(pen) / 2 : 0;
  const polygons = zone.all("filled_polygon");
  for (const polygon of polygons) {
    const [corners, holder] = [cornersOf(polygon), polygon.find("layer") ? polygon : zone];
    if (corners.length < 3) continue;
    for (const layer of copperOf(holder, board.layers)) board.fills.push({ net, layer, corners, radius });
    for (const layer of bareLayers(holder, reading)) board.bare.push({ net, layer, corners, radius });
  }
  if (polygons.length === 0) board.unfilled.push(...outlineOf(zone, net, reading));
}

function addDrawing(item: List, place: Placement, reading: Reading): void {
  const { board } = reading;
  const [copper, bare] = [copperOf(item, board.layers), bareLayers(item, reading)];
  const edge = item.find("layer")?.word() === "Edge.Cuts";
  if (copper.length + bare.length === 0 && !edge) return;
  const own = readDrawing(item);
  const drawing = { ...own, points: own.points.map(place) };
  if (edge) board.edges.push([...drawing.points]);
  const net = netOf(item, reading);
  for (const outline of outlinesOf(drawing)) {
    for (const layer of bare) board.bare.push({ ...outline, net, layer });
    const [start, end] = outline.corners;
    for (const layer of copper) {
      if (drawing.filled) board.fills.push({ ...outline, net, layer });
      else board.tracks.push({ net, layer, width: drawing.width, start, end, drawn: true });
    }
  }
}

function addFootprint(footprint: List, reading: Reading): void {
  const field = (name: string): string =>
    footprint.lists.find(
      ({ keyword, words }) => ["property", "fp_text"].includes(keyword) && words[1]?.toLowerCase() === name,
    )?.words[2] ?? "";
  const part: Part = {
    reference: field("reference"),
    value: field("value"),
    layer: needCopper(footprint, reading)[0],
    fitted: !footprint.find("attr")?.words.includes("dnp"),
  };
  const at = footprint.find("at");
  const place = at ? placement(pointOf(at), angleOf(at)) : (point: Point): Point => point;
  for (const item of footprint.lists) {
    if (item.keyword === "pad") reading.board.pads.push(...readPad(item, part, place, reading));
    else if (item.keyword === "zone") addZone(item, reading);
    else if (DRAWING.test(item.keyword)) addDrawing(item, place, reading);
  }
}

/** @param file - Names it in messages. */
export function parseKicadBoard(text: string, file: string): Board {
  const root = parseList(text, file, IGNORED);
  if (root.keyword !== "kicad_pcb")
    root.fail("wrong-input", `it holds ${quote(root.keyword)}, and not a board. Give a .kicad_pcb file.`);
  const layers = readCopperLayers(root);
  const thickness = root.find("general")?.find("thickness");
  const board: Growing<Board> = {
    layers,
    thickness: thickness ? sizeOf(thickness) : USUAL_THICKNESS,
    stackup: readStackup(root, layers),
    ...{ tracks: [], vias: [], pads: [], fills: [], unfilled: [], keepouts: [], bare: [], edges: [] },
  };
  const reading: Reading = {
    board,
    nets: new Map(root.all("net").map((net) => [net.word(1), netName(net.word(2))])),
    stroked: root.need("version").number() < UNSTROKED_SINCE,
  };
  for (const item of root.lists) {
    const { keyword } = item;
    if (keyword === "segment" || keyword === "arc") board.tracks.push(readTrack(item, reading));
    else if (keyword === "via") board.vias.push(readVia(item, root, reading));
    else if (keyword === "footprint" || keyword === "module") addFootprint(item, reading);
    else if (keyword === "zone") addZone(item, reading);
    else if (DRAWING.test(keyword)) addDrawing(item, (point) => point, reading);
    else if (!NOT_COPPER.test(keyword))
      item.fail(
        "bad-board",
        `${quote(keyword)} is not known, and may be copper. Save the board with KiCad 5 to 9.`,
      );
  }
  return board;
}
