/** The reading of flags' values. */
import { InvalidArgumentError, Option } from "commander";
import { InputError } from "../../common/errors.js";
import { parseQuantity, parseResistance } from "../../formats/quantity.js";
import { type Kind, KINDS } from "../../formats/units.js";
import type { Pair } from "../../network/mixed-mode.js";

type Parser<T> = (text: string) => T;

/** Lets commander name the flag in front of the reason. */
function parser<T>(parse: Parser<T>): Parser<T> {
  return (text) => {
    try {
      return parse(text);
    } catch (error) {
      throw error instanceof InputError ? new InvalidArgumentError(error.message) : error;
    }
  };
}

export const quantityOf = (kind: Kind): Parser<number> => parser((text) => parseQuantity(text, kind));
export const resistance = parser((text) => parseResistance(text, KINDS.resistance));
export const listOf =
  <T>(parse: Parser<T>): Parser<T[]> =>
  (text) =>
    text.split(",").map((item) => parse(item.trim()));

export function integer(text: string): number {
  if (!/^\d+(e\d+)?$/i.test(text.trim())) throw new InvalidArgumentError("Give a whole number.");
  return Number(text);
}

/** Exactly so many values, between commas. */
export function tupleOf<T>(form: string, least: number, parsers: readonly Parser<T>[]): Parser<T[]> {
  return (text) => {
    const items = text.split(",");
    if (items.length < least || items.length > parsers.length)
      throw new InvalidArgumentError(`Give ${form}.`);
    return items.map((item, i) => parsers[i](item.trim()));
  };
}

export function portPairs(text: string): Pair[] {
  if (!/^\d+[,-]\d+([:; ]\d+[,-]\d+)*$/.test(text.trim()))
    throw new InvalidArgumentError("Give pairs of ports, such as 1,2:3,4.");
  return text
    .trim()
    .split(/[:; ]/)
    .map((pair) => pair.split(/[,-]/).map(Number) as [number, number]);
}

/** Gathers repeats of NAME=VALUE. */
export function assignments<T>(
  parse: Parser<T>,
): (text: string, earlier?: Record<string, T>) => Record<string, T> {
  return (text, earlier) => {
    const at = text.indexOf("=");
    if (at < 1) throw new InvalidArgumentError("Give NAME=VALUE.");
    return { ...earlier, [text.slice(0, at).trim()]: parse(text.slice(at + 1)) };
  };
}

export const choice = (flags: string, description: string, choices: readonly string[]): Option =>
  new Option(flags, description).choices(choices);
