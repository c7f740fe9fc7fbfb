# One PCIe 4.0 lane between two chips: package, breakout, DC block, back-drilled vias and a long stripline.
# Try: nutl eye pcie-lane.yaml --drive differential --rate 16Gbps --set reach=250mm
version: 1
kind: link
parameters:
  reach: 200 mm
  stub: 0.25 mm
  coupling: 220 nF
materials:
  laminate: { dk: 3.7, df: 0.008 }
stackup:
  - { dielectric: laminate, thickness: 0.1 mm }
  - { plane: copper, thickness: 18 um }
  - { dielectric: laminate, thickness: 0.5 mm }
  - { plane: copper, thickness: 35 um }
  - { dielectric: laminate, thickness: 0.5 mm }
  - { plane: copper, thickness: 35 um }
  - { dielectric: laminate, thickness: 0.5 mm }
  - { plane: copper, thickness: 18 um }
  - { dielectric: laminate, thickness: 0.15 mm }
  - { signal: inner }
  - { dielectric: laminate, thickness: 0.15 mm }
  - { plane: copper, thickness: 18 um }
  - { dielectric: laminate, thickness: 0.1 mm }
blocks:
  die: { C: 0.2 pF }
  ball: { C: 0.1 pF }
  package: { input: package-pair.yaml }
  via:
    via:
      layers: [top, inner]
      drill: 0.2 mm
      pad: 0.45 mm
      antipad: 0.7 mm
      pitch: 0.8 mm
      stub: stub
      returns: { count: 2, distance: 0.8 mm }
chain:
  - { name: tx-die, block: die, place: shunt }
  - { name: tx-package, block: package }
  - { name: tx-ball, block: ball, place: shunt }
  - { name: breakout, input: outer-pair.yaml, set: { span: 20 mm } }
  - { name: coupling, C: coupling }
  - { name: via-down, block: via }
  - { name: trace, input: inner-pair.yaml, set: { span: reach } }
  - { name: via-up, block: via, reverse: true }
  - { name: rx-ball, block: ball, place: shunt }
  - { name: rx-package, block: package }
  - { name: rx-die, block: die, place: shunt }
sweep: { to: 24 GHz }
