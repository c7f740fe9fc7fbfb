# One DRAM on a fly-by line: the via up to its ball, its package and its input. Port 1 is on the inner layer.
version: 1
kind: link
parameters: { load: 0.6 pF }
materials:
  fr4: { dk: 4.1, df: 0.018 }
stackup:
  - { dielectric: fr4, thickness: 0.1 mm }
  - { plane: copper, thickness: 18 um }
  - { dielectric: fr4, thickness: 0.7 mm }
  - { plane: copper, thickness: 18 um }
  - { dielectric: fr4, thickness: 0.16 mm }
  - { signal: inner }
  - { dielectric: fr4, thickness: 0.16 mm }
  - { plane: copper, thickness: 18 um }
  - { dielectric: fr4, thickness: 0.1 mm }
blocks:
  via:
    via:
      layers: [inner, top]
      drill: 0.2 mm
      pad: 0.45 mm
      antipad: 0.7 mm
      returns: { count: 1, distance: 1.1 mm }
    nodes: [bus, ball]
  bond: { L: 1.2 nH, nodes: [ball, die] }
  input: { C: load, nodes: [die, 0] }
ports: [bus]
