"""Figures of a data set, its Γ and its events."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from critwin.api.arguments import checked_data
from critwin.api.attributes import settings_behind, study_behind
from critwin.compute.criterion import as_alpha, as_beta
from critwin.compute.events import Events
from critwin.compute.yearly import Yearly
from critwin.dataset import Dataset
from critwin.errors import InputError
from critwin.figures import events as event_figures
from critwin.figures.curves import gamma_curves
from critwin.figures.maps import has_map
from critwin.figures.sensitivity import gamma_by_year, gamma_heat_map
from critwin.plot.drawing import attrs_of, drawn, finished
from critwin.study.fleet import Fleet
from critwin.study.settings import CURVE_SETTINGS, Settings
from critwin.study.study import Study
from critwin.support.values import as_hours
from critwin.views.criticality import site_values_view, window_lengths_view
from critwin.views.parts import Caption, capacity_factor_map, colours_of

__all__ = [
    "calendar",
    "capacity_factors",
    "critical_shares",
    "curves",
    "return_periods",
    "sensitivity",
    "window_lengths",
    "yearly",
]


def capacity_factors(data: Dataset) -> go.Figure:
    """A map of each site's mean capacity factor.

    >>> figure = critwin.plot.capacity_factors(critwin.load("europe"))
    """
    return drawn(capacity_factor_map(Study(data, Settings())) if has_map(checked_data(data)) else None)


def curves(gamma: xr.DataArray, data: Dataset, *, beta: float | None = None, published: bool = False) -> go.Figure:
    """Γ against every β, for the regions in a result of `critwin.criticality` on `data`.

    `beta`, from 0 to 1, is the share that is marked: by default the result's that is nearest to 0.8. `published` adds
    the paper's figures, where the data has its regions and the settings are defined as its are.

    >>> data = critwin.load("europe")
    >>> figure = critwin.plot.curves(critwin.criticality(data, delta=24, alpha=0.1, by="technology"), data)
    >>> [trace.name for trace in figure.data[:3]]
    ['Wind', 'Solar', 'All sites']
    """
    study = study_behind(attrs_of(gamma, "criticality"), data)
    if beta is None:
        beta = min(np.atleast_1d(gamma["beta"]).tolist(), key=lambda share: abs(share - Settings().beta))
    study = study.at(beta=as_beta(beta), published=published)
    kept = np.atleast_1d(gamma["region"]).tolist()
    regions = study.with_windows([region for region in kept if region in study.regions] or kept)
    chart = gamma_curves(
        {region: study.curve(region) for region in regions},
        study.settings.beta,
        colours_of(study),
        study.shows_published,
    )
    return finished(chart, "How often sites are low together", str(Caption(study, (*CURVE_SETTINGS, "beta"))))


def window_lengths(gamma: xr.DataArray, data: Dataset, *, published: bool = False) -> go.Figure:
    """The paper's panels: a result of `critwin.criticality` on `data`, at window lengths of 1, 24, 72 and 168 hours.

    >>> data = critwin.load("europe")
    >>> figure = critwin.plot.window_lengths(critwin.criticality(data, delta=24, alpha=0.1), data)
    """
    return drawn(window_lengths_view(study_behind(attrs_of(gamma, "criticality"), data).at(published=published)).chart)


def critical_shares(gamma: xr.DataArray, data: Dataset) -> go.Figure:
    """A map of the share of windows that are critical at each site, for a result of `critwin.criticality` on `data`.

    >>> data = critwin.load("europe")
    >>> figure = critwin.plot.critical_shares(critwin.criticality(data, delta=24, alpha=0.1), data)
    """
    return drawn(site_values_view(study_behind(attrs_of(gamma, "criticality"), data).at(map="critical")).map)


def calendar(events: pd.DataFrame, data: Dataset) -> go.Figure:
    """The days on which the events of `critwin.events` on `data` fall, a row per year.

    >>> data = critwin.load("europe")
    >>> figure = critwin.plot.calendar(critwin.events(data, delta=24, alpha=0.1, beta=0.5), data)
    """
    attrs = attrs_of(events, "events", whole=True)
    study = study_behind(attrs, data)
    fleet = Fleet.of_sites(study, attrs["sites"]) if "sites" in attrs else Fleet.of_region(study, study.settings.region)
    chart = event_figures.event_calendar(study.data, fleet.events, fleet.windows.covered, attrs["colour"])
    return finished(chart, "When events fall", attrs["caption"])


def return_periods(events: pd.DataFrame) -> go.Figure:
    """The duration of the events of `critwin.events`, in hours, against their return period in years.

    >>> figure = critwin.plot.return_periods(critwin.events(critwin.load("europe"), delta=24, alpha=0.1, beta=0.5))
    """
    attrs = attrs_of(events, "events", whole=True)
    if events.empty:
        raise InputError("There is no event to draw. A higher α, a lower β or a shorter δ may find some.")
    table, no_steps = events.reset_index().sort_values("start"), np.zeros(len(events), np.intp)
    found = Events(
        first=no_steps,
        stop=no_steps,
        start=pd.DatetimeIndex(table["start"]),
        hours=table["duration_hours"].to_numpy(),
        mean_capacity_factor=table["mean_capacity_factor"].to_numpy(),
        deficit=table["deficit_full_load_hours"].to_numpy(),
        at_least=table["at_least"].to_numpy(),
        record_years=attrs["record_years"],
    )
    return finished(event_figures.return_periods(found, attrs["colour"]), "How rare long events are", attrs["caption"])


def yearly(years: pd.DataFrame) -> go.Figure:
    """A bar for each year of `critwin.yearly`, with the whole record's Γ and its 95% interval.

    >>> figure = critwin.plot.yearly(critwin.yearly(critwin.load("europe"), delta=24, alpha=0.1, beta=0.5))
    """
    attrs, table = attrs_of(years, "yearly", whole=True), years.reset_index().sort_values("year")
    counts = Yearly(
        years=table["year"].to_numpy(),
        critical=table["critical_windows"].to_numpy(),
        windows=table["windows"].to_numpy(),
        first_month=settings_behind(attrs).year_start,
        events=attrs["events"],
        spells=attrs["spells"],
    )
    return finished(gamma_by_year(counts, attrs["colour"]), "Γ year by year", attrs["caption"])


def sensitivity(grid: xr.DataArray) -> go.Figure:
    """A result of `critwin.sensitivity` as a heat map.

    >>> figure = critwin.plot.sensitivity(critwin.sensitivity(critwin.load("europe"), beta=0.5))
    """
    attrs = attrs_of(grid, "sensitivity")
    grid = grid.expand_dims([name for name in ("delta", "alpha") if name not in grid.dims]).transpose("delta", "alpha")
    deltas, alphas = list(map(as_hours, grid["delta"].values)), list(map(as_alpha, grid["alpha"].values))
    chart = gamma_heat_map(grid.to_numpy(), deltas, alphas, (deltas[0], alphas[0]))
    chart["layout"]["shapes"] = []  # They outline the cell of the dashboard's sliders.
    return finished(chart, "Γ by threshold and window length", attrs["caption"])
