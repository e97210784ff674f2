"""The public functions on demand, megawatts and money."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypedDict, Unpack

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin import paper
from critwin.api.arguments import study_from
from critwin.api.windows import SitingOptions
from critwin.dataset import Dataset
from critwin.errors import InputError
from critwin.export.networks import fleet_network, plan_network
from critwin.io.loading import load
from critwin.study.fleet_mw import adequacy_of, fleet_mw
from critwin.study.interconnector import Interconnector, interconnector_of
from critwin.study.kept_work import as_steps
from critwin.study.plans import plan_of
from critwin.study.settings import ADEQUACY_SETTINGS, INTERCONNECTOR_SETTINGS, PLAN_SETTINGS, WORTH_SETTINGS
from critwin.study.study import Study
from critwin.study.worth import Worth, worth_of
from critwin.support.progress import Progress, silent
from critwin.support.safe_writing import write_bytes
from critwin.support.values import as_megawatts
from critwin.system.adequacy import Adequacy
from critwin.system.assumptions import replacing_defaults
from critwin.system.plan import Plan
from critwin.system.request import EXISTING_MW

__all__ = ["adequacy", "interconnector", "plan", "to_pypsa", "worth"]

Power = float | str
"""In MW, or a text such as "50GW"."""
GivenAssumptions = Mapping[str, Any] | str | os.PathLike[str] | None


class PeriodOptions(TypedDict, total=False):
    drop: Iterable[str]
    years: Iterable[int] | str | None
    months: Iterable[int] | str | None
    year_start: int | str
    group: Mapping[str, Iterable[str]]


class PlanOptions(PeriodOptions, total=False):
    assume: Mapping[str, float | str] | Iterable[str]
    """Changes to single assumptions, such as {"backup.fuel_cost": 120, "store": "off"}."""
    budget: float | str | None
    """The most a year for all that is built. Fuel and lost load are extra."""
    limit: Mapping[str, Power] | Iterable[str]
    """On regions' totals, such as {"France": "<=40GW", "solar": ">=5GW"}."""
    density: float | None
    """What a grid's cells hold, in MW/km²."""
    exclude: Iterable[str]
    """Sites at which nothing more is built."""


class WorthOptions(SitingOptions, total=False):
    assume: Mapping[str, float | str] | Iterable[str]
    train: Iterable[int] | str | None
    """The years to choose on (default: the first half)."""


def adequacy(
    data: Dataset,
    *,
    demand: Any = None,
    mw: Power | Mapping[str, float] | pd.Series | Plan = EXISTING_MW,
    delta: float = float(paper.GAMMA_DELTA),
    alpha: float = float(paper.ALPHA),
    eta_charge: float = 1.0,
    eta_discharge: float = 1.0,
    store_mw: Power | None = None,
    store_mwh: float | str | None = None,
    region: str = "all",
    **options: Unpack[PeriodOptions],
) -> Adequacy:
    """How far a fleet meets the demand: unserved energy, the least store, and the windows that are critical.

    `demand` is as for `load`, and defaults to the data set's. `mw` is a column of the site table, a power for every
    site, MW by site id, or a plan. A window of `delta` hours is critical when its generation is at most `alpha` times
    its demand. `store_mwh` and `store_mw` give a store to try; the efficiencies also apply to the least store.
    """
    store = {"eta_charge": eta_charge, "eta_discharge": eta_discharge, "store_mw": store_mw, "store_mwh": store_mwh}
    values = {"delta": delta, "alpha": alpha, "plan_region": region, **store, **options}
    study = _study(data, demand, None, ADEQUACY_SETTINGS, values)
    if isinstance(mw, Plan | Mapping | pd.Series):
        return adequacy_of(study, _by_site(study, mw.mw if isinstance(mw, Plan) else dict(mw)))
    return adequacy_of(study, fleet_mw(study.at(mw=str(mw))))


