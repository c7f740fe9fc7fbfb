/** Touchstone files from any input. */
import { InputError } from "../common/errors.js";
import { touchstoneChunks, type TouchstoneOptions } from "../formats/touchstone/write.js";
import { checkReferences, type Network, renormalise } from "../network/network.js";
import { checkOutputs, writeOutputs } from "../host/files.js";

/** Other tools take the number of ports from the extension, so a wrong one is refused. */
export function checkTouchstonePath(path: string, ports: number, inputs: readonly string[]): void {
  const named = /\.([syzhg]\d+p)$/i.exec(path)?.[1];
  if (named && named.toLowerCase() !== `s${ports}p`)
    throw new InputError(
      "bad-option",
      `${path} ends in .${named}, and the network has ${ports} ports. End it in .s${ports}p.`,
    );
  checkOutputs([path], inputs);
}

/** Version 2 is the default for a path that ends in `.ts`, and for unequal references, which version 1 cannot hold. */
export function writeTouchstone(
  path: string,
  network: Network,
  options: TouchstoneOptions & { reference?: number | readonly number[] },
  inputs: readonly string[],
): string[] {
  checkTouchstonePath(path, network.ports, inputs);
  const references = checkReferences(network.ports, options.reference);
  const { version = /\.ts$/i.test(path) || new Set(references).size > 1 ? 2 : 1 } = options;
  return writeOutputs(
    [[path, () => touchstoneChunks(renormalise(network, references), { ...options, version })]],
    inputs,
  );
}
