import { com } from "../../src/index.js";
import { range } from "../../src/numeric/grid.js";
import { comCases } from "../../test/cases/com.js";
import { closedForms, countedErrors, searchRatio } from "../../test/cases/receivers.js";
import { blocks, figure, percent, table } from "../support/markdown.js";
import { type Context, dataFile } from "../support/page.js";

async function counts(): Promise<string> {
  const rows = [];
  for (const levels of [2, 4])
    rows.push([levels === 2 ? "NRZ" : "PAM4", ...Object.values<number>(await countedErrors(levels, 1e-4))]);
  return table(
    ["Errors in a million symbols", "At the eye's top", "At its bottom", "At its late edge"],
    rows,
  );
}

async function searches(): Promise<string> {
  const statistical = { kind: "statistical", ber: 1e-12, noise: 1e-3, rj: 0, dj: 0 };
  const counted = { kind: "counted", prbs: 9, symbols: 511 };
  const kinds = [
    ["FFE, statistical NRZ", { ...statistical, levels: 2, dfe: [] }, false],
    ["FFE, statistical PAM4 with a DFE", { ...statistical, levels: 4, dfe: [0.5, 0.2] }, false],
    ["FFE and CTLE, counted NRZ", { ...counted, levels: 2, dfe: [] }, true],
  ] as const;
  const rows = [];
  for (const [label, criterion, withCtle] of kinds) {
    const ratios = [];
    for (const seed of range(4)) ratios.push(await searchRatio(seed + 1, criterion, withCtle, 2));
    rows.push([label, Math.min(...ratios).toFixed(3), Math.max(...ratios).toFixed(3)]);
  }
  return table(["Search", "Least ratio", "Greatest"], rows);
}

async function margins(context: Context): Promise<string> {
  dataFile(context, "com");
  const rows = [];
  for (const { label, sheet, thru, config, fext, next, expected } of comCases(context.data)) {
    const { cases } = await com(thru, { config, fext, next });
    rows.push([
      label,
      sheet,
      cases.map((own) => own.com.toFixed(3)).join(", "),
      expected.map((own: number) => own.toFixed(3)).join(", "),
    ]);
  }
  return table(["Channel", "Sheet", "COM of two packages, dB", "The IEEE's tool"], rows);
}

export default async function (context: Context): Promise<string> {
  const forms = (await closedForms()).map(([name, found, expected]: [string, number, number]) => [
    name,
    figure(found, 4),
    figure(expected, 4),
    percent(Math.abs(found / expected - 1), 1),
  ]);
  return blocks(
    "## Equalisers, error ratios and COM",
    table(["Case, in volts or unit intervals", "`eye`", "Closed form", "Difference"], forms),
    "A lossy channel with an aggressor, an FFE, a DFE, noise and jitter is simulated symbol by symbol. At each edge of its statistical eye of 1e-4, a count should find 100 errors, give or take 10.",
    await counts(),
    "On four seeded channels, this is the opening that `auto` finds over the best of a grid of taps 0.025 apart, at every other sampling time and with every CTLE.",
    await searches(),
    "The references for COM are from version 3.70 of the IEEE's tool. The VITA 68.2 example is from David Banas's PyChOpMarg (BSD-3-Clause), and the other channel is a contribution to IEEE 802.3.",
    await margins(context),
  );
}
