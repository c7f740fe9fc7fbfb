# A line given by its per-metre matrices, so it needs no stackup. Try: nutl tdr rlgc.yaml --svg tdr.svg
version: 1
name: transformer
segments:
  - { length: 20 mm, rlgc: { L: [[250 nH/m]], C: [[100 pF/m]], R: [[5 ohm/m]] } }
  # An exponential taper from 50 to 75 ohm. z runs from the start of the segment.
  - length: 40 mm
    rlgc:
      L: [["250 nH/m * 1.5 ^ (z / length)"]]
      C: [["100 pF/m / 1.5 ^ (z / length)"]]
      R: [[5 ohm/m]]
  # A segment can also read an HSPICE W-element model:
  # - { length: 100 mm, rlgc: { file: bus.hsp } }
sweep: { from: 0, to: 20 GHz }
