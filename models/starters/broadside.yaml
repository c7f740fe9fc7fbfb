# A broadside-coupled pair, slightly out of register. Try: nutl rlgc broadside.yaml --svg broadside.svg
version: 1
name: broadside
parameters:
  misregistration: 25 um
materials:
  laminate: { dk: 3.8, df: 0.012, at: 1 GHz }
  copper: { conductivity: 5.8e7 }
stackup: # bottom to top
  - { plane: copper, thickness: 18 um }
  - { dielectric: laminate, thickness: 0.6 mm }
  - { plane: copper, thickness: 18 um }
traces: { width: 0.12 mm, thickness: 18 um, metal: copper } # defaults for the list below
segments:
  - length: 75 mm
    traces: # x is the centre, and y the underside
      - { name: p, x: 0, y: 0.182 mm }
      - { name: n, x: misregistration, y: 0.4 mm }
sweep: { from: 0, to: 20 GHz }
