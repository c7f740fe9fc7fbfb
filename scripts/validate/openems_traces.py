"""Phase delays of thin, lossless microstrips by openEMS. Usage: openems_traces.py JOB.json FOLDER

The job is in mm and Hz: dk, height, cell, frequency, and runs, each with its traces (width, length, start and end across
the board) and the index of the one that is driven. Every trace has a 50 ohm port at each end. The delay of each run's
driven trace, in seconds, goes to FOLDER/delays.json.
"""
import json
import os
import sys

import numpy as np

# Debian's openEMS 0.0.35 still uses these aliases.
np.float, np.int, np.complex = float, int, complex

from CSXCAD import ContinuousStructure
from openEMS import openEMS

# Cells beyond the traces, in heights of the board. The fields have fallen by a hundred at the absorbing walls.
MARGIN = np.cumsum([0.3, 0.45, 0.7, 1, 1.4, 1.8, 1.8, 1.8])


def lines(low, high, job):
    inner = np.arange(round(low / job["cell"]) - 2, round(high / job["cell"]) + 3) * job["cell"]
    margin = MARGIN * job["height"]
    return np.concatenate([inner[0] - margin[::-1], inner, inner[-1] + margin])


def delay(job, run, folder):
    height, traces = job["height"], run["traces"]
    # A fixed count of steps, about 1 ns, since the test of the energy that is left runs by the clock and would not repeat.
    fdtd = openEMS(NrTS=4000, EndCriteria=0)
    fdtd.SetGaussExcite(0, 4 * job["frequency"])
    fdtd.SetBoundaryCond(["MUR", "MUR", "MUR", "MUR", "PEC", "MUR"])
    csx = ContinuousStructure()
    fdtd.SetCSX(csx)
    grid = csx.GetGrid()
    grid.SetDeltaUnit(1e-3)
    sides = [t[end] + side * t["width"] / 2 for t in traces for end in ("start", "end") for side in (-1, 1)]
    x, y = lines(0, max(t["length"] for t in traces), job), lines(min(sides), max(sides), job)
    grid.AddLine("x", x)
    grid.AddLine("y", y)
    grid.AddLine("z", height * np.concatenate([np.linspace(0, 1.25, 6), 1.25 + MARGIN]))
    csx.AddMaterial("board", epsilon=job["dk"]).AddBox([x[0], y[0], 0], [x[-1], y[-1], height])
    metal = csx.AddMetal("traces")
    ports = []
    for i, t in enumerate(traces):
        # The hair keeps the mesh lines along a trace's edges inside it.
        half, hair = t["width"] / 2, 1e-4
        along = [-hair, t["length"] + hair, t["length"] + hair, -hair]
        across = [t["start"] - half - hair, t["end"] - half - hair, t["end"] + half + hair, t["start"] + half + hair]
        metal.AddPolygon([along, across], "z", height, priority=10)
        for at, centre in ((0, t["start"]), (t["length"], t["end"])):
            driven = int(i == run["driven"] and at == 0)
            box = [at, centre - half, 0], [at, centre + half, height]
            ports.append(fdtd.AddLumpedPort(len(ports) + 1, 50, *box, "z", driven, priority=5))
    fdtd.Run(folder, verbose=0, numThreads=1)
    near, far = ports[2 * run["driven"] : 2 * run["driven"] + 2]
    for port in (near, far):
        port.CalcPort(folder, np.array([job["frequency"]]))
    return float(-np.angle(far.uf_ref[0] / near.uf_inc[0]) % (2 * np.pi) / (2 * np.pi * job["frequency"]))


with open(sys.argv[1]) as source:
    job = json.load(source)
root = os.path.abspath(sys.argv[2])
delays = [delay(job, run, os.path.join(root, f"run{k}")) for k, run in enumerate(job["runs"])]
with open(os.path.join(root, "delays.json"), "w") as target:
    json.dump(delays, target)
