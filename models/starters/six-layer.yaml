# A common 1.6 mm six-layer board, typed as its fabricator lists it, with a 100 ohm pair on an inner layer.
# Put in your own fabricator's figures, then: nutl rlgc six-layer.yaml --target 100 --vary gap
version: 1
name: six_layer
parameters:
  width: 0.11 mm
  gap: 0.2 mm
materials:
  outer: { dk: 4.1, df: 0.02, at: 1 GHz } # 3313 prepreg
  inner: { dk: 4.16, df: 0.02, at: 1 GHz } # 2116 prepreg
  core: { dk: 4.6, df: 0.02, at: 1 GHz }
  resist: { dk: 3.8, df: 0.025, at: 1 GHz }
stackup:
  order: top-down
  layers:
    - { mask: resist, thickness: 30 um, overTraces: 15 um }
    - { signal: L1, thickness: 1 oz, etch: 18 um }
    - { dielectric: outer, thickness: 0.1 mm }
    - { plane: copper, name: L2, thickness: 0.5 oz }
    - { dielectric: core, thickness: 0.55 mm }
    - { signal: L3, thickness: 0.5 oz, etch: 12 um, fill: inner } # the prepreg flows between its traces
    - { dielectric: inner, thickness: 0.11 mm }
    - { plane: copper, name: L4, thickness: 0.5 oz }
    - { dielectric: core, thickness: 0.55 mm }
    - { plane: copper, name: L5, thickness: 0.5 oz }
    - { dielectric: outer, thickness: 0.1 mm }
    - { signal: L6, thickness: 1 oz, etch: 18 um }
    - { mask: resist, thickness: 30 um, overTraces: 15 um }
segments:
  - { length: 100 mm, traces: { layer: L3, count: 2, width: width, gap: gap } }
sweep: { to: 20 GHz }
