/**
 * Code of other packages that is loaded on first use. It is the same on every run, so this is the one file of `host/`
 * that a pure folder may import.
 */
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type * as MathJs from "mathjs";

const load = createRequire(import.meta.url);

/** From the one-file build, which loads five times faster than the package's thousand modules. */
export function mathParser(): typeof MathJs.parse {
  return (load("mathjs/lib/browser/math.js") as typeof MathJs).parse;
}

/** uPlot's script and style sheet, to put in a page. */
export function plotLibrary(): { script: string; style: string } {
  const read = (name: string): string => readFileSync(load.resolve(`uplot/dist/${name}`), "utf8");
  return { script: read("uPlot.iife.min.js"), style: read("uPlot.min.css") };
}
