"""The public functions on critical windows."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Unpack

import numpy as np
import pandas as pd
import xarray as xr

from critwin import paper
from critwin.api.arguments import site_ids, study_from
from critwin.api.attributes import attributes, shape_of
from critwin.api.keywords import DemandTable, GivenDemand, Groups, Numbers, Power, Quotas, Shares, SiteIds
from critwin.api.public import public
from critwin.compute.criterion import as_alpha, as_beta
from critwin.compute.windows import Windows, left_out_note
from critwin.dataset import Dataset
from critwin.errors import InputError
from critwin.figures.theme import MIN_GAMMA
from critwin.study.fleet import SWEEP_ALPHAS, Fleet
from critwin.study.settings import CURVE_SETTINGS, FLEET_SETTINGS
from critwin.study.study import Study
from critwin.study.usual_weather import fleet_notice, regions_notice
from critwin.support.progress import Progress, showing
from critwin.support.values import as_hours, as_list, listing
from critwin.views.parts import Caption, colours_of

__all__ = ["criticality", "events", "sensitivity", "yearly"]

_COUNTING = "Counting windows"
_SWEEP_SETTINGS = tuple(name for name in FLEET_SETTINGS if name not in ("delta", "alpha"))


@public
def criticality(
    data: Dataset,
    delta: float,
    alpha: float,
    beta: Shares = paper.BETAS,
    *,
    by: str = "region",
    gaps: str = "common",
    years: Numbers | None = None,
    months: Numbers | None = None,
    year_start: int | str = 1,
    drop: SiteIds = (),
    group: Groups = (),
    measure: str = "mean",
    threshold: str = "fixed",
    demand: GivenDemand | None = None,
    max_mw: Power | None = None,
    density: float | None = None,
    n: int | None = None,
    quota: Quotas | None = None,
    progress: Progress | bool = True,
    **demand_options: Unpack[DemandTable],
) -> xr.DataArray:
    """Γ of each region and of their union "all": the share of windows critical at a share β or more of the sites.

    Parameters
    ----------
    beta
        One share β of the sites or several, from 0 to 1. The default is the paper's: 0.5 to 1 in steps of 0.1.
    n
        For the threshold "demand": how many sites share it. The default is all of the data set's.
    quota
        For the threshold "demand": exact quotas, whose sum stands in for `n`.

    Returns
    -------
    xarray.DataArray
        Γ, from 0 to 1, region by beta. Its coordinates hold the counts: `critical_windows`, and by region `windows`
        and `windows_left_out`. With `gaps="own"`, Γ is NaN for a region that has no window.

    Examples
    --------
    >>> data = critwin.load("europe")
    >>> gamma = critwin.criticality(data, delta=24, alpha=0.1, beta=[0.5, 0.8], by="technology")
    >>> gamma.to_pandas().round(3)
    beta      0.5    0.8
    region
    wind    0.093  0.001
    solar   0.434  0.247
    all     0.222  0.000
    """
    study = study_from(locals(), CURVE_SETTINGS)
    betas, regions = [as_beta(share) for share in as_list(beta)], study.all_regions
    critical = np.zeros((len(regions), len(betas)), np.int64)
    with showing(progress, _COUNTING) as report:
        for done, region in enumerate(study.with_windows(regions), start=1):
            critical[regions.index(region)] = list(map(study.curve(region).critical_windows, betas))
            report(_COUNTING, done / len(regions))
    windows = [study.curve_windows(region) for region in regions]
    about = attributes("criticality", Caption(study, CURVE_SETTINGS))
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
        attrs=_counts(study, windows[-1], regions_notice(study)) | about,
    )


@public
def events(
    data: Dataset,
    delta: float,
    alpha: float,
    beta: float,
    *,
    region: str = "all",
    sites: SiteIds | None = None,
    years: Numbers | None = None,
    months: Numbers | None = None,
    year_start: int | str = 1,
    drop: SiteIds = (),
    group: Groups = (),
    measure: str = "mean",
    threshold: str = "fixed",
    demand: GivenDemand | None = None,
    max_mw: Power | None = None,
    density: float | None = None,
    n: int | None = None,
    quota: Quotas | None = None,
    progress: Progress | bool = True,
    **demand_options: Unpack[DemandTable],
) -> pd.DataFrame:
    """The spells in which some sites were low together: critical windows that overlap or adjoin, merged.

    Only these sites' own gaps count.

    Parameters
    ----------
    n
        For the threshold "demand": how many sites share it. The default is all of the data set's.
    quota
        For the threshold "demand": exact quotas, whose sum stands in for `n`.

    Returns
    -------
    pandas.DataFrame
        A row for each event, in time order: `start` and `end` in UTC, `duration_hours`, `mean_capacity_factor`,
        `deficit_full_load_hours` and `return_period_years`. `at_least` marks an event that touches a gap, a cut or
        an end of the record, and so may have lasted longer.

    Examples
    --------
    >>> data = critwin.load("europe")
    >>> spells = critwin.events(data, delta=24, alpha=0.1, beta=0.5, region="wind")
    >>> len(spells), float(spells.duration_hours.max())
    (33, 127.0)
    """
    fleet = _fleet(locals(), FLEET_SETTINGS)
    with showing(progress, _COUNTING) as report:
        report(_COUNTING, 0)
        table = fleet.events.frame()
    own = {"record_years": fleet.events.record_years}
    table.attrs = _fleet_attributes("events", fleet, sites) | own | shape_of(table)
    return table


@public
def yearly(
    data: Dataset,
    delta: float,
    alpha: float,
    beta: float,
    *,
    region: str = "all",
    sites: SiteIds | None = None,
    years: Numbers | None = None,
    months: Numbers | None = None,
    year_start: int | str = 1,
    drop: SiteIds = (),
    group: Groups = (),
    measure: str = "mean",
    threshold: str = "fixed",
    demand: GivenDemand | None = None,
    max_mw: Power | None = None,
    density: float | None = None,
    n: int | None = None,
    quota: Quotas | None = None,
    progress: Progress | bool = True,
    **demand_options: Unpack[DemandTable],
) -> pd.DataFrame:
    """Γ in each year, and how far the whole record's Γ can be trusted.

    Parameters
    ----------
    n
        For the threshold "demand": how many sites share it. The default is all of the data set's.
    quota
        For the threshold "demand": exact quotas, whose sum stands in for `n`.

    Returns
    -------
    pandas.DataFrame
        By year: `critical_windows`, `windows` and `gamma`. `attrs` has the whole record's `gamma` and its 95%
        `interval`, which is None for under five years.

    Examples
    --------
    >>> data = critwin.load("europe")
    >>> critwin.yearly(data, delta=24, alpha=0.1, beta=0.5, region="wind").round(3)
          critical_windows  windows  gamma
    year
    2012               814     8737  0.093
    """
    fleet = _fleet(locals(), FLEET_SETTINGS)
    with showing(progress, _COUNTING) as report:
        report(_COUNTING, 0)
        counts = fleet.by_year
    columns = {"critical_windows": counts.critical, "windows": counts.windows, "gamma": counts.gammas}
    table = pd.DataFrame(columns, pd.Index(counts.years, name="year"))
    own = {"gamma": counts.gamma, "interval": counts.interval, "events": counts.events, "spells": float(counts.spells)}
    table.attrs = _fleet_attributes("yearly", fleet, sites) | own | shape_of(table)
    return table


@public
def sensitivity(
    data: Dataset,
    delta: Shares | None = None,
    alpha: Shares = SWEEP_ALPHAS,
    *,
    beta: float,
    region: str = "all",
    sites: SiteIds | None = None,
    years: Numbers | None = None,
    months: Numbers | None = None,
    year_start: int | str = 1,
    drop: SiteIds = (),
    group: Groups = (),
    measure: str = "mean",
    threshold: str = "fixed",
    demand: GivenDemand | None = None,
    max_mw: Power | None = None,
    density: float | None = None,
    n: int | None = None,
    quota: Quotas | None = None,
    progress: Progress | bool = True,
    **demand_options: Unpack[DemandTable],
) -> xr.DataArray:
    """Γ over a grid of window lengths and thresholds.

    Parameters
    ----------
    delta
        The window lengths δ, in hours. The default is up to ten, from one time step to 30 days.
    alpha
        The thresholds α, from 0 to 1. The default is 0.05 to 0.5 in steps of 0.05.
    n
        For the threshold "demand": how many sites share it. The default is all of the data set's.
    quota
        For the threshold "demand": exact quotas, whose sum stands in for `n`.

    Returns
    -------
    xarray.DataArray
        Γ, from 0 to 1, delta by alpha.

    Examples
    --------
    >>> data = critwin.load("europe")
    >>> critwin.sensitivity(data, delta=[24, 72], alpha=[0.1, 0.2], beta=0.5, region="wind").to_pandas().round(3)
    alpha    0.1    0.2
    delta
    24.0   0.093  0.378
    72.0   0.020  0.279
    """
    fleet = _fleet(locals(), _SWEEP_SETTINGS)
    deltas = fleet.sweep_deltas() if delta is None else list(map(as_hours, as_list(delta)))
    alphas, share = list(map(as_alpha, as_list(alpha))), fleet.study.settings.beta
    if not (deltas and alphas):
        raise InputError("Give at least one delta and one alpha.")
    with showing(progress, _COUNTING) as report:
        gammas = [[curve.gamma(share) for curve in row] for row in fleet.sweep(deltas, alphas, report)]
    coords = {
        "delta": list(map(float, deltas)),
        "alpha": list(map(float, alphas)),
        "windows_left_out": ("delta", [fleet.at(delta=hours).windows.left_out for hours in deltas]),
    }
    about = attributes("sensitivity", Caption(fleet.study, _SWEEP_SETTINGS, _named(fleet, sites)))
    return xr.DataArray(gammas, coords, ("delta", "alpha"), "gamma", {"beta": float(share)} | about)


def _fleet(arguments: Mapping[str, Any], reads: tuple[str, ...]) -> Fleet:
    study, sites = study_from(arguments, reads), arguments["sites"]
    if sites is None:
        return Fleet.of_region(study, study.settings.region)
    return Fleet.of_sites(study.at(region="all"), site_ids(sites))


def _named(fleet: Fleet, sites: SiteIds | None) -> str:
    """For a caption, where no region says which sites they are."""
    return "" if sites is None else f"at {listing(fleet.study.data.sites.index[fleet.sites])}"


def _fleet_attributes(function: str, fleet: Fleet, sites: SiteIds | None) -> dict[Any, Any]:
    study = fleet.study
    about = attributes(function, Caption(study, FLEET_SETTINGS, _named(fleet, sites), fleet.windows))
    if sites is None:
        about["colour"] = colours_of(study)[study.settings.region]
    else:
        about |= {"colour": MIN_GAMMA, "sites": list(study.data.sites.index[fleet.sites])}
    return _counts(study, fleet.windows, fleet_notice(fleet, "these sites")) | about


def _counts(study: Study, windows: Windows, notice: str) -> dict[Any, Any]:
    return {
        "delta": float(study.settings.delta),
        "alpha": float(study.settings.alpha),
        "windows": windows.count,
        "windows_left_out": windows.left_out,
        "note": left_out_note(study.data, windows),
        "notice": notice,
    }
