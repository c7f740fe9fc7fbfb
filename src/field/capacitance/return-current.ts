/** The current that perfect conductors return through their one plane. It is spread as their charge is in vacuum. */
import { inverse } from "../../numeric/factor.js";
import { range } from "../../numeric/grid.js";
import { addTo, type Matrix, zeros } from "../../numeric/matrix.js";
import type { Cavity } from "../geometry/cross-section.js";
import { distance } from "../geometry/shapes.js";
import { kernels } from "../kernels.js";
import { download, innerProducts, product, scaledRows, upload, uploadColumn } from "../linear/resident.js";
import { Selection } from "../linear/selection.js";
import type { ChargeSystem } from "./charges.js";
import { isMetal, stripsOfPlane } from "./mesh.js";
import { interactionsBetween } from "./panel-integrals.js";

/** Strips of this part of their distance from the nearest corner give the integral to 0.2 %. */
const GROWTH = 0.15;
/** The current falls as the square of the distance, so beyond this many sizes of the structure it adds under 1e-4. */
const REACH = 12;
/** Strips are taken this many at a time, to bound the memory. */
const BATCH = 128;

/** ∫ J Jᵀ dx over the plane at the height y, for a unit current on each signal, in 1/m. */
export function returnOverlap(system: ChargeSystem, cavity: Cavity, y: number): Matrix {
  const metal = range(system.panels.length).filter((i) => isMetal(system.panels[i]));
  const charges = new Selection(
    metal,
    metal.map(() => 1),
    system.panels.length,
  ).spread(system.vacuumCharges);
  const currents = product(charges, upload(inverse(system.vacuum())));
  const sources = metal.map((i) => system.panels[i]);
  const strips = stripsOfPlane(cavity, y, { growth: GROWTH, reach: REACH }).map((strip) => ({
    ...strip,
    flux: true,
  }));
  const overlap = zeros(currents.cols);
  for (let first = 0; first < strips.length; first += BATCH) {
    const batch = strips.slice(first, first + BATCH);
    // The image of each current doubles its flux through the plane.
    const weights = batch.map(({ from, to }) => 2 / Math.sqrt(distance(from, to)));
    kernels.scope(() => {
      const density = scaledRows(
        uploadColumn(weights),
        product(interactionsBetween(batch, sources), currents),
      );
      addTo(overlap, download(innerProducts(density, density)));
    });
  }
  return overlap;
}
