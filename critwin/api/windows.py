"""The public functions on critical windows and choices of sites."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, TypedDict, Unpack

import numpy as np
import pandas as pd
import xarray as xr

from critwin import paper
from critwin.api.arguments import study_from
from critwin.compute.criterion import as_alpha, as_beta
from critwin.compute.windows import Windows, left_out_note
from critwin.dataset import Dataset
from critwin.errors import InputError
from critwin.siting.result import SitingResult
from critwin.siting.solve import solve
from critwin.siting.tradeoff import Tradeoff
from critwin.study import choice_series
from critwin.study.fleet import SWEEP_ALPHAS, Fleet
from critwin.study.periods import spans
from critwin.study.settings import CURVE_SETTINGS, SITING_SETTINGS, WINDOW_SETTINGS
from critwin.study.study import Study
from critwin.study.usual_weather import fleet_notice, regions_notice, thresholds_notice
from critwin.study.wording import demand_fields, origin, sentences
from critwin.support.values import as_hours, as_list

__all__ = ["compare", "criticality", "events", "front", "holdout", "select_sites", "sensitivity", "sizes", "yearly"]

Shares = float | Iterable[float | Fraction]


class WindowOptions(TypedDict, total=False):
    drop: Iterable[str]
    """Sites to take out of the data set, gaps and all."""
    years: Iterable[int] | str | None
    months: Iterable[int] | str | None
    """Such as [12, 1, 2] or "Dec-Feb". No window spans a cut."""
    year_start: int | str
    """The month in which years start, such as "Jul". A year is named by the calendar year in which it starts."""
    measure: str
    """`mean` (the default), `median`, or a percentile such as `p90`."""
    threshold: str
    """What α is: `fixed` (the default), `site-mean`, `site-quantile`, `demand` or `column:NAME`."""
    demand: Any
    """For the threshold `demand`: one as for `load`, in place of the data set's."""
    max_mw: float | str | None
    """For the threshold `demand`: the potential of each site without `max_mw` in the site table."""
    density: float | None
    """For the threshold `demand`: what a grid's cells hold, in MW/km²."""
    group: Mapping[str, Iterable[str]]
    """Regions of your own: site ids by name."""


class CurveOptions(WindowOptions, total=False):
    n: int | None
    """For the threshold `demand`: how many sites share it (default: all of the data set's)."""
    by: str
    """`region` (the default) or `technology`."""
    gaps: str
    """`common` (the default): every region on the same windows; or `own`: each on its own gaps."""


class FleetOptions(WindowOptions, total=False):
    n: int | None
    """For the threshold `demand`: how many sites share it (default: all of the data set's)."""
    region: str
    sites: Iterable[str]
    """Site ids to take instead of a region, such as those that `select_sites` chose."""


class SitingOptions(WindowOptions, total=False):
    region: str
    quota: Mapping[str, int | str] | Iterable[str] | None
    """Such as {"France": 3, "Greenland": ">=1"}. Exact quotas need no `n`."""
    include: Iterable[str]
    """Sites that must be among the `n`."""
    exclude: Iterable[str]
    spacing: float | None
    """The least distance between chosen sites, in km."""
    floor: float | None
    """The least mean capacity factor of the chosen set."""
    method: str
    """`auto` (the default), `search`, `exact`, `elimination` (the paper's Algorithm 1) or `yield`."""
    time_limit: float | None
    """In seconds, for one choice."""
    seed: int


def criticality(
    data: Dataset, delta: float, alpha: float, beta: Shares = paper.BETAS, **options: Unpack[CurveOptions]
) -> xr.DataArray:
    """Γ of each region and of their union `all`: the share of windows critical at a share `beta` or more of the sites.

    A window of `delta` hours is critical at a site when its mean capacity factor is at most `alpha`.
    The result is region by beta. Its coordinates hold the counts: `critical_windows`, and by region `windows` and
    `windows_left_out`. With `gaps="own"`, Γ is NaN for a region that has no window.
    """
    study = study_from(data, CURVE_SETTINGS, delta=delta, alpha=alpha, **options)
    betas, regions = [as_beta(share) for share in as_list(beta)], study.all_regions
    critical = np.zeros((len(regions), len(betas)), np.int64)
    for region in study.with_windows(regions):
        critical[regions.index(region)] = list(map(study.curve(region).critical_windows, betas))
    windows = [study.curve_windows(region) for region in regions]
    return xr.DataArray(
        critical / np.array([[each.count or np.nan] for each in windows]),
        dims=("region", "beta"),
        coords={
            "region": regions,
            "beta": [float(share) for share in betas],
            "critical_windows": (("region", "beta"), critical),
            "windows": ("region", [each.count for each in windows]),
            "windows_left_out": ("region", [each.left_out for each in windows]),
        },
        name="gamma",
        attrs=_about(study, windows[-1], regions_notice(study)),
    )


