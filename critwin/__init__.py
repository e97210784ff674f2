"""How often renewable sites fail together, and where to build so that they don't.

`load` gives a data set, which the other functions take first. `critwin.plot` draws their results.

>>> data = critwin.load("europe")
>>> gamma = critwin.criticality(data, delta=24, alpha=0.1, beta=0.8)
>>> figure = critwin.plot.curves(gamma, data)
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from critwin.errors import InputError

if TYPE_CHECKING:
    from critwin import plot
    from critwin.api.loading import load
    from critwin.api.megawatts import adequacy, interconnector, plan, worth
    from critwin.api.siting import compare, front, holdout, select_sites, sizes
    from critwin.api.windows import criticality, events, sensitivity, yearly
    from critwin.api.writing import save, to_pypsa, write_report
    from critwin.compute.cluster import cluster
    from critwin.dataset import Dataset
    from critwin.io.store.verifying import verify
    from critwin.siting.result import SitingResult
    from critwin.study.interconnector import Interconnector
    from critwin.study.presets import PRESETS
    from critwin.study.worth import Worth
    from critwin.system.adequacy import Adequacy
    from critwin.system.plan import Plan

__all__ = [
    "PRESETS",
    "Adequacy",
    "Dataset",
    "InputError",
    "Interconnector",
    "Plan",
    "SitingResult",
    "Worth",
    "adequacy",
    "cluster",
    "compare",
    "criticality",
    "events",
    "front",
    "holdout",
    "interconnector",
    "load",
    "plan",
    "plot",
    "save",
    "select_sites",
    "sensitivity",
    "sizes",
    "to_pypsa",
    "verify",
    "worth",
    "write_report",
    "yearly",
]
__version__ = "0.2.0"

# Imported on first use, so that `critwin --help` loads neither numpy nor numba.
_NAMES_IN = {
    "api.loading": ["load"],
    "api.megawatts": ["adequacy", "interconnector", "plan", "worth"],
    "api.siting": ["compare", "front", "holdout", "select_sites", "sizes"],
    "api.windows": ["criticality", "events", "sensitivity", "yearly"],
    "api.writing": ["save", "to_pypsa", "write_report"],
    "compute.cluster": ["cluster"],
    "dataset": ["Dataset"],
    "io.store.verifying": ["verify"],
    "siting.result": ["SitingResult"],
    "study.interconnector": ["Interconnector"],
    "study.presets": ["PRESETS"],
    "study.worth": ["Worth"],
    "system.adequacy": ["Adequacy"],
    "system.plan": ["Plan"],
}


def __getattr__(name: str) -> Any:
    if name == "plot":
        return import_module("critwin.plot")
    for module, names in _NAMES_IN.items():
        if name in names:
            return getattr(import_module(f"critwin.{module}"), name)
    raise AttributeError(f"module 'critwin' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
