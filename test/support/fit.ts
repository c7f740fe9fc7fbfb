import { fit } from "../../src/index.js";

/** The fit as the commands make it: a line may become its modes, or blocks joined. */
export const fitSmallest = (source, options = {}) => fit(source, { blocks: true, ...options });
