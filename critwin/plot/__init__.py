"""The dashboard's figures, as `plotly.graph_objects.Figure`s, from the library's results.

Each function takes a result. Those that draw more than it holds, such as a map, also take its data set. Every figure
has a title, and a caption with its settings and its data.

>>> data = critwin.load("europe")
>>> figure = critwin.plot.capacity_factors(data)
>>> figure.update_layout(width=900).write_html("map.html")
"""

from critwin.plot.megawatts import (
    cost_by_year,
    costs,
    dispatch,
    plan,
    residual_load,
    site_worth,
    sizing_spell,
    store_level,
    worth,
)
from critwin.plot.siting import both_sets, front, gain_and_loss, holdout, output, sites, sizes
from critwin.plot.windows import (
    calendar,
    capacity_factors,
    critical_shares,
    curves,
    return_periods,
    sensitivity,
    window_lengths,
    yearly,
)

__all__ = [
    "both_sets",
    "calendar",
    "capacity_factors",
    "cost_by_year",
    "costs",
    "critical_shares",
    "curves",
    "dispatch",
    "front",
    "gain_and_loss",
    "holdout",
    "output",
    "plan",
    "residual_load",
    "return_periods",
    "sensitivity",
    "site_worth",
    "sites",
    "sizes",
    "sizing_spell",
    "store_level",
    "window_lengths",
    "worth",
    "yearly",
]
