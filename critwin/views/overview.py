"""What a data set holds."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from critwin.dataset import ALL, FULL_OUTPUT, MISSING, Dataset, Demand
from critwin.export.tables import Column, Table, count_column, share_column
from critwin.figures.demand import demand_series
from critwin.figures.maps import has_map
from critwin.figures.power_curves import power_curves
from critwin.figures.series import site_series
from critwin.figures.theme import Figure
from critwin.io.form_words import in_form_words
from critwin.io.prepare.time_axis import duration
from critwin.study.study import Study
from critwin.study.wording import region_label, step_text
from critwin.support.values import counted, listing, percent
from critwin.support.watched_files import reading
from critwin.system.amounts import power_text
from critwin.views.parts import Caption, Exhibit, Stat, capacity_factor_map, colours_of

__all__ = ["OverviewView", "facts", "first_demand", "first_series", "overview_view", "regions_table"]

_SHOWN_SITES, _SHOWN_DAYS, _SHOWN_STEPS = 5, 14, 2016


@dataclass(frozen=True)
class OverviewView:
    answer: str
    stats: list[Stat]
    map: Exhibit[Figure] | None
    power_curve: Exhibit[Figure] | None
    table: Exhibit[Table]
    notes: list[str]
    demand: Exhibit[Figure] | None
    demand_detail: str


def overview_view(study: Study, subject: str = "This data set has") -> OverviewView:
    data, provenance = study.data, study.data.provenance
    kinds = data.sites["technology"].value_counts() if "technology" in data.sites else {}
    mix = [f"{count:,} {kind}" for kind, count in kinds.items() if kind]
    mean = percent(data.mean_capacity_factor(data.regions[ALL]))
    stats = [
        Stat("Sites", f"{data.n_sites:,}", listing(mix) if len(mix) > 1 else _regions_text(data)),
        Stat("Period", _length_text(data), f"from {data.time[0]:%Y-%m-%d %H:%M} UTC"),
        Stat("Time step", step_text(data).capitalize(), f"{data.n_steps:,} steps"),
        _values(data),
        _gaps(data),
    ]
    caption, curves = Caption(study, ("drop", "years", "months", "year_start")), provenance.details.get("power_curves")
    return OverviewView(
        f"{subject} {counted(data.n_sites, 'site')}, with a mean capacity factor of {mean}.",
        stats,
        capacity_factor_map(study) if has_map(data) else None,
        Exhibit(power_curves(curves), "Power curve", "power-curve", caption) if curves else None,
        Exhibit(regions_table(study), "Regions", "regions", caption),
        list(map(in_form_words, provenance.notes)) or ["Nothing: the values were taken as they are."],
        _demand_chart(study, data.demand, slice(None), "Demand") if data.demand else None,
        f"From {data.demand.label}: {_demand_figures(data.demand)}." if data.demand else "",
    )


def first_demand(study: Study, demand: Demand) -> Exhibit[Figure]:
    """Its first days, in which a wrong unit or zone shows."""
    first = int(np.argmax(~np.isnan(demand.mw)))
    steps = slice(first, first + _steps_shown(study.whole))
    return _demand_chart(study, demand, steps, "What will be read: the start of the demand")


def _demand_chart(study: Study, demand: Demand, steps: slice, title: str) -> Exhibit[Figure]:
    chart = demand_series(pd.Series(demand.mw[steps], study.whole.time[steps]), study.whole.step)
    return Exhibit(chart, title, "demand", Caption(study, (), f"Demand: {demand.label}"))


def _steps_shown(data: Dataset) -> int:
    return int(min(max(_SHOWN_DAYS * pd.Timedelta(days=1) // data.step, 60), _SHOWN_STEPS))


def first_series(study: Study) -> Exhibit[Figure]:
    """The start of the first sites' records, in which a wrong unit, zone or column shows."""
    data = study.whole
    n_steps = _steps_shown(data)
    time = pd.date_range(data.time[0], min(data.time[0] + (n_steps - 1) * data.step, data.time[-1]), freq=data.step)
    with reading(data.levels[:1]):
        levels = data.levels[: len(time), :_SHOWN_SITES].astype(float)
    rows = data.time[: len(time)].get_indexer(time)
    shares = np.where((rows[:, None] < 0) | (levels[rows] == MISSING), np.nan, levels[rows] / FULL_OUTPUT)
    cuts = [f"the first {_SHOWN_SITES} of {data.n_sites:,} sites"] if data.n_sites > _SHOWN_SITES else []
    if time[-1] < data.time[-1]:
        cuts.append(f"the first {duration(len(time) * data.step)}")
    title = f"What will be read: {listing(cuts)}" if cuts else "What will be read"
    chart = site_series(time, shares, list(data.sites["name"].iloc[:_SHOWN_SITES]))
    return Exhibit(chart, title, "first-values", Caption(study, ()))


