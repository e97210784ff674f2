"""Figures of chosen sites, and of what they gain and lose against the highest-yield sites."""

from operator import itemgetter

import pandas as pd
import plotly.graph_objects as go

from critwin.api.attributes import settings_behind, study_behind
from critwin.api.summaries import alone
from critwin.api.tradeoffs import tradeoffs_in
from critwin.compute.criterion import as_alpha
from critwin.dataset import Dataset
from critwin.errors import InputError
from critwin.figures import tradeoff
from critwin.plot.drawing import attrs_of, drawn, finished
from critwin.siting.result import SitingResult
from critwin.siting.tradeoff import Tradeoff
from critwin.study.periods import as_years, years_text
from critwin.study.study import Study
from critwin.study.wording import NO_ALPHA_TO_VARY
from critwin.views.comparison import ROUNDED_UP, comparison_view
from critwin.views.deployment import deployment_view, output_view

__all__ = ["both_sets", "front", "gain_and_loss", "holdout", "output", "sites", "sizes"]

_MOST_NAMED = 12


def sites(best: SitingResult, data: Dataset) -> go.Figure:
    """A map of the sites that `critwin.select_sites` chose from `data`, numbered as the rows of `best.to_frame()`.

    >>> data = critwin.load("europe")
    >>> figure = critwin.plot.sites(critwin.select_sites(data, 3, delta=24, alpha=0.1, beta=1), data)
    """
    chart = deployment_view(study_behind(attrs_of(best, "select_sites"), data), [alone(best)]).map
    if chart is None or len(best.sites) > _MOST_NAMED:
        return drawn(chart)
    key = " · ".join(f"{number} {site}" for number, site in enumerate(best.sites, start=1))
    return finished(chart.content, chart.title, str(chart.caption), key)


def both_sets(comparison: pd.DataFrame, data: Dataset, *, alpha: float | None = None) -> go.Figure:
    """A map of the highest-yield and the complementary sites, from `critwin.compare` on `data`.

    `alpha` picks the row, where there are several.

    >>> data = critwin.load("europe")
    >>> figure = critwin.plot.both_sets(critwin.compare(data, 3, delta=24, alpha=0.1, beta=1), data)
    """
    study, pair = _one_row(comparison, data, alpha)
    return drawn(comparison_view(study, [pair]).map)


def output(comparison: pd.DataFrame, data: Dataset, *, alpha: float | None = None) -> go.Figure:
    """Both sets' mean capacity factor over time. The arguments are those of `both_sets`.

    >>> data = critwin.load("europe")
    >>> figure = critwin.plot.output(critwin.compare(data, 3, delta=24, alpha=0.1, beta=1), data)
    """
    return drawn(output_view(*_one_row(comparison, data, alpha)))


def gain_and_loss(comparison: pd.DataFrame) -> go.Figure:
    """The gain in Γ and the loss of energy against the threshold α, from `critwin.compare`.

    >>> table = critwin.compare(critwin.load("europe"), 3, delta=24, alpha=[0.1, 0.2], beta=1)
    >>> figure = critwin.plot.gain_and_loss(table)
    """
    attrs = attrs_of(comparison, "compare")
    if not settings_behind(attrs).uses_alpha:
        raise InputError(NO_ALPHA_TO_VARY)
    by_alpha = dict(zip(map(as_alpha, comparison.reset_index()["alpha"]), tradeoffs_in(comparison), strict=True))
    chart = tradeoff.gain_and_loss(by_alpha, published=False)
    return finished(chart, "Gain in Γ and loss of yield, by threshold", attrs["caption"])


def front(sets: pd.DataFrame) -> go.Figure:
    """Γ against the mean capacity factor, for the sets of `critwin.front`.

    >>> sets = critwin.front(critwin.load("europe"), 2, delta=24, alpha=0.2, beta=1, time_limit=0.5)
    >>> figure = critwin.plot.front(sets)
    """
    attrs = attrs_of(sets, "front", whole=True)
    chart = tradeoff.front_chart(tradeoffs_in(sets.sort_values("gamma_min", ascending=False)), None)
    return finished(chart, "What each step in Γ costs in yield", attrs["caption"])


def sizes(by_size: pd.DataFrame) -> go.Figure:
    """Both sets' Γ against the number of sites, from `critwin.sizes`.

    >>> by_size = critwin.sizes(critwin.load("europe"), 3, delta=24, alpha=0.2, beta=1, time_limit=0.2)
    >>> figure = critwin.plot.sizes(by_size)
    """
    attrs = attrs_of(by_size, "sizes")
    chart = tradeoff.gamma_by_size(tradeoffs_in(by_size.sort_values("n")))
    remark = f" {ROUNDED_UP}" if 0 < settings_behind(attrs).beta < 1 else ""
    return finished(chart, "Γ by the number of sites", attrs["caption"] + remark)


def holdout(check: pd.DataFrame) -> go.Figure:
    """Both sets' Γ in the years that they were chosen on and in the others, from `critwin.holdout`.

    >>> check = critwin.holdout(critwin.load("europe"), 3, delta=24, alpha=0.2, beta=1, year_start="Jul")
    >>> critwin.plot.holdout(check).data[0].x
    ('Chosen on 2011/12', 'Tested on 2012/13')
    """
    attrs = attrs_of(check, "holdout", whole=True)
    train, year_start = as_years(attrs["train"]), settings_behind(attrs).year_start
    periods = [
        f"{'Chosen' if years == train else 'Tested'} on {years_text(years, year_start)}"
        for years in map(as_years, check.reset_index()["years"])
    ]
    chart = tradeoff.gamma_by_period(dict(sorted(zip(periods, tradeoffs_in(check), strict=True), key=itemgetter(0))))
    return finished(chart, "Γ in years that played no part in the choice", attrs["caption"])


def _one_row(comparison: pd.DataFrame, data: Dataset, alpha: float | None) -> tuple[Study, Tradeoff]:
    study = study_behind(attrs_of(comparison, "compare"), data)
    table = comparison.reset_index()
    rows = table if alpha is None else table[table["alpha"] == float(as_alpha(alpha))]
    if len(rows) != 1:
        raise InputError(f"Pick one row of the comparison with alpha=: {', '.join(map(str, table['alpha']))}.")
    if study.settings.uses_alpha:
        study = study.at(alpha=as_alpha(rows["alpha"].iloc[0]))
    return study, tradeoffs_in(rows)[0]
