/** The channels of a check file. */
import type * as z from "zod";
import { quote } from "../../common/text.js";
import type { FitOptions } from "../../macromodel/fit/fit.js";
import type { Band } from "../../network/sweep.js";
import type { Field } from "../document.js";
import { suggest } from "../suggest.js";
import { KINDS } from "../units.js";
import { readReference, type Reference } from "./limits.js";
import type { channelSchema, CheckDocument, fitSchema, Resolve } from "./schema.js";

type Written = z.infer<typeof channelSchema>;

export interface BoardChoice extends Pick<Written, "net" | "stackup" | "portPads" | "follow"> {
  readonly ports?: readonly string[];
}

export function readBoardChoice(
  { net, ports, stackup, portPads, follow }: Pick<Written, keyof BoardChoice>,
  resolve: Resolve,
): BoardChoice {
  const pads = typeof ports === "string" ? ports.split(",").map((pad) => pad.trim()) : ports;
  return { net, ports: pads, stackup: stackup && resolve(stackup), portPads, follow };
}

export interface CheckChannel
  extends Omit<Written, "from" | "to" | "reference" | "fit" | keyof BoardChoice>, Band, BoardChoice {
  readonly name: string;
  readonly place: string;
  readonly reference?: Reference;
  readonly fit?: FitOptions;
}

export function readFit(field: Field<z.infer<typeof fitSchema>> | undefined): FitOptions | undefined {
  return field && { ...field.value, edge: field.get("edge").given()?.positive(KINDS.time) };
}

function readChannel(name: string, field: Field<string | Written>, resolve: Resolve): CheckChannel {
  const { value, place } = field;
  if (typeof value === "string") return { name, place, input: resolve(value) };
  const own = field.as<Written>();
  const { net, ports, stackup, portPads, follow, ...rest } = value;
  return {
    ...{ ...rest, name, place, input: resolve(value.input) },
    ...readBoardChoice({ net, ports, stackup, portPads, follow }, resolve),
    from: own.get("from").given()?.quantity(KINDS.lowFrequency),
    to: own.get("to").given()?.positive(KINDS.frequency),
    reference: readReference(own.get("reference").given()),
    fit: readFit(own.get("fit").given()),
  };
}

export function readChannels(root: Field<CheckDocument>, resolve: Resolve): CheckChannel[] {
  const channels = root
    .get("channels")
    .entries()
    .map(([name, field]) => readChannel(name, field, resolve));
  if (channels.length === 0)
    root.get("channels").fail("missing-key", "there is none. Name one, such as { board: board.s4p }.");
  const names = channels.map(({ name }) => name);
  for (const limit of root.get("limits").items()) {
    const named = limit.value.channel;
    if (named !== undefined && !names.includes(named))
      limit
        .get("channel")
        .fail("unknown-channel", `${quote(named)} is not in "channels". ${suggest(named, names)}`);
  }
  return channels;
}
