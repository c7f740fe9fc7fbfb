import { Option } from "commander";

export function pinsFlag(): Option {
  return new Option(
    "--pins <order>",
    "a subcircuit's pins: all ports; the last a common reference; each port with its reference; or the ports, then theirs",
  ).choices(["ports", "common", "pairs", "grouped"]);
}
