# A DDR4 address line that flies by four devices. Port 1 is the controller, and port 2 the termination to VTT.
# Try: nutl eye ddr-fly-by.yaml --rate 1.6Gbps --source 34 --load 39
version: 1
kind: link
parameters:
  lead: 60 mm
  spacing: 13 mm
  loaded: 0.09 mm # narrower between the devices, to make up for their capacitance
  load: 0.6 pF
blocks:
  lead-in: { input: address-trace.yaml, set: { span: lead }, nodes: [controller, u1] }
  dram1: { input: ddr-device.yaml, set: { load: load }, nodes: [u1] }
  hop1: { input: address-trace.yaml, set: { span: spacing, width: loaded }, nodes: [u1, u2] }
  dram2: { input: ddr-device.yaml, set: { load: load }, nodes: [u2] }
  hop2: { input: address-trace.yaml, set: { span: spacing, width: loaded }, nodes: [u2, u3] }
  dram3: { input: ddr-device.yaml, set: { load: load }, nodes: [u3] }
  hop3: { input: address-trace.yaml, set: { span: spacing, width: loaded }, nodes: [u3, u4] }
  dram4: { input: ddr-device.yaml, set: { load: load }, nodes: [u4] }
  tail: { input: address-trace.yaml, set: { span: 8 mm }, nodes: [u4, vtt] }
ports: [controller, vtt]
sweep: { to: 10 GHz }
