"""Figures of a fleet's adequacy, a plan, and what complementarity is worth."""

from datetime import datetime

import plotly.graph_objects as go

from critwin.errors import InputError
from critwin.plot.drawing import attrs_of, drawn, finished
from critwin.study.study import Study
from critwin.study.time_span import TimeSpan, as_moment
from critwin.study.worth import Worth
from critwin.system.adequacy import Adequacy
from critwin.system.plan import Plan
from critwin.views.adequacy import adequacy_view
from critwin.views.dispatch import dispatch_view
from critwin.views.plan import plan_view

__all__ = [
    "cost_by_year",
    "costs",
    "dispatch",
    "plan",
    "residual_load",
    "site_worth",
    "sizing_spell",
    "store_level",
    "worth",
]


def residual_load(fleet: Adequacy) -> go.Figure:
    """Demand less generation, from its highest to its lowest, for a result of `critwin.adequacy`.

    >>> figure = critwin.plot.residual_load(critwin.adequacy(critwin.load("europe"), demand=500, mw=40))
    """
    return drawn(adequacy_view(_study(fleet, "adequacy"), fleet).duration)


def store_level(fleet: Adequacy) -> go.Figure:
    """The level of the least store or, where none is enough, of the given one, for a result of `critwin.adequacy`.

    >>> figure = critwin.plot.store_level(critwin.adequacy(critwin.load("europe"), demand=500, mw=40))
    """
    return drawn(adequacy_view(_study(fleet, "adequacy"), fleet).level)


def sizing_spell(fleet: Adequacy) -> go.Figure:
    """The spell in which the least store goes from full to empty, for a result of `critwin.adequacy`.

    >>> figure = critwin.plot.sizing_spell(critwin.adequacy(critwin.load("europe"), demand=500, mw=40))
    """
    spell = adequacy_view(_study(fleet, "adequacy"), fleet).spell
    if spell is None:
        reason = "this fleet needs none" if fleet.least_store else "none is large enough for this fleet"
        raise InputError(f"No spell sizes the store, as {reason}. critwin.plot.residual_load shows its balance.")
    return drawn(spell)


def plan(result: Plan) -> go.Figure:
    """The MW of a result of `critwin.plan` at each site: a map, or bars for sites without coordinates.

    >>> figure = critwin.plot.plan(critwin.plan(critwin.load("europe"), demand=500))
    """
    return drawn(plan_view(_study(result, "plan"), result).where)


def costs(result: Plan) -> go.Figure:
    """What each part of a result of `critwin.plan` costs a year.

    >>> figure = critwin.plot.costs(critwin.plan(critwin.load("europe"), demand=500))
    """
    return drawn(plan_view(_study(result, "plan"), result).costs)


def cost_by_year(result: Plan) -> go.Figure:
    """What a result of `critwin.plan` costs in each whole weather year.

    >>> figure = critwin.plot.cost_by_year(critwin.plan(critwin.load("europe"), demand=500))
    """
    return drawn(plan_view(_study(result, "plan"), result).years.chart)


def site_worth(result: Plan, *, net: bool = False) -> go.Figure:
    """A map of what one more MW would save a year, for a result of `critwin.plan`; with `net`, less its own cost.

    >>> figure = critwin.plot.site_worth(critwin.plan(critwin.load("europe"), demand=500), net=True)
    """
    return drawn(plan_view(_study(result, "plan").at(worth_map="net" if net else "worth"), result).worth_map)


def dispatch(result: Plan, start: str | datetime | None = None, end: str | datetime | None = None) -> go.Figure:
    """How a result of `critwin.plan` runs from `start` to `end`, in UTC, such as "2012-02-01".

    With neither, it shows the hardest fortnight. With one, the other is that end of the record.

    >>> figure = critwin.plot.dispatch(critwin.plan(critwin.load("europe"), demand=500), "2012-02-01", "2012-02-08")
    """
    study = _study(result, "plan")
    if start is not None or end is not None:
        time = result.problem.record.time
        first = time[0] if start is None else as_moment(str(start), "The start")
        last = time[-1] + study.data.step if end is None else as_moment(str(end), "The end")
        if not (first < last and first <= time[-1] and last > time[0]):
            raise InputError(f"The plan runs from {time[0]} to {time[-1]}. Give a start before an end within that.")
        study = study.at(zoom=TimeSpan(first, last))
    return drawn(dispatch_view(study, result).chart)


def worth(result: Worth) -> go.Figure:
    """The cost, backup energy and least store of the three sets of `critwin.worth`.

    >>> three = critwin.worth(critwin.load("europe"), 3, delta=24, alpha=0.2, beta=1, demand=500)
    >>> figure = critwin.plot.worth(three)
    """
    attrs = attrs_of(result, "worth")
    return finished(attrs["chart"], attrs["summary"].title, attrs["caption"])


def _study(result: Plan | Adequacy, function: str) -> Study:
    return attrs_of(result, function)["study"]
