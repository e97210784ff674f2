"""Whether Γ survives another threshold, window length or year."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from critwin.compute.intervals import FEWEST_YEARS, years_held
from critwin.compute.yearly import Yearly
from critwin.errors import InputError
from critwin.export.tables import Column, Table, count_column, setting_column, share_column
from critwin.figures.sensitivity import gamma_by_year, gamma_heat_map
from critwin.study.fleet import SWEEP_ALPHAS, Fleet
from critwin.study.periods import year_text
from critwin.study.settings import FLEET_SETTINGS
from critwin.study.study import Study
from critwin.study.usual_weather import fleet_notice
from critwin.study.wording import left_out_sentence, sentences, share_text, sites_text
from critwin.support.values import percent
from critwin.views.parts import Action, Caption, SeriesView, colours_of, region_choices

__all__ = ["YearsView", "heat_view", "interval_sentence", "sweep_table", "years_sentence", "years_table", "years_view"]

_INTERVAL_DECIMALS = 6
_MOST_VALUES_IF_SLOW = 10_000_000


@dataclass(frozen=True)
class YearsView:
    answer: str
    interval: str
    notice: str
    sets: list[Action]
    series: SeriesView


def heat_view(study: Study) -> SeriesView:
    settings, fleet = study.settings, Fleet.of_region(study, study.settings.region)
    deltas = fleet.sweep_deltas()
    if settings.follows_demand and settings.measure != "mean" and study.data.levels.size > _MOST_VALUES_IF_SLOW:
        raise InputError(
            "A percentile with a threshold from demand takes too long to map here. "
            "Use the mean, or the command critwin sensitivity."
        )
    curves = fleet.sweep(deltas, SWEEP_ALPHAS)
    gammas = np.array([[curve.gamma(settings.beta) for curve in row] for row in curves])
    return SeriesView.of(
        f"Γ at β = {share_text(settings.beta)}. Click a cell to move the sliders there.",
        gamma_heat_map(gammas, deltas, SWEEP_ALPHAS, (settings.delta, settings.alpha)),
        sweep_table(gammas.tolist(), deltas, SWEEP_ALPHAS),
        "Γ by threshold and window length",
        "sensitivity",
        Caption(study, set(FLEET_SETTINGS) - {"delta", "alpha"}),
    )


def sweep_table(gammas: Sequence[Sequence[float]], deltas: Sequence[Fraction], alphas: Sequence[Fraction]) -> Table:
    columns = [setting_column("α"), *(share_column(f"δ = {float(delta):.4g} h") for delta in deltas)]
    return Table(columns, list(zip(alphas, *gammas, strict=True)))


def years_view(study: Study) -> YearsView:
    region = study.settings.region
    fleet = Fleet.of_region(study, region)
    years, caption = fleet.by_year, Caption(study, FLEET_SETTINGS, windows=fleet.windows)
    chart = gamma_by_year(years, colours_of(study)[region])
    pale = "" if years.is_full.all() else "Years with under half the usual windows are pale."
    series = SeriesView.of(
        sentences(interval_sentence(years), pale), chart, years_table(years), "Γ year by year", "gamma-by-year", caption
    )
    return YearsView(
        years_sentence(fleet, sites_text(region)),
        interval_sentence(years),
        fleet_notice(fleet, sites_text(region)),
        region_choices(study),
        series,
    )


def years_sentence(fleet: Fleet, sites: str) -> str:
    return sentences(_range_sentence(fleet.by_year, sites), left_out_sentence(fleet.windows))


def _range_sentence(years: Yearly, sites: str) -> str:
    whole = f"{percent(years.gamma)} of windows are critical for {sites}"
    full, gammas = years.years[years.is_full], years.gammas[years.is_full]
    if len(full) < 2:
        return f"{whole}. One year cannot tell how much that varies."
    if gammas.min() == gammas.max():
        return f"{whole}, in every year alike."
    return (
        f"{whole}: from {percent(gammas.min())} in {year_text(full[gammas.argmin()], years.first_month)} "
        f"to {percent(gammas.max())} in {year_text(full[gammas.argmax()], years.first_month)}."
    )


def interval_sentence(years: Yearly) -> str:
    if interval := years.interval:
        low, high = (percent(round(end, _INTERVAL_DECIMALS)) for end in interval)
        return f"The 95% interval of Γ is {low} to {high}, from how the years differ."
    return (
        f"There is no 95% interval: it needs at least {FEWEST_YEARS} years, "
        f"and this record has {years_held(years.windows)}."
    )


def years_table(years: Yearly) -> Table:
    columns = [Column("Year"), count_column("Critical windows"), count_column("Windows"), share_column("Γ")]
    counts = zip(years.years.tolist(), years.critical.tolist(), years.windows.tolist(), strict=True)
    return Table(
        columns,
        [
            [year_text(year, years.first_month), critical, windows, critical / windows]
            for year, critical, windows in counts
        ],
    )
