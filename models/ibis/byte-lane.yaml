# One byte of a memory bus: eight microstrips that leave a package close together, and then spread out.
# With its buffers, and data on every lane:
#   nutl eye models/ibis/byte-lane.yaml --port 4 --aggressors 1,2,3,5,6,7,8 --rate 1.6Gbps \
#     --driver models/ibis/ddr.ibs:DQ3 --receiver models/ibis/ddr.ibs:DQ3
version: 1
name: byte_lane
materials: { laminate: { dk: 4.1, df: 0.02 } }
stackup:
  - { plane: copper, thickness: 1 oz }
  - { dielectric: laminate, thickness: 0.1 mm }
traces: { count: 8, thickness: 35 um }
segments:
  - { length: 6 mm, traces: { width: 0.1 mm, gap: 0.12 mm } }
  - { length: 45 mm, traces: { width: 0.17 mm, gap: 0.2 mm } }
sweep: { to: 10 GHz }
