/** The channels whose COM is known from version 3.70 of the IEEE's tool. */
import { readFileSync } from "node:fs";
import { join } from "node:path";

/** @param data - The folder of real files. */
export function comCases(data) {
  const channel = (name) => join(data, "channels", `${name}.s4p.gz`);
  const example = (kind, count) =>
    Array.from({ length: count }, (_, i) => channel(`example2_${kind}${i + 1}`));
  const runs = [
    {
      label: "VITA 68.2 example, five aggressors",
      thru: channel("example2_THRU"),
      fext: example("FEXT", 2),
      next: example("NEXT", 3),
    },
    { label: "The same, alone", thru: channel("example2_THRU"), fext: [], next: [] },
    { label: "802.3ck chip to chip, 12 dB", thru: channel("C2C_PCB_SYSVIA_12dB_thru"), fext: [], next: [] },
  ];
  return JSON.parse(readFileSync(join(data, "com", "results.json"), "utf8")).map((known, i) => ({
    ...runs[i],
    sheet: known.config,
    config: join(data, "com", `config-${known.config}.csv`),
    expected: known.package_cases.map(({ COM_dB }) => COM_dB),
    seconds: known.seconds,
  }));
}
