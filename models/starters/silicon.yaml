# A trace on oxide over doped silicon: a slow wave below a few GHz. Try: nutl rlgc silicon.yaml --frequency 100MHz
version: 1
name: silicon
materials:
  oxide: { dk: 4, df: 0.001 }
  silicon: { dk: 11.9, conductivity: 10 S/m } # 10 ohm cm
stackup:
  order: top-down
  layers:
    - { signal: metal, thickness: 1 um }
    - { dielectric: oxide, thickness: 2 um }
    - { dielectric: silicon, thickness: 200 um }
    - { plane: copper, thickness: 2 um }
segments:
  - { length: 1 mm, traces: { width: 10 um } }
sweep: { to: 10 GHz }
