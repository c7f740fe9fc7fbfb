import { conformance, tableError, waveDefinitionSpread } from "../../test/cases/readers.js";
import { blocks, error, table } from "../support/markdown.js";
import { type Context, dataFile } from "../support/page.js";

export default async function (context: Context): Promise<string> {
  const at = (...names: string[]): string => dataFile(context, ...names);
  const files = [at("touchstone"), at("more", "touchstone")].flatMap(conformance);
  const ads = await tableError(
    at("w-element", "m4lines_ADS_W_tab.hsp"),
    at("w-element", "4lines_ADSW_200mil.s8p"),
  );
  const hfss = await tableError(
    at("more", "w-element", "m4lines_HFSS_W.sp"),
    at("more", "w-element", "4lines_HFSSW_200mil.s8p"),
  );
  const shaped = files.filter((file) => file.shaped).length;
  return blocks(
    "## Readers",
    `The Touchstone files come from instruments, solvers and the specification's examples, by way of scikit-rf and other projects.
Their expected values were computed from port voltages and currents. The W-element tables of four coupled lines, and the
S-parameters of 200 mil of them, are from Guorui Wei's transmission-line-params-extractor.`,
    table(
      ["Case", "Largest error in S"],
      [
        [
          `${files.length} Touchstone files, of which ${shaped} have the expected ports and frequencies`,
          error(Math.max(...files.map((file) => file.error))),
        ],
        [
          "One network as scikit-rf writes it in power, pseudo and travelling waves",
          error(waveDefinitionSpread(at("faults"))),
        ],
        ["A W-element table from Keysight ADS, against ADS's S-parameters", error(ads)],
        ["A W-element table from Ansys HFSS, against the S-parameters that come with it", error(hfss)],
      ],
    ),
  );
}
