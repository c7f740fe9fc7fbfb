# A 50 ohm stripline that necks down under a package. Try: nutl build stripline.yaml
version: 1
name: stripline
materials:
  core: { dk: 3.7, df: 0.008, at: 10 GHz }
  prepreg: { dk: 3.5, df: 0.009, at: 10 GHz }
  copper: { conductivity: 5.8e7, roughness: { model: huray, radius: 0.5 um, ratio: 1 } }
stackup: # bottom to top
  - { plane: copper, thickness: 0.5 oz }
  - { dielectric: core, thickness: 5 mil }
  - { dielectric: prepreg, thickness: 6 mil }
  - { plane: copper, thickness: 0.5 oz }
traces: { y: 5 mil, thickness: 0.5 oz, metal: copper } # defaults for every segment
segments:
  - { length: 2 in, traces: { width: 5 mil } }
  - { length: 20 mil, traces: { width: { from: 5 mil, to: 3 mil } } } # a linear taper
  - { length: 200 mil, traces: { width: 3 mil } }
sweep: { from: 0, to: 30 GHz }
