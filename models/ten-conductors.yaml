# Ten microstrips whose matrices vary at random along them (thesis, section 4.3.1).
# In each slice, L has one factor and C another. The thesis can also be read as one factor for both,
# which is `independent: none`.
version: 1
name: ten_conductors
parameters:
  deviation: 25 %
physics: { dispersion: false, slant: false } # quasi-TEM slices, as in the thesis
materials:
  RO4350B: { dk: 3.66, df: 0.003, at: 1 GHz }
  copper: { conductivity: 5.8e7 }
stackup:
  - { plane: copper, thickness: 35 um }
  - { dielectric: RO4350B, thickness: 1.524 mm }
segments:
  - length: 40 mm
    traces: { count: 10, width: 1.8 mm, gap: 0.7 mm, thickness: 35 um, metal: copper }
    random: { deviation: deviation, slices: 100, independent: matrices, seed: 1 }
sweep: { from: 1 GHz, to: 20 GHz, points: 100 }
