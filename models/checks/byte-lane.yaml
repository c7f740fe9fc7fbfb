# One bit of a memory bus between IBIS buffers, at every corner. Run: nutl check models/checks/byte-lane.yaml
version: 1
channels:
  byte: { input: ../ibis/byte-lane.yaml, to: 12 GHz } # wide enough for the fast corner's edge
stimuli:
  edge:
    step: { port: 4, driver: ../ibis/ddr.ibs:DQ3, receiver: ../ibis/ddr.ibs:DQ3, corner: all }
  data:
    eye:
      port: 4
      aggressors: [1, 2, 3, 5, 6, 7, 8]
      rate: 1.6 Gbps
      driver: ../ibis/ddr.ibs:DQ3
      receiver: ../ibis/ddr.ibs:DQ3
limits:
  - { measure: flightTime, max: 400 ps }
  - { measure: overshootMargin, min: 0 }
  - { measure: ringbackMargin, min: 0 }
  - { measure: nonMonotonic, max: 1 mV }
  - { measure: height, min: 500 mV }
