import type { Command } from "commander";
import { formatBand, plural } from "../../common/text.js";
import { KINDS } from "../../formats/units.js";
import { designRows } from "../../report/rows/link.js";
import type { SolveOptions } from "../../workflow/solve/solve.js";
import { withInput, withReference } from "../flags/input.js";
import { choice, integer, quantityOf } from "../flags/values.js";
import { DESIGNS, portsOf, requireKind } from "../../workflow/input.js";
import { run } from "../run.js";
import { wrote } from "../results.js";

export function addSolve(program: Command): void {
  const command = program
    .command("solve")
    .description("S-parameters of a line or link")
    .argument("<line>", "a line or link file, or a board")
    .option("-o, --output <file>", "the Touchstone file (default: NAME.sNp)")
    .addOption(choice("--method <method>", "default: auto", ["auto", "perturbation", "chain"]))
    .option("--order <n>", "cut the perturbation series after this order (default: as needed)", integer)
    .option("--sections <n>", "divide the line into this many equal sections (default: as needed)", integer)
    .addOption(
      choice("--nominal <line>", "each section's unperturbed line (default: mean)", ["mean", "start"]),
    )
    .option("--tolerance <x>", "bound on the error in S (default aim: 1e-4)", quantityOf(KINDS.ratio))
    .option(
      "--no-estimate",
      "with --order or --sections, skip the converged solution that measures their error",
    )
    .option("--workers <n>", "the most threads (default: one for each core)", integer);
  run<SolveOptions & { output?: string }>(withInput(withReference(command)), async (options, line) => {
    const { openInput } = await import("../../workflow/open/open.js");
    const { checkTouchstonePath, writeTouchstone } = await import("../../workflow/convert.js");
    const input = requireKind(await openInput(line, options), ...DESIGNS);
    const ports = portsOf(input);
    const { output = `${input.name}.s${ports}p` } = options;
    checkTouchstonePath(output, ports, input.files);
    const { resultOf, solveInput } = await import("../../workflow/solve/solve.js");
    const { network, ...result } = resultOf(await solveInput(input, options));
    const order = result.link
      ? `the ports are at ${result.link.ports.join(", ")}`
      : "the first half of the ports is at z = 0";
    const files = writeTouchstone(
      output,
      network,
      {
        comments: [`${input.name}; ${order}`],
        reference: network.references,
      },
      input.files,
    );
    const band = [network.frequencies[0], network.frequencies[network.frequencies.length - 1]];
    return {
      json: {
        ...result,
        ports,
        points: network.frequencies.length,
        band,
        references: network.references,
        files,
      },
      text: [
        [
          [
            "Network",
            `${plural(ports, "port")}, ${plural(network.frequencies.length, "point")}, ${formatBand(band)}`,
          ],
          ...designRows(result),
          ...wrote(files),
        ],
      ],
      warnings: result.warnings,
      missed: options.estimate !== false && options.tolerance !== undefined && !result.toleranceMet,
    };
  });
}
