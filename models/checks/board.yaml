# Guards a layout: impedance, skew, loss and eye of a pair on a board. Run: nutl check models/checks/board.yaml
version: 1
channels:
  usb: { input: ../usb.kicad_pcb, net: [USB_DP, USB_DN] }
stimuli:
  edge: { step: { drive: differential, rise: 50 ps } }
  profile: { tdr: { drive: differential, rise: 100 ps } }
  data: { eye: { drive: differential, rate: 10 Gbps } }
limits:
  - { measure: minImpedance, min: 85 ohm }
  - { measure: maxImpedance, max: 115 ohm }
  - { measure: skew, max: 3 ps }
  - { measure: insertionLoss, drive: differential, max: [[0, 0.5 dB], [10 GHz, 3 dB]] }
  - { measure: height, min: 300 mV }
