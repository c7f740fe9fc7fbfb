# A shielded pair of 30 AWG in an oval foil. Try: nutl rlgc twinax.yaml --svg twinax.svg
version: 1
name: twinax
parameters:
  wire: 0.255 mm
  wall: 0.27 mm
materials:
  fep: { dk: 2.05, df: 0.0005, at: 10 GHz }
  foil: { conductivity: 3.5e7 }
shield: { width: 2 * (wire + 2 * wall), height: wire + 2 * wall, thickness: 12 um, metal: foil }
traces: { count: 2, diameter: wire, gap: 2 * wall, coating: { material: fep, thickness: wall } }
segments:
  - { length: 500 mm }
sweep: { to: 30 GHz }
