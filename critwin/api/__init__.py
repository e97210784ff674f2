"""The library's public functions. Each turns its arguments into a study, and the answer into a familiar type."""

from critwin.api.megawatts import adequacy, interconnector, plan, to_pypsa, worth
from critwin.api.windows import compare, criticality, events, front, holdout, select_sites, sensitivity, sizes, yearly

__all__ = [
    "adequacy",
    "compare",
    "criticality",
    "events",
    "front",
    "holdout",
    "interconnector",
    "plan",
    "select_sites",
    "sensitivity",
    "sizes",
    "to_pypsa",
    "worth",
    "yearly",
]
