# Ten inches of stripline pair in 1080 glass weave (thesis, section 3.3.2). Trace 1 runs between two glass
# bundles, one above and one below, and trace 2 in the resin beside them, so the pair is skewed.
#
# The traces, planes, materials and section lengths are the thesis's. The bundles are an assumption, since its
# drawings are not in its text: they have the pitch of 1080 cloth, and a size that puts the first suck-out
# near the thesis's 13 GHz.
version: 1
name: weave
parameters:
  bundleWidth: 290 um
  bundleHeight: 32.5 um
  offset: 0 um # of the cloth across the pair; 135 um puts both traces alike
physics: { dispersion: false, slant: false } # quasi-TEM slices, as in the thesis
materials:
  resin: { dk: 3, df: 0.015, at: 1 GHz }
  glass: { dk: 6, df: 0.015, at: 1 GHz }
  copper: { conductivity: 5.8e7 }
stackup:
  - { plane: copper, thickness: 35 um }
  - { dielectric: resin, thickness: 420 um }
  - { plane: copper, thickness: 35 um }
traces: { count: 2, width: 180 um, gap: 630 um, thickness: 35 um, y: 192.5 um, metal: copper }
segments:
  - repeat: 600
    segments:
      # Section a: the bundles that run along the traces.
      - length: 171 um
        inclusions:
          - &lower {
              material: glass,
              shape: ellipse,
              count: 4,
              pitch: 540 um,
              x: offset - 135 um,
              y: 120 um,
              width: bundleWidth,
              height: bundleHeight,
            }
          - &upper { <<: *lower, y: 300 um - bundleHeight }
      # Section b: the same, with the bundles that cross them.
      - length: 253 um
        inclusions:
          - *lower
          - *upper
          - &crossing { material: glass, shape: rectangle, x: 0, y: 70 um, width: 3 mm, height: 45 um }
          - { <<: *crossing, y: 305 um }
sweep: { from: 0, to: 50 GHz, points: 201 }
