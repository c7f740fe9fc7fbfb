/** Opens line and link files. One that is read once may be opened many times, with other values of its parameters. */
import { FieldCache } from "../field/solve-section.js";
import type { Scope } from "../formats/expression.js";
import {
  type DescribeOptions,
  parseLineDocument,
  readParameters,
  type Settings,
} from "../formats/line/read.js";
import { type Band, withBand } from "../network/sweep.js";
import type { Design } from "./input.js";
import { openLine } from "./line.js";

export interface DesignOptions extends Omit<DescribeOptions, "readFile">, Band {
  /** In Hz, in place of the sweep, so that many variants share their samples. */
  readonly frequencies?: Float64Array;
}

export interface DesignFile {
  /** The value and dimension of each parameter. */
  parameters(set?: Settings): Scope;
  /** Every variant shares the cross-sections that have been solved. */
  open(options?: DesignOptions): Design;
}

/** @param path - Names it in messages; files that it reads are found beside it. */
export function readDesign(text: string, path: string): DesignFile {
  const cache = new FieldCache();
  const document = parseLineDocument(text, path);
  return {
    parameters: (set) => readParameters(document, set),
    open: (options = {}) => {
      const input = openLine(document, path, options, cache);
      const { sweep } = input.line.description;
      const { points, spacing } = document.value.sweep ?? {};
      const own = sweep && { from: sweep[0], to: sweep[sweep.length - 1], points: sweep.length, spacing };
      const exact = points !== undefined || spacing === "log";
      const { frequencies } = options;
      return {
        ...input,
        sweep: frequencies
          ? { frequencies, spot: true }
          : withBand({ ...own, frequencies: exact ? sweep : undefined }, options),
      };
    },
  };
}
