"""How often renewable sites fail together, and where to build so that they don't."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from critwin.errors import InputError

if TYPE_CHECKING:
    from critwin.api import (
        adequacy,
        compare,
        criticality,
        events,
        front,
        holdout,
        interconnector,
        plan,
        select_sites,
        sensitivity,
        sizes,
        to_pypsa,
        worth,
        yearly,
    )
    from critwin.compute.cluster import cluster
    from critwin.dataset import Dataset
    from critwin.io.loading import load
    from critwin.io.store.verifying import verify
    from critwin.siting.result import SitingResult
    from critwin.study.presets import PRESETS
    from critwin.system.adequacy import Adequacy
    from critwin.system.plan import Plan

__all__ = [
    "PRESETS",
    "Adequacy",
    "Dataset",
    "InputError",
    "Plan",
    "SitingResult",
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
    "select_sites",
    "sensitivity",
    "sizes",
    "to_pypsa",
    "verify",
    "worth",
    "yearly",
]
__version__ = "0.1.0"

# Imported on first use, so that `critwin --help` loads neither numpy nor numba.
_MODULE_OF = {
    "cluster": "critwin.compute.cluster",
    "Dataset": "critwin.dataset",
    "SitingResult": "critwin.siting.result",
    "Adequacy": "critwin.system.adequacy",
    "Plan": "critwin.system.plan",
    "load": "critwin.io.loading",
    "verify": "critwin.io.store.verifying",
    "PRESETS": "critwin.study.presets",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'critwin' has no attribute {name!r}")
    return getattr(import_module(_MODULE_OF.get(name, "critwin.api")), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
