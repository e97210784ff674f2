"""The public functions on demand, megawatts and money."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any, Unpack

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin import paper
from critwin.api.arguments import study_from
from critwin.api.keywords import (
    Changes,
    DemandTable,
    GivenAssumptions,
    GivenDemand,
    Groups,
    Limits,
    Numbers,
    Power,
    Quotas,
    SiteIds,
)
from critwin.api.public import public
from critwin.api.summaries import adequacy_summary, described_worth, interconnector_summary, plan_summary
from critwin.dataset import Dataset
from critwin.errors import InputError
from critwin.siting.result import SitingResult
from critwin.study.fleet_mw import adequacy_of, fleet_mw
from critwin.study.interconnector import Interconnector, interconnector_of
from critwin.study.kept_work import as_steps
from critwin.study.plans import plan_of
from critwin.study.settings import ADEQUACY_SETTINGS, INTERCONNECTOR_SETTINGS, PLAN_SETTINGS, WORTH_SETTINGS
from critwin.study.study import Study
from critwin.study.worth import Worth, worth_of
from critwin.support.progress import Progress, showing
from critwin.support.values import as_megawatts
from critwin.system.adequacy import Adequacy
from critwin.system.plan import Plan
from critwin.system.request import EXISTING_MW

__all__ = ["adequacy", "interconnector", "plan", "worth"]

_PLANNING = "Planning"


@public
def adequacy(
    data: Dataset,
    *,
    demand: GivenDemand | None = None,
    mw: Power | Mapping[str, float] | pd.Series | Plan = EXISTING_MW,
    delta: float = float(paper.GAMMA_DELTA),
    alpha: float = float(paper.ALPHA),
    eta_charge: float = 1.0,
    eta_discharge: float = 1.0,
    store_mw: Power | None = None,
    store_mwh: float | str | None = None,
    region: str = "all",
    years: Numbers | None = None,
    months: Numbers | None = None,
    year_start: int | str = 1,
    drop: SiteIds = (),
    group: Groups = (),
    **demand_options: Unpack[DemandTable],
) -> Adequacy:
    """How far a fleet meets the demand: unserved energy, the least store, and the windows that are critical.

    Parameters
    ----------
    mw
        The fleet: a column of the site table (by default "existing_mw"), one power for every site in MW or such as
        "1GW", MW by site id, or a plan.
    delta
        The window length δ, in hours. The default is 24.
    alpha
        A window is critical when its generation is at most this share of its demand. The default is 0.35.
    eta_charge
        The efficiency in, from 0.01 to 1 (the default), of the least store and of the store to try.

    Returns
    -------
    Adequacy
        Totals over the record, such as `unserved_mwh`, `hours_short` and `least_store_mwh`. `to_frame()` has every
        time step.

    Examples
    --------
    >>> fleet = critwin.adequacy(critwin.load("europe"), demand=500, mw=40)
    >>> fleet.hours_short, round(fleet.least_store_mwh)
    (4092.0, 40963)
    """
    study = study_from(locals(), set(ADEQUACY_SETTINGS) - {"mw"}, plan_region=region)
    if isinstance(mw, SitingResult):
        raise InputError("Chosen sites have no MW. Give each some, as in mw=dict.fromkeys(best.sites, 100).")
    if isinstance(mw, Plan | Mapping | pd.Series):
        study = study.at(fleet="plan") if isinstance(mw, Plan) else study.at(mw="")
        fleet = adequacy_of(study, _by_site(study, mw.mw if isinstance(mw, Plan) else dict(mw)))
    else:
        study = study.at(mw=str(mw))
        fleet = adequacy_of(study, fleet_mw(study))
    fleet.attrs.update(function="adequacy", study=study, summary=partial(adequacy_summary, study))
    return fleet


@public
def plan(
    data: Dataset,
    *,
    demand: GivenDemand | None = None,
    assumptions: GivenAssumptions | None = None,
    target: Power | None = None,
    max_mw: Power | None = None,
    region: str = "all",
    assume: Changes = (),
    budget: float | str | None = None,
    limit: Limits = (),
    density: float | None = None,
    exclude: SiteIds = (),
    years: Numbers | None = None,
    months: Numbers | None = None,
    year_start: int | str = 1,
    drop: SiteIds = (),
    group: Groups = (),
    progress: Progress | bool = True,
    **demand_options: Unpack[DemandTable],
) -> Plan:
    """The MW per site, store and backup that meet the demand at the least cost a year, with a bound that proves it.

    The model has one bus, one store and perfect foresight. Rules that clash raise `InputError`.

    Returns
    -------
    Plan
        The `cost` and its `lower_bound`, per year; `mw` by site; the `store`; `backup_mw`; and the tables `sites`,
        `dispatch` and `by_year`.

    Examples
    --------
    >>> plan = critwin.plan(critwin.load("europe"), demand="500MW", assume={"backup.fuel_cost": 120})
    >>> plan.status, round(plan.cost_per_mwh)
    ('optimal', 49)
    """
    study = study_from(locals(), PLAN_SETTINGS, plan_region=region)
    with showing(progress, _PLANNING) as report:
        found = plan_of(study, as_steps(report))
    found.attrs.update(function="plan", study=study, summary=partial(plan_summary, study))
    return found


@public
def worth(
    data: Dataset,
    n: int | None = None,
    *,
    delta: float,
    alpha: float,
    beta: float,
    assumptions: GivenAssumptions | None = None,
    assume: Changes = (),
    total: Power | None = None,
    target: Power | None = None,
    train: Numbers | None = None,
    region: str = "all",
    quota: Quotas | None = None,
    include: SiteIds = (),
    exclude: SiteIds = (),
    spacing: float | None = None,
    floor: float | None = None,
    method: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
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
    progress: Progress | bool = True,
    **demand_options: Unpack[DemandTable],
) -> Worth:
    """What complementarity is worth: the highest-yield sites, the lowest-Γ sites and the least-cost mix, at equal MW.

    Each is given the store and backup that suit it best, and is judged on held-out years where there are any.

    Parameters
    ----------
    total
        The MW of each of the three, or such as "50GW". By default the highest-yield sites generate about 1.5 times
        the demand.
    target
        Stands in for `total`.

    Returns
    -------
    Worth
        `highest_yield`, `min_gamma` and `least_cost`, each with its `mw` by site, and its `cost` and backup energy
        per year.

    Examples
    --------
    >>> data = critwin.load("europe")
    >>> three = critwin.worth(data, 3, delta=24, alpha=0.2, beta=1, region="wind", demand=500, method="exact")
    >>> three.to_frame().cost.idxmin()
    'least_cost'
    """
    study = study_from(locals(), WORTH_SETTINGS)
    with showing(progress, _PLANNING) as report:
        return described_worth(study, worth_of(study, as_steps(report)))


@public
def interconnector(
    data: Dataset,
    home: str = "",
    away: str = "",
    *,
    demand: GivenDemand | None = None,
    assumptions: GivenAssumptions | None = None,
    target: Power | None = None,
    max_mw: Power | None = None,
    assume: Changes = (),
    budget: float | str | None = None,
    limit: Limits = (),
    density: float | None = None,
    exclude: SiteIds = (),
    years: Numbers | None = None,
    months: Numbers | None = None,
    year_start: int | str = 1,
    drop: SiteIds = (),
    group: Groups = (),
    progress: Progress | bool = True,
    **demand_options: Unpack[DemandTable],
) -> Interconnector:
    """The cost per MW and year at which a link from a far region to the demand breaks even.

    Parameters
    ----------
    home
        The region of the demand. The default is the first.
    away
        The region that the link leads to. The default is the next.

    Returns
    -------
    Interconnector
        `break_even_per_mw_year`, and the cost a year without the link and with a free one.

    Examples
    --------
    >>> data = critwin.load("europe")
    >>> link = critwin.interconnector(data, "Western Europe", "North-east Europe", demand=500)
    >>> link.cost_with_free < link.cost_without
    True
    """
    study = study_from(locals(), INTERCONNECTOR_SETTINGS)
    with showing(progress, _PLANNING) as report:
        link = interconnector_of(study, as_steps(report))
    link.attrs.update(function="interconnector", summary=interconnector_summary(study, link))
    return link


def _by_site(study: Study, given: dict[Any, Any]) -> NDArray[np.float64]:
    data, mw = study.data, np.zeros(study.data.n_sites)
    given = {str(site): size for site, size in given.items() if str(site) not in study.settings.drop}
    mw[data.positions(given)] = [as_megawatts(size, f"The MW at {site}") for site, size in given.items()]
    return np.where(np.isin(np.arange(data.n_sites), data.region_sites(study.settings.plan_region)), mw, 0)
