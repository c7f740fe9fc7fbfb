# A single stripline: 40 ohm as it stands, and about 55 ohm at a width of 0.09 mm.
version: 1
parameters: { span: 50 mm, width: 0.18 mm }
materials:
  fr4: { dk: 4.1, df: 0.018 }
stackup:
  - { plane: copper, thickness: 18 um }
  - { dielectric: fr4, thickness: 0.32 mm }
  - { plane: copper, thickness: 18 um }
traces: { y: 0.15 mm, thickness: 18 um, width: width }
segments:
  - { length: span }
