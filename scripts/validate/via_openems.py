"""S21 of a via by openEMS, between the edges of its antipad: via_openems.py CASE.json RESULT.json

The case is in millimetres, with z upwards from the board's underside. Metal is perfect and thin, and the board is endless.
A microstrip comes in along -x, and a trace leaves along +x. Only y > 0 is meshed: a magnetic wall halves a single via,
and an electric wall gives the odd mode of a pair.
"""
import json
import sys
import tempfile

import numpy as np

np.float, np.int, np.complex = float, int, complex  # Debian's openEMS predates their removal.
from CSXCAD import ContinuousStructure
from openEMS import openEMS

case = json.load(open(sys.argv[1]))
FINE, COARSE, GROWTH = case.get("cell", 0.04), 0.3, 0.3
TOP_FREQUENCY, DURATION, PML = 30e9, 0.4e-9, 6
FAR = 50
planes, height = case["planes"], case["height"]
hole, axis = case["antipad"] / 2, case.get("pitch", 0) / 2
# Each trace is probed twice, far enough from the antipad for its own field to have formed.
PROBES = [hole + 0.5, hole + 1.1]
FEED = hole + 1.8


def graded(start, stop, fine_spans, fixed=()):
    """Mesh lines through the fixed ones, with cells of each span's size in it, and growing away from it."""
    ends = sorted({round(x, 6) for x in (start, stop, *fixed)})
    lines = [ends[0]]
    for low, high in zip(ends, ends[1:]):
        x = np.linspace(low, high, 400)
        sizes = [size + GROWTH * np.maximum(0, np.maximum(a - x, x - b)) for a, b, size in fine_spans]
        cells = np.cumsum(1 / np.minimum(COARSE, np.min(sizes, axis=0))) * (x[1] - x[0])
        lines += list(np.interp(np.linspace(cells[0], cells[-1], max(1, round(cells[-1])) + 1), cells, x)[1:])
    return np.array(lines)


def padded(lines, before, after):
    return np.concatenate([lines[0] - COARSE * np.arange(before, 0, -1), lines, lines[-1] + COARSE * np.arange(1, after + 1)])


def mesh_lines():
    radius = case["drill"] / 2
    returns = [[(at - radius, at + radius, 1.5 * FINE) for at in own] for own in zip(*case["returns"])]
    reach = max(y for _, y in case["returns"]) + 1
    xs = graded(-FEED - 0.5, FEED, [(-hole, hole, FINE), *returns[0]], [-FEED, *PROBES, *(-x for x in PROBES)])
    # A magnetic wall lies half a cell inside the mesh.
    first = [0] if axis else [-FINE / 2, FINE / 2]
    ys = graded(first[0], max(reach, axis + hole + 1), [(axis - hole, axis + hole, FINE), *returns[1]], first + [axis or FINE / 2])
    sheets = [0, height, case["exit"], case["end"], *planes]
    zs = graded(-0.9, height + 0.9, [(z, z, 1.1 * FINE) for z in sheets], sheets)
    return padded(xs, PML, PML), padded(ys, 0, PML), zs


def add_board(csx):
    board = csx.AddMaterial("board", epsilon=case["dk"])
    board.AddBox([-FAR, -FAR, 0], [FAR, FAR, height], priority=0)
    metal = csx.AddMetal("metal")
    turn = np.linspace(0, 2 * np.pi, 64, endpoint=False)

    def disc(owner, z, radius, priority):
        owner.AddPolygon([radius * np.cos(turn), axis + radius * np.sin(turn)], "z", z, priority=priority)

    for z in planes:
        metal.AddBox([-FAR, -FAR, z], [FAR, FAR, z], priority=1)
        disc(board, z, hole, 2)
    # The mesh shorts only edges whose middle is in the metal, which takes about a third of a cell off each outline.
    grown = FINE / 3
    metal.AddCylinder([0, axis, case["end"]], [0, axis, height], case["drill"] / 2 + grown, priority=3)
    for z in {height, case["exit"], *([0] if case["end"] == 0 else [])}:
        disc(metal, z, case["pad"] / 2, 3)
    for x, y in case["returns"]:
        metal.AddCylinder([x, y, planes[0]], [x, y, planes[-1]], case["drill"] / 2 + 1.5 * grown, priority=3)
    for z, side, width in traces:
        metal.AddBox([0, axis - width / 2, z], [side * FAR, axis + width / 2, z], priority=3)


def planes_beside(z):
    return [p for p in planes if p < z][-1:] + [p for p in planes if p > z][:1]


