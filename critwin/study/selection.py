"""The data set that some settings leave: fewer sites, some years and months, and the user's own regions."""

from dataclasses import replace
from threading import Condition

import numpy as np
from cachetools import LRUCache, cached
from numpy.typing import NDArray

from critwin.dataset import Dataset
from critwin.dataset.site_runs import sites_in
from critwin.errors import InputError
from critwin.study.groups import Group
from critwin.study.periods import months_text, years_text
from critwin.study.settings import Settings
from critwin.support.values import listing

__all__ = ["listed_alphas", "narrowed", "threshold_columns"]


def narrowed(whole: Dataset, settings: Settings) -> Dataset:
    data = _without(whole, settings.drop) if settings.drop else whole
    if settings.years or settings.months or settings.group or settings.year_start != 1:
        return _viewed(whole, data, settings.years, settings.months, settings.year_start, settings.group)
    return data


def threshold_columns(data: Dataset) -> list[str]:
    """The columns of the site table that have a share for every site."""
    numbers = data.sites.drop(columns=["lat", "lon"]).select_dtypes("number")
    return [str(name) for name, column in numbers.items() if column.between(0, 1).all()]


def listed_alphas(data: Dataset, name: str) -> NDArray[np.float64]:
    usable = threshold_columns(data)
    if name in usable:
        return data.sites[name].to_numpy(np.float64)
    if name not in data.sites:
        remedy = (
            f"Choose {listing(usable)}" if usable else "Add one to the site table (--sites), with values from 0 to 1"
        )
        raise InputError(f"The site table has no column {name[:40]!r} for α. {remedy}.")
    column = data.sites[name]
    wrong = column.index[~column.between(0, 1)] if column.dtype.kind in "fiu" else column.index
    raise InputError(f"The column {name!r} needs a share from 0 to 1 at every site. Correct it for {listing(wrong)}.")


@cached(LRUCache(2), key=lambda data, sites: (data, data.sites_fingerprint, sites), condition=Condition())
def _without(data: Dataset, sites: tuple[str, ...]) -> Dataset:
    return data.without(sites)


@cached(LRUCache(16), key=lambda whole, *others: (whole, whole.sites_fingerprint, *others), condition=Condition())
def _viewed(
    whole: Dataset,
    data: Dataset,
    years: frozenset[int] | None,
    months: frozenset[int] | None,
    year_start: int,
    groups: tuple[Group, ...],
) -> Dataset:
    steps = np.ones(data.n_steps, bool)
    data = replace(data.during(steps), year_start=year_start)
    if years:
        if absent := years - set(data.days_by_year):
            raise InputError(
                f"The data has nothing in {years_text(absent, year_start)}. "
                f"Choose from {years_text(data.days_by_year)}."
            )
        steps &= np.isin(data.years, list(years))
    if months:
        in_months = data.time.month.isin(months)
        if not (steps & in_months).any():
            present = months_text(data.time.month[steps].unique())
            raise InputError(f"The data has nothing in {months_text(months)}. Choose from {present}.")
        steps &= in_months
    own: dict[str, NDArray[np.intp]] = {}
    for group in groups:
        if group.name.casefold() in map(str.casefold, [*whole.regions, *whole.groups, *own, "all sites"]):
            raise InputError(f"There is a region named {group.name!r} already. Choose another name.")
        own[group.name] = np.flatnonzero(data.sites.index.isin(whole.sites.index[sites_in(whole, group.runs)]))
        if len(own[group.name]) == 0:
            raise InputError(f"Every site of {group.name} is dropped. Remove the region, or bring its sites back.")
    return replace(data.during(steps), own_groups=own)
