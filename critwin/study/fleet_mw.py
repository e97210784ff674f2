"""The MW at each site whose adequacy a study asks about."""

import re

import numpy as np
from numpy.typing import NDArray

from critwin.dataset import Dataset, Demand
from critwin.errors import InputError
from critwin.study.study import Study
from critwin.support.values import as_megawatts, listing
from critwin.system.adequacy import Adequacy, GivenStore
from critwin.system.plan import Plan
from critwin.system.site_numbers import column_named, site_numbers

__all__ = ["USUAL_SUPPLY", "adequacy_of", "fleet_mw", "mw_columns", "usual_total"]

USUAL_SUPPLY = 1.5
"""Without a given total, sites generate about so many times the demand, so that a store has a surplus to fill on."""


def adequacy_of(study: Study, mw: NDArray[np.float64]) -> Adequacy:
    settings = study.settings
    store = GivenStore(settings.store_mw, settings.store_mwh, settings.eta_charge, settings.eta_discharge)
    return Adequacy.of(study.data, study.demand, mw, settings.delta, settings.alpha, store)


def fleet_mw(study: Study, plan: Plan | None = None) -> NDArray[np.float64]:
    """For every site of the data. The fleet `plan` needs the study's plan."""
    data, settings = study.data, study.settings
    mw, sites = np.zeros(data.n_sites), data.region_sites(settings.plan_region)
    if plan:
        mw[plan.problem.record.sites] = plan.total_mw
    elif settings.fleet == "even":
        total = usual_total(data, study.demand, data.mean_capacity_factor(sites))
        mw[sites] = (total if settings.target is None else settings.target) / len(sites)
    else:
        mw[sites] = _listed_mw(data, settings.mw)[sites]
    return mw


def usual_total(data: Dataset, demand: Demand, capacity_factor: float) -> float:
    """The MW, to two digits, with which sites of this mean capacity factor generate `USUAL_SUPPLY` times the demand."""
    known = demand.mw[data.counted & np.isfinite(demand.mw)]
    if not (known.any() and capacity_factor > 0):
        raise InputError("There is no demand or no output in this period. Choose another.")
    return float(f"{USUAL_SUPPLY * known.mean() / capacity_factor:.2g}")


def mw_columns(data: Dataset) -> list[str]:
    """The columns of the site table that are named as megawatts."""
    numbers = data.sites.select_dtypes("number")
    return [name for name in map(str, numbers) if re.search(r"(?i)(?<![a-z])mw\W*$", name) and "cost" not in name]


def _listed_mw(data: Dataset, source: str) -> NDArray[np.float64]:
    """`source` is a column, or a power for every site."""
    if column_named(data, source) is not None:
        if source.lower().endswith("_kw"):
            return np.nan_to_num(site_numbers(data, source)) / 1000
        return np.nan_to_num(site_numbers(data, source))
    if re.match(r"\s*[-.\d]", source):
        return np.full(data.n_sites, as_megawatts(source, "The MW at each site (--mw)"))
    others = f"choose {listing(mw_columns(data))}" if mw_columns(data) else "add it to the site table (--sites)"
    raise InputError(
        f"The site table has no column {source[:40]!r} for the fleet’s MW. Either {others}, or give every site the "
        "same, as in --mw 100MW."
    )