def plan(
    data: Dataset,
    *,
    demand: Any = None,
    assumptions: GivenAssumptions = None,
    target: Power | None = None,
    max_mw: Power | None = None,
    region: str = "all",
    progress: Progress = silent,
    **options: Unpack[PlanOptions],
) -> Plan:
    """The MW per site, store and backup that meet the demand at the least cost a year, with a bound that proves it.

    The model has one bus, one store and perfect foresight. `demand` is as for `load`, and defaults to the data set's.
    `assumptions` is a TOML file or a dictionary, and replaces the illustrative defaults whole. `target` fixes the
    sites' total. `max_mw` limits each site that has no limit in the site table. Rules that clash raise `InputError`.
    """
    values = {"target": target, "max_mw": max_mw, "plan_region": region, **options}
    return plan_of(_study(data, demand, assumptions, PLAN_SETTINGS, values), as_steps(progress))


def worth(
    data: Dataset,
    n: int | None = None,
    *,
    delta: float,
    alpha: float,
    beta: float,
    assumptions: GivenAssumptions = None,
    target: Power | None = None,
    progress: Progress = silent,
    **options: Unpack[WorthOptions],
) -> Worth:
    """The `n` highest-yield sites, the `n` min-Γ sites and the least-cost mix, each with `target` MW in all.

    Each has its backup energy, least store and cost, on held-out years where there are any. Without `target`, the
    highest-yield sites generate about 1.5 times the demand.
    """
    values = {"n": n, "delta": delta, "alpha": alpha, "beta": beta, "target": target, **options}
    return worth_of(_study(data, values.pop("demand", None), assumptions, WORTH_SETTINGS, values), as_steps(progress))


def interconnector(
    data: Dataset,
    home: str = "",
    away: str = "",
    *,
    demand: Any = None,
    assumptions: GivenAssumptions = None,
    target: Power | None = None,
    max_mw: Power | None = None,
    progress: Progress = silent,
    **options: Unpack[PlanOptions],
) -> Interconnector:
    """The cost per MW and year at which a link from the region `away` to a demand in `home` breaks even.

    The regions default to the first two. The other arguments are those of `plan`.
    """
    values = {"home": home, "away": away, "target": target, "max_mw": max_mw, **options}
    return interconnector_of(_study(data, demand, assumptions, INTERCONNECTOR_SETTINGS, values), as_steps(progress))


def to_pypsa(result: Plan | Adequacy, path: str | os.PathLike[str]) -> list[str]:
    """Write a plan or a fleet as a NetCDF file that `pypsa.Network(path)` opens. Gives the notes on it."""
    if not isinstance(result, Plan | Adequacy):
        raise InputError(f"Expected the result of critwin.plan or critwin.adequacy, not a {type(result).__name__}.")
    if Path(path).suffix.lower() != ".nc":
        raise InputError("PyPSA tells a network's format by its name. Give one that ends in .nc.")
    network = plan_network(result) if isinstance(result, Plan) else fleet_network(result)
    write_bytes(Path(path).expanduser(), network.content)
    return list(network.notes)


def _study(
    data: Any, demand: Any, assumptions: GivenAssumptions, known: Iterable[str], values: dict[str, Any]
) -> Study:
    if demand is not None and isinstance(data, Dataset):
        data = load(data, demand=demand)
    study = study_from(data, known, **values)
    if assumptions is None:
        return study
    return study.at(assume=(*replacing_defaults(assumptions), *study.settings.assume))


def _by_site(study: Study, given: dict[Any, Any]) -> NDArray[np.float64]:
    data, mw = study.data, np.zeros(study.data.n_sites)
    given = {str(site): size for site, size in given.items() if str(site) not in study.settings.drop}
    mw[data.positions(given)] = [as_megawatts(size, f"The MW at {site}") for site, size in given.items()]
    return np.where(np.isin(np.arange(data.n_sites), data.region_sites(study.settings.plan_region)), mw, 0)
