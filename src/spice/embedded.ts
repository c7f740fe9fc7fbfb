/** A program that runs `deck.cir` in the WebAssembly build of ngspice and writes `out.raw`, as the native one would. */
import { readFileSync, writeFileSync } from "node:fs";
import { Simulation } from "eecircuit-engine";

// The engine fetches its 6 MB of code from a data: address, which is all that this process ever fetches. Node's own
// fetch takes over a second to decode and stream that, which is more than the rest of a short run.
Object.assign(globalThis, {
  fetch: async (address: string): Promise<Buffer> =>
    Buffer.from(address.slice(address.indexOf(",") + 1), "base64"),
});
Object.assign(WebAssembly, {
  instantiateStreaming: async (code: Promise<BufferSource>, imports: WebAssembly.Imports): Promise<unknown> =>
    WebAssembly.instantiate(await code, imports),
});

const simulation = new Simulation();
await simulation.start();
simulation.setNetList(readFileSync("deck.cir", "utf8"));
try {
  const result = await simulation.runSim();
  const complex = result.dataType === "complex";
  const values = new Float64Array(result.numPoints * result.numVariables * (complex ? 2 : 1));
  for (let k = 0, at = 0; k < result.numPoints; k++) {
    for (const variable of result.data) {
      const value = variable.values[k];
      values[at++] = typeof value === "number" ? value : value.real;
      if (typeof value !== "number") values[at++] = value.img;
    }
  }
  writeFileSync(
    "out.raw",
    Buffer.concat([Buffer.from(`${result.header.trimEnd()}\nBinary:\n`), Buffer.from(values.buffer)]),
  );
} finally {
  // The engine keeps its loop alive, so the process has to end itself.
  process.stderr.write(simulation.getError().join("\n"), () => process.exit());
}
