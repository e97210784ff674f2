"""Do once what every test worker would do for itself: generate the demo, and compile the most used kernels.

The demo goes into the given folder, which `tests/conftest.py` copies. numba keeps the kernels beside the source.
"""

import os
import sys
from tempfile import TemporaryDirectory

import critwin

os.environ["CRITWIN_HOME"] = sys.argv[1]
critwin.load("demo")

with TemporaryDirectory() as home:  # Another one, so that no test starts with cached results.
    os.environ["CRITWIN_HOME"] = home
    data = critwin.load("europe")
    critwin.criticality(data, delta=24, alpha=0.35, beta=0.8)
    critwin.select_sites(data, 5, delta=24, alpha=0.35, beta=0.8, method="exact")
    print(critwin.plan(data))
