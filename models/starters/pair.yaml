# An edge-coupled stripline pair of about 100 ohm. Ports 1 and 2 are near, 3 and 4 far.
# Try: nutl eye pair.yaml --drive differential --rate 16Gbps
version: 1
name: pair
parameters:
  width: 0.12 mm
  pitch: 0.3 mm
  dk: 3.6
materials:
  laminate: { dk: dk, df: 0.008, at: 1 GHz }
  copper: { conductivity: 5.8e7, roughness: { rms: 0.4 um } }
stackup: # bottom to top
  - { plane: copper, thickness: 18 um }
  - { dielectric: laminate, thickness: 0.3 mm }
  - { plane: copper, thickness: 18 um }
traces: { count: 2, y: 0.14 mm, thickness: 18 um, metal: copper }
segments:
  - { length: 150 mm, traces: { width: width, pitch: pitch } }
sweep: { from: 0, to: 40 GHz }