def add_probes(csx, xs, ys, zs):
    """The voltage on a mesh line, and the current half a cell to each side of it."""
    middle = axis or FINE / 2
    for t, (z, side, width) in enumerate(traces):
        k = np.argmin(abs(zs - z))
        below, above = (zs[k - 1] + z) / 2, (zs[k + 1] + z) / 2
        for p, distance in enumerate(PROBES):
            i = np.argmin(abs(xs - side * distance))
            for n, plane in enumerate(planes_beside(z)):
                csx.AddProbe(f"v{t}{p}{n}", p_type=0).AddBox([xs[i], middle, min(z, plane)], [xs[i], middle, max(z, plane)])
            for n, x in enumerate([(xs[i - 1] + xs[i]) / 2, (xs[i] + xs[i + 1]) / 2]):
                low = axis - width / 2 - 2 * FINE if axis else 0
                probe = csx.AddProbe(f"i{t}{p}{n}", p_type=1, norm_dir=0, weight=1 if axis else 2)
                probe.AddBox([x, low, below], [x, axis + width / 2 + 2 * FINE, above])


def state_at_antipad(folder, t, xs, frequencies):
    """V and the current along +x, moved to the antipad's edge along the line that the two probes show."""
    z, side, _ = traces[t]

    def spectrum(name):
        time, values = np.loadtxt(f"{folder}/{name}", comments="%").T
        return np.exp(-2j * np.pi * np.outer(frequencies, time)) @ values

    # These weights leave out the wave between the planes, which has no voltage of its own on the trace.
    weights = np.array([1 / (plane - z) for plane in planes_beside(z)])
    states = []
    for p, distance in enumerate(PROBES):
        i = np.argmin(abs(xs - side * distance))
        share = (xs[i + 1] - xs[i]) / (xs[i + 1] - xs[i - 1])
        voltage = sum(w * spectrum(f"v{t}{p}{n}") for n, w in enumerate(weights / abs(weights).sum()))
        states.append((voltage, share * spectrum(f"i{t}{p}0") + (1 - share) * spectrum(f"i{t}{p}1")))
    (v1, i1), (v2, i2) = states
    low = frequencies <= 6e9
    impedance = np.median(np.sqrt((v1**2 - v2**2) / (i1**2 - i2**2)).real[low])
    forward = (v2 + impedance * i2) / (v1 + impedance * i1)
    slowness = -side * np.median((np.angle(forward) / frequencies)[low]) / (PROBES[1] - PROBES[0])
    angle = slowness * frequencies * side * (hole - PROBES[0])
    voltage = v1 * np.cos(angle) - 1j * impedance * i1 * np.sin(angle)
    current = i1 * np.cos(angle) - 1j * v1 / impedance * np.sin(angle)
    return voltage, current, impedance


traces = [(height, -1, case["widths"][0]), (case["exit"], 1, case["widths"][1])]
csx = ContinuousStructure()
xs, ys, zs = mesh_lines()
grid = csx.GetGrid()
grid.SetDeltaUnit(1e-3)
for name, lines in zip("xyz", (xs, ys, zs)):
    grid.SetLines(name, lines)
add_board(csx)
add_probes(csx, xs, ys, zs)
source = csx.AddExcitation("source", exc_type=0, exc_val=[0, 0, -1])
source.AddBox([-FEED, axis - case["widths"][0] / 2, planes[-1]], [-FEED, axis + case["widths"][0] / 2, height])

step = 1e-3 / 3e8 / np.sqrt(sum(np.diff(lines).min() ** -2 for lines in (xs, ys, zs)))
fdtd = openEMS(NrTS=int(DURATION / step), EndCriteria=1e-9)
fdtd.SetCSX(csx)
fdtd.SetGaussExcite(0, TOP_FREQUENCY)
fdtd.SetBoundaryCond([f"PML_{PML}"] * 2 + ["PEC" if axis else "PMC", f"PML_{PML}", "MUR", "MUR"])
frequencies = np.arange(1, 401) * 5e7
with tempfile.TemporaryDirectory() as folder:
    fdtd.Run(folder, verbose=0, numThreads=1)
    (v1, i1, z1), (v2, i2, z2) = (state_at_antipad(folder, t, xs, frequencies) for t in range(2))
s21, s11 = (v2 + 50 * i2) / (v1 + 50 * i1), (v1 - 50 * i1) / (v1 + 50 * i1)
result = {"frequencies": list(frequencies), "cells": len(xs) * len(ys) * len(zs), "traces": [z1, z2]}
result.update({name: [[z.real, z.imag] for z in own] for name, own in (("s21", s21), ("s11", s11))})
json.dump(result, open(sys.argv[2], "w"))
