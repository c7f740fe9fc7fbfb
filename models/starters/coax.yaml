# Semi-rigid coax of 50 ohm, 0.141 inch. Try: nutl rlgc coax.yaml --frequency 10GHz
version: 1
name: coax
materials:
  ptfe: { dk: 2.05, df: 0.0003, at: 10 GHz }
shield: { diameter: 2.98 mm, thickness: 0.3 mm, fill: ptfe } # the inside diameter
segments:
  - { length: 300 mm, traces: { diameter: 0.91 mm } } # centred, unless it has an x or a y
sweep: { to: 26 GHz }