def select_sites(
    data: Dataset, n: int | None = None, *, delta: float, alpha: float, beta: float, **options: Unpack[SitingOptions]
) -> SitingResult:
    """Choose `n` sites with a low Γ. The result's `status` says whether it is proven to be the lowest."""
    study = study_from(data, SITING_SETTINGS, n=n, delta=delta, alpha=alpha, beta=beta, **options)
    return solve(study.problem(), study.settings.effort)


def compare(
    data: Dataset,
    n: int | None = None,
    *,
    delta: float,
    alpha: Shares = paper.ALPHAS,
    beta: float,
    train: Iterable[int] | str | None = None,
    **options: Unpack[SitingOptions],
) -> pd.DataFrame:
    """The highest-yield sites against the min-Γ sites, a row for each `alpha`.

    `gamma_gain` is ΔΓ, NaN where the yield set's Γ is 0; `capacity_factor_loss` is Δu. `evidence` says how far ΔΓ
    can be trusted, from the counts of windows and events, its 95% interval (`gamma_gain_low` to `gamma_gain_high`),
    and `gamma_gain_held_out`, which is the gain of sets chosen on the years `train` in the other years.
    """
    known = (*SITING_SETTINGS, "alphas", "train")
    study = study_from(data, known, n=n, delta=delta, alphas=alpha, beta=beta, train=train, **options)
    if train is not None:
        choice_series.split_years(study)  # Years that were asked for are refused, not passed over.
    pairs = choice_series.over_thresholds(study)
    table = _frame(study, pairs, alpha=[np.nan if each is None else float(each) for each in study.alphas])
    table["gamma_gain_held_out"] = np.array([pair.held_out_gain for pair in pairs], float)
    table.attrs["notice"] = thresholds_notice(study, pairs)
    table.attrs["why_not_held_out"] = sentences(*dict.fromkeys(pair.why_not_held_out for pair in pairs))
    return table


def front(
    data: Dataset, n: int | None = None, *, delta: float, alpha: float, beta: float, **options: Unpack[SitingOptions]
) -> pd.DataFrame:
    """Sets from the highest yield to the lowest Γ, none beaten on both by another; columns as for `compare`."""
    study = study_from(data, SITING_SETTINGS, n=n, delta=delta, alpha=alpha, beta=beta, **options)
    return _frame(study, choice_series.along_front(study))


def sizes(
    data: Dataset, n: int | None = None, *, delta: float, alpha: float, beta: float, **options: Unpack[SitingOptions]
) -> pd.DataFrame:
    """Γ against the number of sites, around `n` and without quotas; columns as for `compare`."""
    study = study_from(data, SITING_SETTINGS, n=n, delta=delta, alpha=alpha, beta=beta, **options)
    pairs = choice_series.over_sizes(study)
    return _frame(study, pairs, n=[len(pair.min_gamma.sites) for pair in pairs])


def holdout(
    data: Dataset,
    n: int | None = None,
    *,
    delta: float,
    alpha: float,
    beta: float,
    train: Iterable[int] | str | None = None,
    **options: Unpack[SitingOptions],
) -> pd.DataFrame:
    """Both sets, chosen on the years `train` (the first half by default): a row for those, and one for the others."""
    study = study_from(
        data, (*SITING_SETTINGS, "train"), n=n, delta=delta, alpha=alpha, beta=beta, train=train, **options
    )
    return _frame(
        study, choice_series.held_out(study), years=[spans(years) for years in choice_series.split_years(study)]
    )


def events(data: Dataset, delta: float, alpha: float, beta: float, **options: Unpack[FleetOptions]) -> pd.DataFrame:
    """Critical windows that overlap or adjoin, merged: a row for each event, in time order.

    Only the sites' own gaps count. `at_least` marks an event that touches a gap, a cut or an end of the record.
    """
    fleet = _fleet(data, delta=delta, alpha=alpha, beta=beta, **options)
    table = fleet.events.frame()
    table.attrs = _about(fleet.study, fleet.windows, fleet_notice(fleet, "these sites")) | {
        "record_years": fleet.events.record_years
    }
    return table


