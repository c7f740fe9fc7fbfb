# A package fan-out: six traces that narrow from 1 mm to 0.125 mm (thesis, section 4.3.2).
# Ports 1 to 6 are at the wide end, and 7 to 12 at the narrow one.
version: 1
name: package
physics: { dispersion: false, slant: false } # quasi-TEM slices, as in the thesis
materials:
  laminate: { dk: 4.5, df: 0.001, at: 1 GHz } # causal wideband Debye, 1 kHz to 1 THz, unless `model` says otherwise
  copper: { conductivity: 5.8e7 }
stackup: # bottom to top; air above, unless a plane ends the list
  - { plane: copper, thickness: 20 um }
  - { dielectric: laminate, thickness: 400 um }
traces: { count: 6, metal: copper, thickness: 20 um, y: 400 um } # defaults for every segment
segments:
  - { length: 1 mm, traces: { width: 1 mm, gap: 1 mm } }
  - length: 5 mm
    traces: { width: { from: 1 mm, to: 0.125 mm }, gap: { from: 1 mm, to: 0.125 mm } }
  - { length: 1 mm, traces: { width: 0.125 mm, gap: 0.125 mm } }
sweep: { from: 0, to: 60 GHz, points: 241 } # linear unless `spacing: log`
