"""What a MW costs at each site, and how much of its output arrives."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.dataset import Dataset
from critwin.dataset.technologies import shore_named, technology_named
from critwin.errors import InputError
from critwin.support.values import counted, listing
from critwin.system.assumptions import CONNECTION, LOSS, SITE_COST, Assumptions
from critwin.system.site_numbers import site_numbers

__all__ = ["SiteCosts", "cost_keys", "site_costs", "technologies_written"]


@dataclass(frozen=True, eq=False)
class SiteCosts:
    """Costs are per MW and year."""

    build: NDArray[np.float64]
    connection: NDArray[np.float64]
    loss: NDArray[np.float64]
    keys: tuple[str, ...]
    """The assumptions that `build` was taken from."""
    notes: tuple[str, ...]


def site_costs(
    data: Dataset, sites: NDArray[np.intp], can_grow: NDArray[np.bool_], assumptions: Assumptions
) -> SiteCosts:
    """The site table's values, and else the assumptions'. A site that cannot grow needs no cost, and has NaN."""
    build, written = site_numbers(data, SITE_COST)[sites], technologies_written(data)[sites]
    values, keys, notes = assumptions.defaults | assumptions.own, [], []
    for technology in pd.unique(written[np.isnan(build)]):
        members = np.isnan(build) & (written == technology)
        wanted = cost_keys(technology)
        found = [key for key in wanted if key in values]
        if found:
            build[members] = values[found[0]]
        if not (growing := members & can_grow).any():
            continue
        if not found:
            kind = f"the technology {technology[:40]!r}" if technology else "sites without a technology"
            raise InputError(
                f"There is no cost for {kind} ({listing(data.sites.index[sites[growing]], 3)}). Give the assumptions "
                f"{' or '.join(wanted)}, or the site table a column {SITE_COST}."
            )
        keys.append(found[0])
        if not technology and not _is_from_wind_speeds(data):
            untold = counted(int(growing.sum()), "site")
            notes.append(f"Costed as wind, for want of a technology in the site table: {untold}.")
    if unused := [key for key in assumptions.own if key.startswith(SITE_COST) and key not in keys]:
        notes.append(f"No site that can grow takes its cost from {listing(unused)}.")
    connection = _by_site(data, site_numbers(data, CONNECTION), assumptions.table(CONNECTION))
    loss = _by_site(data, site_numbers(data, LOSS, below=1), assumptions.table(LOSS))
    return SiteCosts(build, connection[sites], loss[sites], tuple(dict.fromkeys(keys)), tuple(notes))


def technologies_written(data: Dataset) -> NDArray[np.object_]:
    """Each site's, in lower case; empty if it has none."""
    if "technology" not in data.sites:
        return np.full(data.n_sites, "", object)
    return data.sites["technology"].astype(object).fillna("").map(str).str.strip().str.lower().to_numpy(object)


def cost_keys(technology: str) -> list[str]:
    """The assumptions that can give a technology's cost, the narrowest first."""
    names = [technology, shore_named(technology), technology_named(technology)] if technology else ["wind"]
    return [f"{SITE_COST}.{name}" for name in dict.fromkeys(names) if name]


def _is_from_wind_speeds(data: Dataset) -> bool:
    curves = data.provenance.details.get("power_curves", [])
    return sum(curve.get("sites", 0) for curve in curves) >= data.n_sites


def _by_site(data: Dataset, listed: NDArray[np.float64], by_region: dict[str, float]) -> NDArray[np.float64]:
    """A site's own value, else that of the smallest region that it is in, else 0."""
    values = np.zeros(data.n_sites)
    for region in sorted(by_region, key=lambda region: -len(data.region_sites(region))):
        values[data.region_sites(region)] = by_region[region]
    return np.where(np.isnan(listed), values, listed)
