import { fileURLToPath } from "node:url";

export const inRepo = (path: string): string => fileURLToPath(new URL(`../../${path}`, import.meta.url));

/** The path of an example in models/. */
export const model = (name: string): string => inRepo(`models/${name}.yaml`);
