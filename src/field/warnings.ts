/** Where the quasi-TEM view of a cross-section stops holding, and other doubts about one. */
import type { Warning } from "../common/errors.js";
import { formatNumber, formatQuantity } from "../common/text.js";
import { MU0, SPEED_OF_LIGHT } from "./constants.js";
import {
  type Cavity,
  cavitiesOf,
  type Conductor,
  type CrossSection,
  dielectricsOf,
  placeLayers,
  signalsOf,
} from "./geometry/cross-section.js";
import { permittivityAt } from "./materials/materials.js";
import { boundsOf, widest } from "./geometry/shapes.js";
import { clearanceOf } from "./geometry/validate.js";

const heightOf = (signal: Conductor, cavity: Cavity): number =>
  clearanceOf(signal, cavity, (other) => other.ground === true);

/**
 * The frequency up to which the fields are quasi-TEM: the lowest at which a trace's height above its return is
 * a tenth of a wavelength, or the trace with its fringe, or the space between two planes, is half of one.
 */
export function quasiTemLimit(section: CrossSection): number {
  const halfWaves = cavitiesOf(section).flatMap((cavity) => {
    const index = Math.sqrt(
      Math.max(...dielectricsOf(cavity).map(({ permittivity }) => permittivityAt(permittivity, 1e10).re)),
    );
    const spacing = cavity.floor && cavity.ceiling ? cavity.ceiling.bottom - cavity.floor.top : 0;
    return signalsOf(cavity).map((signal) => {
      const height = heightOf(signal, cavity);
      return index * Math.max(5 * height, widest(signal.shape) + 0.8 * height, spacing);
    });
  });
  return SPEED_OF_LIGHT / (2 * Math.max(...halfWaves));
}

/** Hammerstad and Jensen's growth of a microstrip's delay from DC to a frequency, as a fraction. */
function delayGrowth(width: number, height: number, dk: number, frequency: number): number {
  const u = width / height;
  const effective = (dk + 1) / 2 + (dk - 1) / 2 / Math.sqrt(1 + 10 / u);
  const fringe = 6 + (2 * Math.PI - 6) * Math.exp(-((30.666 / u) ** 0.7528));
  const shape = Math.log(fringe / u + Math.hypot(1, 2 / u)) / Math.sqrt(effective);
  const impedance = (MU0 * SPEED_OF_LIGHT * shape) / (2 * Math.PI);
  const strength = ((Math.PI ** 2 / 12) * (dk - 1) * Math.sqrt(shape)) / effective;
  const drawnIn = strength * ((2 * MU0 * height * frequency) / impedance) ** 2;
  return Math.sqrt((dk - (dk - effective) / (1 + drawnIn)) / effective) - 1;
}

/**
 * The largest fraction of a delay that the quasi-TEM model misses at a frequency in Hz, as the field of a trace
 * near the surface draws into the board. It is an estimate, for each trace alone.
 */
export function missedDelay(section: CrossSection, frequency: number): number {
  const growths = cavitiesOf(section).flatMap((cavity) => {
    const { floor, ceiling, layers } = cavity;
    if (Boolean(floor) === Boolean(ceiling)) return [];
    const outward = floor ? 1 : -1;
    const board = layers.flatMap((layer) => (layer.kind === "dielectric" ? [layer] : []));
    const surface = Math.max(...board.map(({ bottom, top }) => (floor ? top : -bottom)));
    return signalsOf(cavity).map((signal) => {
      const level = outward * (signal.shape.y + signal.shape.height / 2);
      const height = heightOf(signal, cavity);
      if (Math.abs(surface - level) > height / 2 + signal.shape.height) return 0;
      const beneath = board.filter(({ bottom, top }) => (outward * (bottom + top)) / 2 < level);
      const dks = beneath.map(({ material }) => permittivityAt(material.permittivity, frequency).re);
      return delayGrowth(widest(signal.shape), height, Math.max(1, ...dks), frequency);
    });
  });
  return Math.max(0, ...growths);
}

/** The largest missed fraction of a delay that passes without a warning. */
const MOST_MISSED_DELAY = 0.01;

function rangeWarnings(sections: readonly CrossSection[], highest: number): Warning[] {
  const limit = sections.reduce((least, section) => Math.min(least, quasiTemLimit(section)), Infinity);
  if (highest > limit) {
    return [
      {
        code: "quasi-tem-range",
        message: `${formatQuantity(highest, "Hz")} is past the quasi-TEM range of this stackup, about ${formatQuantity(limit, "Hz", 2)}. Dispersion and higher modes above that are not modelled.`,
      },
    ];
  }
  const missed = sections.reduce((most, section) => Math.max(most, missedDelay(section, highest)), 0);
  if (missed <= MOST_MISSED_DELAY) return [];
  return [
    {
      code: "microstrip-dispersion",
      message: `At ${formatQuantity(highest, "Hz")} a microstrip this far above its plane is about ${formatNumber(100 * missed, 1)} % slower than modelled, as its field draws into the board.`,
    },
  ];
}

/** A change of permittivity beyond this ratio makes the capacitance's linear dependence on it err by about 1 %. */
const MOST_DISPERSION = 1.6;

/** Doubts about using these cross-sections up to a frequency in Hz. */
export function sectionWarnings(sections: readonly CrossSection[], highest: number): Warning[] {
  const warnings = rangeWarnings(sections, highest);
  for (const { name, permittivity } of sections.flatMap(dielectricsOf)) {
    if (permittivity.model === "constant" && permittivity.df > 0) {
      warnings.push({
        code: "not-causal",
        message: `The constant dk and df of "${name}" are not causal, so a subcircuit may miss its tolerance. Drop "model: constant".`,
      });
    }
    if (
      permittivityAt(permittivity, highest / 1000).re >
      MOST_DISPERSION * permittivityAt(permittivity, highest).re
    ) {
      warnings.push({
        code: "strong-dispersion",
        message: `The permittivity of "${name}" changes by over 60 % in the band, so capacitance away from 3 GHz may be off by 1 % or more.`,
      });
    }
  }
  const loose = sections.some((section) => {
    const layers = placeLayers(section.layers);
    const { bottom } = boundsOf(section.conductors.map((conductor) => conductor.shape));
    const top = layers.at(-1);
    return (
      top?.kind === "dielectric" &&
      section.inclusions.length === 0 &&
      bottom > 1.001 * top.top &&
      section.conductors.every(({ shape }) => shape.kind === "trapezoid")
    );
  });
  if (loose)
    warnings.push({
      code: "traces-in-air",
      message:
        "Every trace floats in the air above the stackup. y is measured from the top of the lowest plane.",
    });
  return warnings;
}
