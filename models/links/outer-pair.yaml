# A microstrip pair of about 85 ohm.
version: 1
parameters: { span: 10 mm }
materials:
  laminate: { dk: 3.7, df: 0.008 }
stackup:
  - { plane: copper, thickness: 18 um }
  - { dielectric: laminate, thickness: 0.1 mm }
traces: { count: 2, thickness: 35 um, width: 0.2 mm, gap: 0.15 mm }
segments:
  - { length: span }
