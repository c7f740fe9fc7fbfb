# An unshielded pair of 24 AWG, with one wire as the other's return. Try: nutl step twisted-pair.yaml --rise 2ns
# For both modes, drop `ground` and add a round shield, or a stackup with a plane and a y.
version: 1
name: twisted_pair
materials:
  pe: { dk: 2.3, df: 0.0005, at: 100 MHz }
twist: 15 mm # one whole turn
traces: { diameter: 0.51 mm, coating: { material: pe, thickness: 0.2 mm } }
segments:
  - length: 2 m
    traces:
      - { x: 0, ground: true }
      - { x: 0.91 mm }
sweep: { to: 500 MHz }
