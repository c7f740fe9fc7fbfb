/** The public functions that take options, each with the names of those. The compiler holds every list to its type. */
import { formatTouchstone as plainTouchstone } from "../formats/touchstone/write.js";
import { formatSubcircuit as plainSubcircuit } from "../spice/subcircuit.js";
import * as boards from "./board/file.js";
import * as building from "./build/build.js";
import * as calibrating from "./calibration/calibrate.js";
import * as transients from "./channel/channel.js";
import * as checking from "./check/check.js";
import * as margins from "./com.js";
import * as extracting from "./board/extract.js";
import * as fitting from "./fit/fit.js";
import * as buffers from "./ibis.js";
import * as describing from "./info.js";
import * as sections from "./rlgc/rlgc.js";
import * as solving from "./solve/solve.js";
import * as studying from "./study/study.js";
import { checked } from "./unknown-options.js";

function names<const Name extends string>(...list: Name[]): Record<Name, 1> {
  return Object.fromEntries(list.map((name) => [name, 1])) as Record<Name, 1>;
}

const CONTROL = names("signal", "onProgress", "onWarning");
const BOARD = names("net", "ports", "stackup", "portPads", "follow");
const INPUT = { ...names("set", "from", "to", "onePath"), ...BOARD, ...CONTROL };
const TOPOLOGY = names("paths", "pairs");
const ENGINE = names("engine", "compatibility", "ngspice", "timeout", "onDeck");
const FIT = names("tolerance", "edge", "maxOrder", "delay", "passivity", "dc", "weighting", "measure");
const SUBCIRCUIT = names("name", "referencePins", "simulator");
const CHANNEL = { ...INPUT, ...ENGINE, ...TOPOLOGY, ...names("pins"), fit: { ...FIT, ...CONTROL } };
const LOADS = names("port", "drive", "rise", "load", "capacitance", "terminations");
const ENDS = {
  ...LOADS,
  ...names("observe", "source", "driver", "receiver", "drivers", "receivers", "hold", "corner", "aggressors"),
};
const RECEIVER = {
  ...names("ffe", "ffeSpan", "dfe", "dfeLimit", "ber", "noise", "rj", "dj", "fext", "next"),
  ctle: names("gain", "zero", "poles"),
};

export const build = checked(building.build, {
  ...names("output", "port", "rise", "stop", "rate"),
  ...{ ...RECEIVER, ...FIT, ...SUBCIRCUIT, ...TOPOLOGY, ...ENGINE, ...INPUT },
});
export const calibrate = checked(calibrating.calibrate, {
  ...names("measurements", "lengths", "vary", "block", "material"),
  ...INPUT,
});
export const check = checked(checking.check, { ...names("reference", "pins"), ...ENGINE, ...INPUT });
export const fit = checked(fitting.fit, { ...names("blocks"), ...FIT, ...INPUT });
export const info = checked(describing.info, { ...TOPOLOGY, ...INPUT });
export const rlgc = checked(sections.rlgc, {
  ...names("at", "block", "frequency", "target", "vary", "impedance"),
  ...INPUT,
});
export const solve = checked(solving.solve, {
  ...names(
    "frequencies",
    "reference",
    "nominal",
    "workers",
    "method",
    "order",
    "sections",
    "tolerance",
    "estimate",
  ),
  ...INPUT,
});
export const along = checked(solving.along, {
  ...names("frequency", "sourceVoltages", "sourceImpedance", "loadImpedance", "positions"),
  ...INPUT,
});
export const step = checked(transients.step, { ...names("stop", "falling"), ...ENDS, ...CHANNEL });
export const tdr = checked(transients.tdr, { ...names("stop"), ...LOADS, ...CHANNEL });
export const eye = checked(transients.eye, {
  ...names("rate", "modulation", "prbs", "bits", "method"),
  ...RECEIVER,
  mask: names("width", "height", "top"),
  ...ENDS,
  ...CHANNEL,
});
export const com = checked(margins.com, {
  ...names("config", "port", "fext", "next"),
  ...TOPOLOGY,
  ...INPUT,
});
export const ibis = checked(buffers.ibis, names("model", "role", "corner", "name"));
export const nets = checked(boards.nets, names("net"));
export const extract = checked(extracting.extract, { ...names("output", "set"), ...BOARD });
export const study = checked(studying.study, {
  ...names("output", "merge", "workers", "restart", "set", "from", "to"),
  ...ENGINE,
  ...CONTROL,
});
export const formatTouchstone = checked(plainTouchstone, names("version", "format", "comments"));
export const formatSubcircuit = checked(plainSubcircuit, { ...SUBCIRCUIT, ...names("labels", "comment") });
