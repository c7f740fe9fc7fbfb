# A microstrip that widens from 3 mm to 4 mm (thesis, section 2.3). Try: --set endWidth=1mm
# Its board is thick for 10 GHz, so nutl warns of the dispersion that `physics` leaves out, as the thesis does.
version: 1
name: taper
parameters:
  endWidth: 4 mm
physics: { dispersion: false, slant: false } # quasi-TEM slices, as in the thesis
materials:
  RO4350B: { dk: 3.66, df: 0.003, at: 1 GHz }
  copper: { conductivity: 5.8e7 }
stackup:
  - { plane: copper, thickness: 35 um }
  - { dielectric: RO4350B, thickness: 1.524 mm }
traces: { metal: copper, thickness: 35 um }
segments:
  - length: 50 mm
    traces: { width: { from: 3 mm, to: endWidth } }
sweep: { from: 0, to: 10 GHz, points: 201 }
