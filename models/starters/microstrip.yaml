# A 50 ohm microstrip under solder mask. Try: nutl rlgc microstrip.yaml, then nutl build microstrip.yaml
version: 1
name: microstrip
parameters: # change one from the command line with --set width=0.3mm
  width: 0.36 mm
materials:
  prepreg: { dk: 4.2, df: 0.018, at: 1 GHz } # from the data sheet; nutl makes it causal
  mask: { dk: 3.6, df: 0.025, at: 1 GHz }
  copper: { conductivity: 5.8e7, roughness: { rms: 0.5 um } }
stackup: # bottom to top, with air above
  - { plane: copper, thickness: 1 oz }
  - { dielectric: prepreg, thickness: 0.2 mm }
  - { dielectric: mask, thickness: 15 um } # the mask between traces
traces:
  y: 0.2 mm # the underside, above the plane
  thickness: 1 oz
  etch: 20 um # the top is this much narrower
  metal: copper
  coating: { material: mask, thickness: 15 um } # the mask over the trace
segments:
  - { length: 50 mm, traces: { width: width } }
sweep: { from: 0, to: 20 GHz }
