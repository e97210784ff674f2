"""The public functions that write files."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Unpack

from critwin.api.arguments import checked_data, data_with_demand, setting_texts, with_assumptions
from critwin.api.keywords import (
    Changes,
    DemandTable,
    FilePath,
    GivenAssumptions,
    GivenDemand,
    Groups,
    Limits,
    Numbers,
    Power,
    Quotas,
    Shares,
    SiteIds,
)
from critwin.api.public import public
from critwin.dataset import Dataset
from critwin.errors import InputError
from critwin.export.networks import fleet_network, plan_network
from critwin.io.demo.europe import europe_id, is_europe
from critwin.io.files.opening import user_path
from critwin.io.store import write_stored
from critwin.io.store.targets import check_target
from critwin.report import check_format, report_file
from critwin.report.settings import link_settings, report_settings
from critwin.study.settings import REPORT_SETTINGS
from critwin.study.study import Study
from critwin.support.progress import Progress, showing
from critwin.support.safe_writing import write_bytes
from critwin.system.adequacy import Adequacy
from critwin.system.plan import Plan

__all__ = ["save", "to_pypsa", "write_report"]

_OTHER_FORMATS = (".csv", ".txt", ".xlsx", ".xls", ".json", ".parquet", ".zarr", ".pkl", ".zip", ".gz")


@public
def save(data: Dataset, path: FilePath) -> Path:
    """Store a data set as one NetCDF file, with its site table, demand and notes, for `load` to open at once.

    Parameters
    ----------
    path
        The file, such as "farms.nc". Only an earlier stored data set is replaced, and it stays whole until the new
        one is complete.

    Returns
    -------
    pathlib.Path
        The file.

    Examples
    --------
    >>> data = critwin.load("europe")
    >>> critwin.load(critwin.save(data, "copy.nc")).fingerprint == data.fingerprint
    True
    """
    data, target = checked_data(data), _file(path)
    if target.suffix.lower() in _OTHER_FORMATS:
        raise InputError(
            f"A stored data set is NetCDF, not {target.suffix}. Give a name that ends in .nc, or write a table from "
            "data.to_frame()."
        )
    check_target(target, "critwin.save")
    write_stored(data, target)
    return target


@public
def to_pypsa(result: Plan | Adequacy, path: FilePath) -> list[str]:
    """Write a plan or a fleet as a network that `pypsa.Network(path)` opens. This needs no PyPSA.

    Parameters
    ----------
    result
        From `plan` or `adequacy`.
    path
        The file, whose name must end in .nc.

    Returns
    -------
    list of str
        Notes on what the network does not hold as the result does.

    Examples
    --------
    >>> plan = critwin.plan(critwin.load("europe"), demand=500)
    >>> notes = critwin.to_pypsa(plan, "plan.nc")
    """
    if not isinstance(result, Plan | Adequacy):
        raise InputError(f"Expected the result of critwin.plan or critwin.adequacy, not a {type(result).__name__}.")
    if (target := _file(path)).suffix.lower() != ".nc":
        raise InputError("PyPSA tells a network's format by its name. Give one that ends in .nc.")
    network = plan_network(result) if isinstance(result, Plan) else fleet_network(result)
    write_bytes(target, network.content)
    return list(network.notes)


@public
def write_report(
    data: Dataset,
    path: FilePath,
    *,
    link: str = "",
    # Windows
    delta: float | None = None,
    alpha: float | None = None,
    beta: float | None = None,
    years: Numbers | None = None,
    months: Numbers | None = None,
    year_start: int | str | None = None,
    drop: SiteIds | None = None,
    group: Groups | None = None,
    measure: str | None = None,
    threshold: str | None = None,
    by: str | None = None,
    gaps: str | None = None,
    of: str | None = None,
    published: bool | None = None,
    # Choosing sites
    n: int | None = None,
    region: str | None = None,
    quota: Quotas | None = None,
    include: SiteIds | None = None,
    exclude: SiteIds | None = None,
    spacing: float | None = None,
    floor: float | None = None,
    method: str | None = None,
    time_limit: float | None = None,
    seed: int | None = None,
    alphas: Shares | None = None,
    train: Numbers | None = None,
    # Plans
    demand: GivenDemand | None = None,
    assumptions: GivenAssumptions | None = None,
    assume: Changes | None = None,
    plan_region: str | None = None,
    target: Power | None = None,
    budget: float | str | None = None,
    limit: Limits | None = None,
    max_mw: Power | None = None,
    density: float | None = None,
    total: Power | None = None,
    home: str | None = None,
    away: str | None = None,
    # Adequacy
    fleet: str | None = None,
    mw: Power | None = None,
    eta_charge: float | None = None,
    eta_discharge: float | None = None,
    store_mw: Power | None = None,
    store_mwh: float | str | None = None,
    progress: Progress | bool = True,
    **demand_options: Unpack[DemandTable],
) -> Path:
    """Write the whole study: curves, sites, events and, where there is a demand, adequacy and a plan.

    A setting that is None is the link's, or else as in the dashboard's first view of this data: usually δ = 24 h,
    α = 0.35, β = 0.8 and five sites from the first region.

    Parameters
    ----------
    path
        The file: .html for one page that needs no network, .pdf, or .zip for the figures and tables one by one.
        The last two need Chrome and the extra `report`.
    link
        A dashboard link to take the settings from. The data is always `data`.
    n
        How many sites to choose.
    region
        The region, technology or group to choose sites from, or "all".
    of
        Whose events to show: the "region" (the default), or the "yield" or "min-gamma" sites.
    published
        Whether to show the paper's figures beside those of data with its regions. The default is False.
    alphas
        The thresholds α at which the two sets of sites are compared. The default is the paper's five.
    plan_region
        The region, technology or group to keep the plan and the fleet to. The default is "all".
    total
        The MW of each set whose worth is compared, and of an even fleet. The default is `target`, or else what
        generates about 1.5 times the demand.
    home
        For the link between regions: that of the demand. The default is the first.
    away
        The region that the link leads to. The default is the next.
    fleet
        Whose adequacy to judge: the MW of `mw` ("table"), the same at every site ("even"), or the "plan". The default
        is "table" if the site table has "existing_mw" or `mw` is given, and else "even".
    mw
        The site table's column of MW (by default "existing_mw"), or one power for every site.

    Returns
    -------
    pathlib.Path
        The file.

    Examples
    --------
    >>> data = critwin.load("europe", country="Denmark").with_demand(None)
    >>> critwin.write_report(data, "denmark.html", n=2, alphas=[0.1], time_limit=0.2).name
    'denmark.html'
    """
    arguments = dict(locals())
    file = _file(path)
    kind, data = check_format(file.suffix.lower()[1:]), data_with_demand(arguments)
    given = setting_texts({name: arguments[name] for name in REPORT_SETTINGS if arguments[name] is not None})
    given["data"] = [europe_id() if is_europe(data) else ""]
    linked = link_settings(link)
    if demand is not None:
        linked.pop("demand", None)
    study = Study(data, with_assumptions(report_settings(data, linked, given), assumptions))
    with showing(progress, "Writing the report") as report:
        write_bytes(file, report_file(study, kind, report))
    return file


def _file(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected a file's path, not a {type(path).__name__}.")
    return user_path(path)
