# Coupled microstrips whose matrices vary at random along them (thesis, section 3.3.1).
# In each slice, each entry of L and of C has a factor of its own within 1 ± deviation.
version: 1
name: random_pair
parameters:
  deviation: 20 %
physics: { dispersion: false, slant: false } # quasi-TEM slices, as in the thesis
materials:
  RO4350B: { dk: 3.66, df: 0.003, at: 1 GHz }
  copper: { conductivity: 5.8e7 }
stackup:
  - { plane: copper, thickness: 35 um }
  - { dielectric: RO4350B, thickness: 1.524 mm }
segments:
  - length: 50 mm
    traces: { count: 2, width: 1.8 mm, gap: 0.7 mm, thickness: 35 um, metal: copper }
    random: { deviation: deviation, slices: 100, independent: entries, seed: 1 }
sweep: { from: 50 MHz, to: 10 GHz, points: 200 }
