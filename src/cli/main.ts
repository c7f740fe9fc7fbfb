#!/usr/bin/env node
/** The `nutl` command. */
import { needsRestart, restart } from "../host/address-space.js";

await (needsRestart() ? restart() : (await import("./program.js")).runProgram());
