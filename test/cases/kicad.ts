/** Writes KiCad boards for tests, from a description in millimetres. */

export type XY = readonly [x: number, y: number];

export interface Layout {
  /** The dielectrics between the copper layers, from the top; one of 0.2 mm by default. */
  readonly heights?: readonly number[];
  readonly mask?: boolean;
  readonly df?: number;
  /** A track runs through its points. With `arc`, there are three. */
  readonly tracks?: readonly {
    net: string;
    points: readonly XY[];
    width?: number;
    layer?: number;
    arc?: boolean;
  }[];
  readonly vias?: readonly { net: string; at: XY; span?: XY }[];
  /** Pads with the same reference are one part. */
  readonly pads?: readonly {
    name: string;
    net: string;
    at: XY;
    size?: XY;
    layer?: number;
    value?: string;
    drill?: number;
  }[];
  /** With no `filled: false`, a zone is filled to its outline, less its holes. */
  readonly zones?: readonly {
    net: string;
    layer: number;
    outline: readonly XY[];
    holes?: readonly (readonly XY[])[];
    filled?: boolean;
    keepout?: boolean;
  }[];
}

/** Where the board lies: mirrored in x, then turned, then moved. */
export interface Pose {
  readonly degrees?: number;
  readonly mirrored?: boolean;
  readonly offset?: XY;
}

export const DK = 4;
export const WIDTH = 0.35;
export const VIA = { drill: 0.3, pad: 0.6 };

export const box = (left: number, top: number, right: number, bottom: number): XY[] => [
  [left, top],
  [right, top],
  [right, bottom],
  [left, bottom],
];

export const disc = ([x, y]: XY, radius: number): XY[] =>
  Array.from({ length: 48 }, (_, i) => [
    x + radius * Math.cos((i * Math.PI) / 24),
    y + radius * Math.sin((i * Math.PI) / 24),
  ]);

export const ground = (layer: number, holes: readonly (readonly XY[])[] = []) => ({
  net: "GND",
  layer,
  outline: box(-15, -15, 45, 15),
  holes,
});

/** A net along its points, with a pad as wide as the track at each end. */
export function wire(
  net: string,
  points: readonly XY[],
  number = 1,
  width = WIDTH,
): Required<Pick<Layout, "tracks" | "pads">> {
  const ends = [points[0], points[points.length - 1]];
  return {
    tracks: [{ net, points, width }],
    pads: ends.map((at, i) => ({ name: `J${i + 1}.${number}`, net, at, size: [width, width] })),
  };
}

/** The layouts together. Lists are joined, and the last of any other value stands. */
export function together(...layouts: Layout[]): Layout {
  const all = (key: "tracks" | "vias" | "pads" | "zones") =>
    layouts.flatMap((own): readonly unknown[] => own[key] ?? []);
  return Object.assign({}, ...layouts, {
    tracks: all("tracks"),
    vias: all("vias"),
    pads: all("pads"),
    zones: all("zones"),
  });
}

function stackupText({ heights = [0.2], mask, df = 0.01 }: Layout, layers: readonly string[]): string {
  const maskOf = (side: string) =>
    `(layer "${side}.Mask" (type "Solder Mask") (thickness ${mask ? 0.015 : 0}) (epsilon_r 3.5) (loss_tangent 0.02))`;
  const plies = layers.flatMap((name, i) => [
    `(layer "${name}" (type "copper") (thickness 0.035))`,
    ...(i < heights.length
      ? [
          `(layer "dielectric ${i + 1}" (type "${i % 2 ? "core" : "prepreg"}") (thickness ${heights[i]}) (epsilon_r ${DK}) (loss_tangent ${df}))`,
        ]
      : []),
  ]);
  return ["(setup (stackup", ...[maskOf("F"), ...plies, maskOf("B")].map((ply) => `  ${ply}`), "))"].join(
    "\n  ",
  );
}