def regions_table(study: Study) -> Table:
    data, colours = study.data, colours_of(study)
    sites = {region: data.region_sites(region) for region in study.regions}
    rows = [[region_label(region), len(own), data.mean_capacity_factor(own)] for region, own in sites.items()]
    columns = [Column("Region"), count_column("Sites"), share_column("Mean capacity factor")]
    return Table(columns, rows, [colours[region] for region in study.regions])


def facts(data: Dataset) -> dict[str, str]:
    """Period, wind speed, gaps and demand, by label."""
    found = {
        "Period": f"{data.time[0]:%Y-%m-%d %H:%M} to {data.time[-1]:%Y-%m-%d %H:%M} UTC",
        "Time steps": f"{data.n_steps:,} of {data.step_hours:g} h",
    }
    found |= {stat.label: f"{stat.value} ({stat.detail})" for stat in (_values(data), _gaps(data))}
    return found | ({"Demand": f"{_demand_figures(data.demand)} ({data.demand.label})"} if data.demand else {})


def _demand_figures(demand: Demand) -> str:
    gaps = f"missing in {counted(demand.steps_without, 'step')}" if demand.steps_without else "no gaps"
    return f"mean {power_text(demand.mean_mw)}, peak {power_text(demand.peak_mw)}, {gaps}"


def _regions_text(data: Dataset) -> str:
    return f"in {counted(len(data.regions) - 1, 'region')}" if len(data.regions) > 1 else "no regions"


def _length_text(data: Dataset) -> str:
    days = data.n_steps * data.step_hours / 24
    length, unit = (days / 365.25, "year") if days >= 365 else (days, "day") if days >= 1 else (days * 24, "hour")
    return f"{round(length, 1):g} {unit}{'' if round(length, 1) == 1 else 's'}"


def _values(data: Dataset) -> Stat:
    provenance = data.provenance
    units = listing(provenance.details.get("units", ())).replace("capacity-factor", "capacity factors")
    if provenance.mean_wind_speed is None:
        return Stat("Values", "Output" if "W/m2" not in units else "Sunshine", f"read as {units or 'capacity factors'}")
    units = listing(name for name in provenance.details.get("units", ()) if name != "W/m2")
    height = f"at {provenance.height_m:g} m" if provenance.height_m else "heights differ or are unknown"
    return Stat(
        "Mean wind speed", f"{provenance.mean_wind_speed:.2f} m/s", f"{height}; read as {units}" if units else height
    )


def _gaps(data: Dataset) -> Stat:
    missing = 1 - data.steps_with_data.sum() / data.levels.size
    bridged = f"{data.provenance.details.get('gaps_bridged', 0):,} bridged"
    if not missing:
        return Stat("Gaps that remain", "None", bridged)
    sites = counted(len(np.unique(data.gaps[:, 0])), "site")
    return Stat("Gaps that remain", percent(missing), f"of the values, at {sites}; {bridged}")
