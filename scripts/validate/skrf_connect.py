"""Two 4-ports in cascade by scikit-rf, on their common samples: skrf_connect.py FIRST SECOND RESULT. Ports 1 and 2 are near."""
import sys

import numpy as np
import numpy.typing  # scikit-rf needs it loaded under Debian's NumPy.
import skrf

networks = [skrf.Network(path) for path in sys.argv[1:3]]
common = np.intersect1d(*(network.f.round() for network in networks))
frequency = skrf.Frequency.from_f(common, unit="Hz")
first, second = (skrf.Network(frequency=frequency, s=own.s[np.isin(own.f.round(), common)], z0=50) for own in networks)
skrf.network.connect(first, 2, second, 0, num=2).write_touchstone(sys.argv[3], form="ri")
