import type { Command } from "commander";
import { budgetRows, comRows } from "../../report/rows/com.js";
import type { ComOptions } from "../../workflow/com.js";
import { withInput, withTopology } from "../flags/input.js";
import { integer, listOf } from "../flags/values.js";
import { run } from "../run.js";

/** Files, or port numbers. The flag may be repeated. */
function aggressors(text: string, earlier: (string | number)[] = []): (string | number)[] {
  return [...earlier, ...listOf((item) => (/^\d+$/.test(item) ? Number(item) : item))(text)];
}

export function addCom(program: Command): void {
  const command = program
    .command("com")
    .description("Channel Operating Margin, by IEEE 802.3 Annex 93A")
    .argument("<thru>", "a Touchstone file, saved model, line or link")
    .option("--config <sheet>", "the settings sheet, saved as CSV (default: the built-in 100GBASE-KR4)")
    .option(
      "--fext <list>",
      "far-end aggressors: four-port files, or ports of the thru's other pairs",
      aggressors,
    )
    .option("--next <list>", "near-end aggressors, likewise", aggressors)
    .option(
      "--port <n>",
      "either port of the victim's transmitter (default: the sheet's order, or 1)",
      integer,
    );
  run<ComOptions>(withTopology(withInput(command)), async (options, thru) => {
    const result = await (await import("../../workflow/com.js")).com(thru, options);
    const { com, threshold, passed, cases, config, transmitter, receiver, warnings } = result;
    const route = `Ports ${transmitter.join(",")} to ${receiver.join(",")}, by ${config}`;
    const verdict = `${passed ? "PASS" : "FAIL"}: COM is ${com.toFixed(2)} dB, and at least ${threshold} dB is needed`;
    return {
      json: result,
      text: [route, [...comRows(cases), [], ...budgetRows(cases)], verdict],
      warnings,
      missed: !passed,
    };
  });
}
