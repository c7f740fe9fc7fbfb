# Limits for CI. Start with: nutl init pair. Then: nutl check check.yaml --junit results.xml
version: 1
channels: # lines, links, Touchstone files, saved models or subcircuits
  link: pair.yaml
stimuli:
  edge: { step: { drive: differential, rise: 30 ps } }
  profile: { tdr: { drive: differential, rise: 30 ps } }
  data: { eye: { drive: differential, rate: 10 Gbps } }
limits: # each applies to every channel, unless it names one
  - { measure: skew, max: 2 ps }
  - { measure: minImpedance, min: 90 ohm }
  - { measure: height, min: 200 mV }
  - { measure: width, min: 70 ps }
  - { measure: insertionLoss, drive: differential, max: [[0, 1 dB], [10 GHz, 8 dB]] }
