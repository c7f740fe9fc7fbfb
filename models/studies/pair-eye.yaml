# How many pairs keep their eye open as the etch and the laminate vary? Each sample has its own cross-section, and its
# eye comes straight from its S-parameters. Run: nutl study models/studies/pair-eye.yaml -o out/study
version: 1
line: ../starters/pair.yaml
samples: 1000
sampling: latin
parameters:
  width: { normal: { sigma: 8 um } }
  dk: { uniform: { from: 3.4, to: 3.8 } }
stimuli:
  data: { eye: { drive: differential, rate: 16 Gbps } }
limits:
  - { measure: height, min: 328 mV }
