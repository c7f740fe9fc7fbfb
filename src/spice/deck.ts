/** Test benches round a subcircuit. A deck is whole in itself, so it runs anywhere, in either engine. */
import { InputError } from "../common/errors.js";
import { emptyNetwork, type Network, STANDARD_REFERENCE, standardReferences } from "../network/network.js";
import { linspace, range } from "../numeric/grid.js";
import type { End, Simulated, Subcircuit, Transient } from "../transient/simulator.js";
import { type EngineOptions, runNgspice } from "./runner.js";
import { spiceNumber, wrapCard } from "./subcircuit.js";

export type { Subcircuit };

/** The pins are the ports and then the references, which are all grounded. */
export interface ChannelCircuit extends Subcircuit {
  readonly ports: number;
}

/** Stand-ins for a short and an open, in ohms: SPICE takes no zero, and wants a path to ground. */
const [SHORT, OPEN] = [1e-6, 1e12];
/** The most values that a run may return: 400 MB of them. */
const MOST_VALUES = 5e7;

/**
 * At every turn of a waveform, ngspice's ideal line asks for a time point one delay later, and echoes multiply those.
 * The deck bounds the step itself, so they are switched off. Only lines between internal nodes of a model are touched.
 */
function withoutBreakpoints(text: string): string {
  return text.replace(/^Ts\d+_\d+ .* Z0=1 TD=\S+$/gm, "$& rel=10 abs=10");
}

function instanceOf({ name, pins }: Subcircuit, label: string, nodes: readonly string[]): string {
  return wrapCard([`X${label}`, ...nodes, ...range(pins - nodes.length).map(() => "0"), name]);
}

/** Whether an end is a receiver that is read at a pin of its own. */
const hasOutput = (end: End): boolean => end.kind === "subcircuit" && !end.source && end.circuit.pins === 3;

function cardsOf(end: End, port: number): string[] {
  const { capacitance, source } = end;
  const [p, input] = [`p${port}`, `in${port}`];
  const cards = source
    ? [
        wrapCard([
          `V${port}`,
          input,
          "0",
          "PWL(",
          ...source.map((corner) => corner.map(spiceNumber).join(" ")),
          ")",
        ]),
      ]
    : [];
  if (end.kind === "linear")
    cards.push(
      `R${port} ${p} ${source ? input : 0} ${spiceNumber(Math.min(OPEN, Math.max(SHORT, end.resistance)))}`,
    );
  else if (source) cards.push(instanceOf(end.circuit, `driver${port}`, [input, p]));
  else cards.push(instanceOf(end.circuit, `receiver${port}`, hasOutput(end) ? [p, `out${port}`] : [p]));
  if (capacitance > 0) cards.push(`C${port} ${p} 0 ${spiceNumber(capacitance)}`);
  return cards;
}

/** Voltages at the simulator's own time points, one list for each probe. */
export async function runTransient(
  channel: ChannelCircuit,
  { ends, step, stop, probes }: Transient,
  options: EngineOptions,
): Promise<Simulated> {
  if ((stop / step) * (probes.length + 1) > MOST_VALUES) {
    throw new InputError(
      "too-large",
      `the run would take ${(stop / step).toPrecision(2)} time steps. Shorten it, or use a slower edge.`,
    );
  }
  const nodes = probes.map((port) => (hasOutput(ends[port - 1]) ? `out${port}` : `p${port}`));
  const definitions = new Set(ends.flatMap((end) => (end.kind === "subcircuit" ? [end.circuit.text] : [])));
  const deck = [
    `* nutl transient of ${channel.name}`,
    "* Run it with: ngspice -b -r out.raw FILE",
    instanceOf(
      channel,
      "channel",
      ends.map((_, i) => `p${i + 1}`),
    ),
    ...ends.flatMap((end, i) => cardsOf(end, i + 1)),
    wrapCard([".save", ...nodes.map((node) => `v(${node})`)]),
    `.tran ${spiceNumber(step)} ${spiceNumber(stop)} 0 ${spiceNumber(step)}`,
    ".options noinit",
    ...new Set([...definitions, channel.text].map(withoutBreakpoints)),
    ".end\n",
  ].join("\n");
  const { axis, voltages } = await runNgspice({ deck, nodes, until: stop }, options);
  return { time: axis, voltages, warnings: [] };
}

/** S-parameters of a subcircuit at 50 ohm, at evenly spaced frequencies, from one copy of it for each driven port. */
export async function runAc(
  channel: ChannelCircuit,
  sweep: { from: number; to: number; points: number },
  options: EngineOptions,
): Promise<Network> {
  const n = channel.ports;
  const node = (i: number, j: number): string => `p${i + 1}_${j + 1}`;
  const nodes = range(n * n).map((e) => node(Math.floor(e / n), e % n));
  const deck = [
    `* nutl S-parameters of ${channel.name}`,
    ...range(n).flatMap((j) => [
      instanceOf(
        channel,
        String(j + 1),
        range(n).map((i) => node(i, j)),
      ),
      // A Norton source that launches a wave of 1 V.
      `I${j + 1} 0 ${node(j, j)} DC 0 AC ${2 / STANDARD_REFERENCE}`,
      ...range(n).map((i) => `R${node(i, j)} ${node(i, j)} 0 ${STANDARD_REFERENCE}`),
    ]),
    wrapCard([".save", ...nodes.map((name) => `v(${name})`)]),
    `.ac lin ${sweep.points} ${spiceNumber(sweep.from)} ${spiceNumber(sweep.to)}`,
    channel.text,
    ".end\n",
  ].join("\n");
  const { axis, voltages } = await runNgspice({ deck, nodes, until: sweep.to }, options);
  const network = emptyNetwork(linspace(sweep.from, sweep.to, axis.length), standardReferences(n));
  voltages.forEach((pairs, e) =>
    axis.forEach((_, k) =>
      network.s.set([pairs[2 * k] - (e % (n + 1) === 0 ? 1 : 0), pairs[2 * k + 1]], 2 * (k * n * n + e)),
    ),
  );
  return network;
}
