/** Subcircuits as a user gets them: written by the command, and run in a plain deck. */
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { blocks, error, figure, table } from "../support/markdown.js";
import { type Context, dataFile, Unavailable } from "../support/page.js";
import { builtRelease, RELEASE } from "../support/release.js";
import { command, race } from "../support/timing.js";

interface Fit {
  readonly ports: number;
  readonly elements: number;
  readonly maxError: number;
  readonly passive: boolean;
}

interface Deck {
  /** In seconds. */
  readonly rise: number;
  readonly step: number;
  readonly stop: number;
  /** At the second half of the ports, in ohms. The rest have 50. */
  readonly load: number;
}

async function fitTo(netlist: string, source: string, flags: string[] = [], root?: string): Promise<Fit> {
  return (await command<Fit>(["fit", source, "--name", "dut", "-o", netlist, "--json", ...flags], 1, root))
    .json;
}

/** A 1 V edge into port 1. The time is ngspice's whole process. */
async function runDeck(
  netlist: string,
  ports: number,
  deck: Deck,
): Promise<{ seconds: number; steps: number }> {
  const nodes = Array.from({ length: ports }, (_, i) => `p${i + 1}`);
  const cards = [
    "* plain deck",
    `.include "${netlist}"`,
    `V1 in 0 PWL(0 0 ${deck.rise} 1)`,
    ...nodes.map((node, i) => `R${node} ${node} ${i === 0 ? "in" : 0} ${i < ports / 2 ? 50 : deck.load}`),
    `X1 ${nodes.join(" ")} 0 dut`,
    `.tran ${deck.step} ${deck.stop} 0 ${deck.step}`,
    ".meas tran top MAX v(p1)",
    ".end\n",
  ];
  writeFileSync(`${netlist}.deck`, cards.join("\n"));
  const run = () => spawnSync("ngspice", ["-b", `${netlist}.deck`], { encoding: "utf8", maxBuffer: 2 ** 28 });
  const [{ seconds, result }] = await race([run], 1);
  if (result.error) throw new Unavailable("there is no ngspice");
  const rows = /No\. of Data Rows : (\d+)/.exec(result.stdout);
  if (!rows) throw new Error(`ngspice failed on ${netlist}: ${result.stderr}`);
  return { seconds, steps: Number(rows[1]) };
}

async function lines(context: Context): Promise<string> {
  const lossless = join(context.scratch, "lossless.json");
  const segment = { length: "1.2 m", rlgc: { file: dataFile(context, "ibis", "Z50_406.lc3") } };
  writeFileSync(lossless, JSON.stringify({ version: 1, segments: [segment] }));
  const rows = [];
  for (const [title, source] of [
    ["200 mm of an 8-bit bus", dataFile(context, "faults", "bus-uniform.yaml")],
    ["The same, after a neck of 5 mm", dataFile(context, "faults", "bus-necked.yaml")],
    ["1.2 m of three lossless conductors", lossless],
  ]) {
    const now = await fitTo(join(context.scratch, "line.cir"), source);
    // The release takes half a minute over the lossless line.
    const old =
      source === lossless
        ? undefined
        : await fitTo(join(context.scratch, "old.cir"), source, [], builtRelease());
    rows.push([title, now.elements, old?.elements ?? "", error(now.maxError), now.passive ? "yes" : "no"]);
  }
  return table(["Line", "Elements", `With ${RELEASE}`, "Largest error in S", "Proved passive"], rows);
}

async function openBus(context: Context): Promise<string> {
  const source = dataFile(context, "faults", "bus-uniform.yaml");
  const [old, generic, dialect] = ["old", "generic", "dialect"].map((name) =>
    join(context.scratch, `${name}.cir`),
  );
  await fitTo(old, source, [], builtRelease());
  await fitTo(generic, source);
  await fitTo(dialect, source, ["--simulator", "ngspice"]);
  const [, step, rise] = /at most (\S+) ps, for an edge of (\S+) ps/
    .exec(readFileSync(dialect, "utf8"))!
    .map(Number);
  const deck = { rise: rise * 1e-12, step: 2e-12, stop: 1e-8, load: 1e9 };
  const runs = [
    [RELEASE, old, deck],
    ["generic", generic, deck],
    ["ngspice", dialect, deck],
    ["ngspice, at the header's step", dialect, { ...deck, step: step * 1e-12 }],
  ] as const;
  const rows = [];
  let slowest;
  for (const [title, netlist, own] of runs) {
    const { seconds } = await runDeck(netlist, 16, own);
    slowest ??= seconds;
    rows.push([title, figure(own.step * 1e12), figure(seconds), figure(slowest / seconds)]);
  }
  return blocks(
    `The bus with its far ends open, for 10 ns after an edge of ${rise} ps:`,
    table(["Netlist", "Step, ps", "s", "Times faster"], rows),
  );
}

const CHANNEL_DECK = { rise: 2e-11, step: 1e-12, stop: 3e-9, load: 50 };
const NOMINAL_STEPS = 3000;

async function channels(context: Context): Promise<string> {
  const [netlist, saved] = ["channel.cir", "channel.model.json"].map((name) => join(context.scratch, name));
  const rowOf = async (title: string, flags: string, { elements }: Fit) => {
    const { seconds, steps } = await runDeck(netlist, 4, CHANNEL_DECK);
    return [title, `\`${flags}\``, elements, figure(steps / NOMINAL_STEPS), figure(seconds)];
  };
  const rows = [];
  for (const file of readdirSync(dataFile(context, "channels")).filter((name) => /thru/i.test(name))) {
    const [source, title] = [dataFile(context, "channels", file), file.replace(/\.s4p.*/, "")];
    const flags = ["--simulator", "ngspice"];
    rows.push(
      await rowOf(title, flags.join(" "), await fitTo(netlist, source, [...flags, "--model", saved])),
    );
    if (!title.startsWith("TEC")) continue;
    rows.push(await rowOf(title, "--simulator generic", await fitTo(netlist, saved)));
    flags.push("--edge", "20ps");
    rows.push(await rowOf(title, flags.join(" "), await fitTo(netlist, source, flags)));
  }
  return table(["Channel", "Flags", "Elements", "Steps over the nominal", "s"], rows);
}

export default async function (context: Context): Promise<string> {
  return blocks(
    "## Subcircuits in a plain deck",
    "Each netlist is what `nutl fit` writes, and runs in the installed ngspice with no options.",
    await lines(context),
    await openBus(context),
    "Measured channels, with an edge of 20 ps, 50 ohm ends and `.tran 1p 3n 0 1p`:",
    await channels(context),
  );
}
