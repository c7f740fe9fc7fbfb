# Three wires of a ribbon cable, with an outer one as the return. Try: nutl step cable.yaml --rise 1ns
version: 1
name: cable
materials:
  pvc: { dk: 3.5, df: 0.02, at: 100 MHz }
  copper: { conductivity: 5.8e7 }
# There is no stackup, so the wires are in air.
traces: { diameter: 15 mil, metal: copper, coating: { material: pvc, thickness: 10 mil } }
segments:
  - length: 1 m
    traces:
      - { x: 0, ground: true }
      - { x: 50 mil }
      - { x: 100 mil }
sweep: { from: 0, to: 2 GHz }
