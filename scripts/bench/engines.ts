/** The direct engine on real channels and in a study, and how far it is from ngspice. */
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { interpolate } from "../../dist/numeric/grid.js";
import { blocks, figure, percent, table } from "../support/markdown.js";
import { type Context, dataFile } from "../support/page.js";
import { inRepo } from "../support/paths.js";
import { command } from "../support/timing.js";

interface Eye {
  readonly engine: string;
  readonly height: number;
}

/** Fitting a channel and running it in ngspice takes a quarter of a minute or more, so only these are compared. */
const COMPARED = ["TEC_SMT_IO_42GHz_Thru_B5B6_4in.s4p.gz", "DPO_4in_Meg7_THRU.s4p.gz"];
const EQUALISED = [
  "--drive",
  "differential",
  "--rate",
  "28Gbps",
  "--ffe",
  "-0.1,0.65,-0.25",
  "--ctle",
  "-9dB,3GHz,14GHz,28GHz",
];
const SAMPLES = 1000;

const nameOf = (file: string): string => `\`${file.replace(/\..*/, "")}\``;

async function timedEye(
  title: string,
  source: string,
  flags: readonly string[] = [],
): Promise<(string | number)[]> {
  const info = await command(["info", source], 2);
  const { seconds, megabytes, json } = await command<Eye>(["eye", source, ...flags, "--json"]);
  return [title, json.engine, figure(seconds, 2), figure(seconds / info.seconds, 2), Math.round(megabytes)];
}

async function savedModel(source: string, { scratch }: Context): Promise<string> {
  const model = join(scratch, "saved.model.json");
  await command(["fit", source, "-o", join(scratch, "saved.cir"), "--model", model]);
  return model;
}

/** The columns of a step's CSV file, and the time that the command took. */
async function stepOf(source: string, flags: readonly string[], { scratch }: Context) {
  const csv = join(scratch, "step.csv");
  const { seconds } = await command(["step", source, "--csv", csv, ...flags]);
  const rows = readFileSync(csv, "utf8")
    .trim()
    .split("\n")
    .slice(1)
    .map((line) => line.split(",").map(Number));
  const [time, ...voltages] = rows[0].map((_, column) => rows.map((cells) => cells[column]));
  return { seconds, time, voltages };
}

async function agreement(file: string, context: Context): Promise<string[]> {
  const source = dataFile(context, "channels", file);
  const model = await savedModel(source, context);
  const simulated = await stepOf(model, ["--engine", "native"], context);
  const direct = await stepOf(
    source,
    ["--engine", "direct", "--stop", String(simulated.time.at(-1))],
    context,
  );
  const gaps = simulated.voltages.map((values, p) =>
    values.reduce(
      (most, volts, k) =>
        Math.max(most, Math.abs(volts - interpolate(direct.time, direct.voltages[p], simulated.time[k]))),
      0,
    ),
  );
  const eyeIn = (input: string, engine: string) =>
    command<Eye>(["eye", input, "--drive", "differential", "--engine", engine, "--json"]);
  const [slow, quick] = [await eyeIn(model, "native"), await eyeIn(source, "direct")];
  return [
    nameOf(file),
    `${figure(1000 * Math.max(...gaps), 2)} mV`,
    percent(Math.abs(quick.json.height / slow.json.height - 1)),
    figure(slow.seconds, 2),
    figure(quick.seconds, 2),
  ];
}

async function study({ scratch }: Context): Promise<string> {
  const path = join(scratch, "study.json");
  const content = {
    version: 1,
    line: inRepo("models/random-pair.yaml"),
    samples: SAMPLES,
    stimuli: { data: { eye: { drive: "differential", rate: "5 Gbps" } } },
    limits: [{ measure: "height", min: "100 mV" }],
    worst: 0,
  };
  writeFileSync(path, JSON.stringify(content));
  const { seconds, megabytes } = await command(["study", path, "-o", join(scratch, "study")]);
  return `A study of ${SAMPLES} random pairs, with a limit on the height of each one's eye, takes ${figure(seconds, 2)} s and ${Math.round(megabytes)} MB.`;
}

export default async function (context: Context): Promise<string> {
  const eyes = [];
  for (const file of readdirSync(dataFile(context, "channels")))
    eyes.push(await timedEye(nameOf(file), dataFile(context, "channels", file)));
  const lossy = await savedModel(dataFile(context, "faults", "lossy.yaml"), context);
  eyes.push(
    await timedEye("The saved model of a 600 mm pair, at 28 Gb/s with FFE and CTLE", lossy, EQUALISED),
  );
  const compared = [];
  for (const file of COMPARED) compared.push(await agreement(file, context));
  return blocks(
    "## Engines",
    "`nutl eye FILE` with its defaults, as a whole process, beside `nutl info FILE`, which does little but read the file.",
    table(["Channel", "Engine", "s", "Times `info`", "MB"], eyes),
    "The direct engine on a file, against ngspice on its fitted model: the largest difference of a 50 ps step at any port, " +
      "that of the differential eye's height, and the time of that eye, without the fit.",
    table(["Channel", "Step", "Eye height", "ngspice, s", "Direct, s"], compared),
    await study(context),
  );
}
