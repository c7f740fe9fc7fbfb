# A common 1.6 mm four-layer board, typed as its fabricator lists it, with a 50 ohm trace on top.
# Put in your own fabricator's figures, then: nutl rlgc four-layer.yaml --target 50 --vary width
version: 1
name: four_layer
parameters:
  width: 0.35 mm
materials:
  prepreg: { dk: 4.4, df: 0.02, at: 1 GHz } # 7628 glass
  core: { dk: 4.6, df: 0.02, at: 1 GHz }
  resist: { dk: 3.8, df: 0.025, at: 1 GHz }
stackup:
  order: top-down
  layers:
    - { mask: resist, thickness: 30 um, overTraces: 15 um }
    - { signal: top, thickness: 1 oz, etch: 18 um }
    - { dielectric: prepreg, thickness: 0.21 mm }
    - { plane: copper, thickness: 0.5 oz }
    - { dielectric: core, thickness: 1.065 mm }
    - { plane: copper, thickness: 0.5 oz }
    - { dielectric: prepreg, thickness: 0.21 mm }
    - { signal: bottom, thickness: 1 oz, etch: 18 um }
    - { mask: resist, thickness: 30 um, overTraces: 15 um }
segments:
  - { length: 50 mm, traces: { layer: top, width: width } }
sweep: { to: 20 GHz }