/** A board as KiCad 8 writes one. */
export function kicad(layout: Layout, { degrees = 0, mirrored = false, offset = [0, 0] }: Pose = {}): string {
  const { heights = [0.2], tracks = [], vias = [], pads = [], zones = [] } = layout;
  const layers = ["F.Cu", ...heights.slice(1).map((_, i) => `In${i + 1}.Cu`), "B.Cu"];
  const nets = [
    "",
    ...new Set([...tracks, ...vias, ...pads, ...zones].map(({ net }) => net).filter(Boolean)),
  ];
  const [cos, sin] = [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
  const round = (...values: number[]) => values.map((value) => Number(value.toFixed(6))).join(" ");
  const flip = ([x, y]: XY): XY => [mirrored ? -x : x, y];
  const xy = (point: XY) => {
    const [x, y] = flip(point);
    return round(offset[0] + x * cos + y * sin, offset[1] - x * sin + y * cos);
  };
  const net = (name: string) => `(net ${nets.indexOf(name)})`;
  const pts = (points: readonly XY[]) => `(pts ${points.map((point) => `(xy ${xy(point)})`).join(" ")})`;

  const footprints = [...new Set(pads.map(({ name }) => name.split(".")[0]))].map((reference) => {
    const own = pads.filter(({ name }) => name.startsWith(`${reference}.`));
    const [{ at: origin, layer = 0, value = "part" }] = own;
    const lines = own.map(({ name, net: on, at, size = [WIDTH, WIDTH], drill }) => {
      const place = `(at ${round(...flip([at[0] - origin[0], at[1] - origin[1]]), degrees)}) (size ${round(...size)})`;
      const kind = drill
        ? `thru_hole circle ${place} (drill ${drill}) (layers "*.Cu" "*.Mask")`
        : `smd rect ${place} (layers "${layers[layer]}")`;
      return `    (pad "${name.split(".")[1]}" ${kind} (net ${nets.indexOf(on)} ${JSON.stringify(on)}))`;
    });
    const fields = `(property "Reference" "${reference}") (property "Value" ${JSON.stringify(value)})`;
    return [
      `(footprint "${reference}" (layer "${layers[layer]}") (at ${xy(origin)} ${round(degrees)}) ${fields}`,
      ...lines,
      "  )",
    ].join("\n");
  });
  const segments = tracks.flatMap(({ net: on, points, width = WIDTH, layer = 0, arc }) => {
    const rest = `(width ${round(width)}) (layer "${layers[layer]}") ${net(on)})`;
    if (arc) return `(arc (start ${xy(points[0])}) (mid ${xy(points[1])}) (end ${xy(points[2])}) ${rest}`;
    return points.slice(1).map((point, i) => `(segment (start ${xy(points[i])}) (end ${xy(point)}) ${rest}`);
  });
  const barrels = vias.map(
    ({ net: on, at, span = [0, layers.length - 1] }) =>
      `(via (at ${xy(at)}) (size ${VIA.pad}) (drill ${VIA.drill}) (layers "${layers[span[0]]}" "${layers[span[1]]}") ${net(on)})`,
  );
  const areas = zones.map(({ net: on, layer, outline, holes = [], filled = true, keepout }) => {
    const slit = [...outline, outline[0], ...holes.flatMap((hole) => [...hole, hole[0], outline[0]])];
    const fill = keepout
      ? "(keepout (copperpour not_allowed))"
      : filled
        ? `(filled_polygon (layer "${layers[layer]}") ${pts(slit)})`
        : "";
    return `(zone ${net(on)} (net_name ${JSON.stringify(on)}) (layer "${layers[layer]}") (min_thickness 0.2) (filled_areas_thickness no)\n    (polygon ${pts(outline)})\n    ${fill})`;
  });
  const table = layers.map((name, i) => `(${name === "B.Cu" ? 31 : i} "${name}" signal)`).join(" ");
  const items = [
    `(general (thickness ${round(heights.reduce((total, height) => total + height + 0.035, 0.035))}))`,
    `(layers ${table} (38 "B.Mask" user) (39 "F.Mask" user) (44 "Edge.Cuts" user))`,
    stackupText(layout, layers),
    ...nets.map((name, i) => `(net ${i} ${JSON.stringify(name)})`),
    ...[footprints, segments, barrels, areas].flat(),
  ];
  return `(kicad_pcb (version 20240108) (generator "nutl")\n${items.map((item) => `  ${item}\n`).join("")})\n`;
}
