/** ngspice as a `Simulator`. */
import type { Simulator } from "../transient/simulator.js";
import { type ChannelCircuit, runTransient } from "./deck.js";
import { chooseEngine, type EngineOptions } from "./runner.js";

export function ngspiceSimulator(channel: ChannelCircuit, options: EngineOptions): Simulator {
  return {
    engine: chooseEngine(options).kind,
    run: (transient) => runTransient(channel, transient, options),
  };
}