def yearly(data: Dataset, delta: float, alpha: float, beta: float, **options: Unpack[FleetOptions]) -> pd.DataFrame:
    """Γ by year. `attrs` has the whole record's `gamma` and its 95% `interval`, which is None for under five years."""
    fleet = _fleet(data, delta=delta, alpha=alpha, beta=beta, **options)
    years = fleet.by_year
    columns = {"critical_windows": years.critical, "windows": years.windows, "gamma": years.gammas}
    table = pd.DataFrame(columns, pd.Index(years.years, name="year"))
    table.attrs = _about(fleet.study, fleet.windows, fleet_notice(fleet, "these sites")) | {
        "gamma": years.gamma,
        "interval": years.interval,
    }
    return table


def sensitivity(
    data: Dataset,
    delta: Shares | None = None,
    alpha: Shares = SWEEP_ALPHAS,
    *,
    beta: float,
    **options: Unpack[FleetOptions],
) -> xr.DataArray:
    """Γ, delta by alpha. `delta` defaults to ten lengths from one time step to 30 days."""
    fleet = _fleet(data, beta=beta, **options)
    deltas = fleet.sweep_deltas() if delta is None else list(map(as_hours, as_list(delta)))
    alphas, share = list(map(as_alpha, as_list(alpha))), fleet.study.settings.beta
    if not (deltas and alphas):
        raise InputError("Give at least one delta and one alpha.")
    gammas = [[curve.gamma(share) for curve in row] for row in fleet.sweep(deltas, alphas)]
    left_out = [fleet.at(delta=hours).windows.left_out for hours in deltas]
    coords = {
        "delta": list(map(float, deltas)),
        "alpha": list(map(float, alphas)),
        "windows_left_out": ("delta", left_out),
    }
    about = {"beta": float(share), "origin": origin(data), **demand_fields(fleet.study)}
    return xr.DataArray(gammas, coords, ("delta", "alpha"), "gamma", about)


def _fleet(data: Any, sites: Iterable[str] | None = None, **values: Any) -> Fleet:
    study = study_from(data, (*WINDOW_SETTINGS, "beta", "group", "region"), **values)
    if sites is None:
        return Fleet.of_region(study, study.settings.region)
    return Fleet.of_sites(study, [sites] if isinstance(sites, str) else list(map(str, sites)))


def _about(study: Study, windows: Windows, notice: str) -> dict[Any, Any]:
    counts = {
        "windows": windows.count,
        "windows_left_out": windows.left_out,
        "note": left_out_note(study.data, windows),
    }
    return {
        "delta": float(study.settings.delta),
        "alpha": float(study.settings.alpha),
        **counts,
        "notice": notice,
        "origin": origin(study.data),
        **demand_fields(study),
    }


def _frame(study: Study, pairs: list[Tradeoff], **leading: list[Any]) -> pd.DataFrame:
    rows = pd.DataFrame(
        {
            "gamma_yield": pair.highest_yield.gamma,
            "gamma_min": pair.min_gamma.gamma,
            "gamma_gain": pair.gamma_gain,
            "capacity_factor_yield": pair.highest_yield.mean_capacity_factor,
            "capacity_factor_min": pair.min_gamma.mean_capacity_factor,
            "capacity_factor_loss": pair.capacity_factor_loss,
            "status": pair.min_gamma.status,
            "windows": pair.min_gamma.windows,
            "windows_left_out": pair.min_gamma.windows_left_out,
            "sites_yield": pair.highest_yield.sites,
            "sites_min": pair.min_gamma.sites,
            "critical_windows_yield": pair.highest_yield.critical_windows,
            "critical_windows_min": pair.min_gamma.critical_windows,
            "events_yield": pair.evidence.yield_events,
            "events_min": pair.evidence.min_gamma_events,
            **dict(zip(("gamma_gain_low", "gamma_gain_high"), pair.evidence.interval or (np.nan, np.nan), strict=True)),
            "evidence": pair.verdict,
        }
        for pair in pairs
    )
    table = pd.concat([pd.DataFrame(leading), rows], axis=1).astype(
        {"gamma_gain": float, "capacity_factor_loss": float}
    )
    table.attrs = {"origin": origin(study.data), **demand_fields(study)}
    if "n" in leading:
        table.attrs.pop("demand_shared_by", None)
    return table
