"""Do once what every test worker would do for itself: generate the demo, and compile the most used kernels.

The demo goes into the given folder, which `tests/conftest.py` copies. numba keeps the kernels beside the source.
"""

import os
import sys

import critwin
from critwin.dashboard.rehearsal import rehearse

os.environ["CRITWIN_HOME"] = sys.argv[1]
critwin.load("demo")
rehearse()
