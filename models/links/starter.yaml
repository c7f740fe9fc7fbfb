# A differential link: a pad, a DC block in each leg, a via pair and a stripline pair. Ports 1 and 2 are near, 3 and 4 far.
# Try: nutl eye link.yaml --drive differential --rate 16Gbps --set stub=0.2mm
version: 1
kind: link
name: link
parameters:
  reach: 150 mm
  stub: 1.2 mm
materials:
  laminate: { dk: 3.7, df: 0.008 }
stackup: # bottom to top, for the vias. The outer faces are the layers "bottom" and "top".
  - { dielectric: laminate, thickness: 0.1 mm }
  - { plane: copper, thickness: 18 um }
  - { dielectric: laminate, thickness: 0.9 mm }
  - { plane: copper, thickness: 18 um }
  - { dielectric: laminate, thickness: 0.15 mm }
  - { signal: inner }
  - { dielectric: laminate, thickness: 0.15 mm }
  - { plane: copper, thickness: 18 um }
  - { dielectric: laminate, thickness: 0.1 mm }
chain: # end to end. For tees and stubs, list "blocks" with their "nodes".
  - { name: pad, C: 0.15 pF, place: shunt }
  - { name: coupling, C: 220 nF }
  - name: via
    via:
      layers: [top, inner]
      drill: 0.2 mm
      pad: 0.45 mm
      antipad: 0.7 mm
      pitch: 0.8 mm
      stub: stub
      returns: { count: 2, distance: 0.8 mm }
  - { name: trace, input: inner-pair.yaml, set: { span: reach } }
  # - { input: connector.s4p } # its port order is inferred, and printed
sweep: { to: 30 GHz }
