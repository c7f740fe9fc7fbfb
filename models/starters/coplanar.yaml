# A grounded coplanar waveguide. The side grounds are taken as well stitched to the plane.
# Try: nutl rlgc coplanar.yaml
version: 1
name: coplanar
parameters:
  width: 0.9 mm
  gap: 0.25 mm
materials:
  laminate: { dk: 3.66, df: 0.004, at: 10 GHz }
  copper: { conductivity: 5.8e7 }
stackup: # remove the plane for a plain coplanar waveguide
  - { plane: copper, thickness: 35 um }
  - { dielectric: laminate, thickness: 0.508 mm }
traces: { thickness: 35 um, metal: copper } # with no y, traces sit on top of the stackup
segments:
  - length: 25 mm
    traces:
      - { x: -(width / 2 + gap + 1.5 mm), width: 3 mm, ground: true }
      - { x: 0, width: width }
      - { x: width / 2 + gap + 1.5 mm, width: 3 mm, ground: true }
sweep: { from: 0, to: 20 GHz }
