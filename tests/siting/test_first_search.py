"""The first search after installing has all of its time limit: no kernel is compiled once its clock runs."""

import subprocess
import sys

PROGRAM = """
import sys
import critwin
from numba.core.dispatcher import Dispatcher
from critwin.siting import solve

def loaded():
    modules = [module for name, module in sys.modules.items() if name.startswith("critwin.")]
    kernels = [each for module in modules for each in vars(module).values() if isinstance(each, Dispatcher)]
    return {(each.__name__, signature) for each in kernels for signature in each.signatures}

class Run(solve.Run):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.at_start = loaded()

    def result(self):
        print(sorted(name for name, _ in loaded() - self.at_start))
        return super().result()

solve.Run, data = Run, critwin.load("europe")
for rules in ({"n": 3, "beta": 1}, {"n": 5, "spacing": 200, "floor": 0.2}, {"n": 30, "quota": {"solar": ">=20"}}):
    critwin.select_sites(data, delta=24, alpha=0.2, **{"beta": 0.6} | rules, time_limit=0.5)
"""


def test_no_kernel_is_first_used_within_the_time_limit():
    late = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True, check=True).stdout
    assert set(late.splitlines()) == {"[]"}
