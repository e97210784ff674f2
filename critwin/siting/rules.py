"""Which sets of sites a request allows, in the arrays that the methods work on, naming any rule that cannot be met."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from critwin.dataset import ALL, Dataset
from critwin.dataset.site_runs import sites_in
from critwin.errors import InputError
from critwin.geo.outlines import EARTH_RADIUS_KM, distance_km
from critwin.siting.common_steps import at_common_steps
from critwin.siting.request import Request
from critwin.support.kernels import kernel
from critwin.support.values import counted, listing, plain

__all__ = ["ROUNDING_ERROR", "Choice", "Constraints", "RuleArrays", "clash", "constraints_for"]

Choice = NDArray[np.intp]
"""Chosen candidates, by their position among the candidates."""

_ROUNDING = 1e-9  # So that a set whose mean equals the floor meets it, in whatever order it is summed.
ROUNDING_ERROR = 1e-12
"""What a proof allows in a set's favour. `Constraints.allows` has the last word, and may round otherwise."""

Sites = NDArray[np.intp]
"""Positions in the data set."""


class RuleArrays(NamedTuple):
    """The fields of `Constraints` that the kernels and the solver take."""

    group: NDArray[np.intp]
    least: NDArray[np.intp]
    most: NDArray[np.intp]
    yields: NDArray[np.float64]
    least_total: float
    points: NDArray[np.float64]
    too_close: float

    @classmethod
    def blank(cls, n_sites: int) -> "RuleArrays":
        """Of the right types, for compiling kernels."""
        zeros = np.zeros(n_sites, np.intp)
        return cls(zeros, zeros, zeros, np.zeros(n_sites), 0.0, np.zeros((n_sites, 3)), 0.0)


@dataclass(frozen=True, eq=False)
class Constraints:
    """A choice is `n` candidates. Sites that are ruled out, or too close to a required one, are no candidates."""

    request: Request
    n: int
    candidates: NDArray[np.intp]
    """Site positions in the data set, increasing."""
    yields: NDArray[np.float64]
    """Each candidate's mean capacity factor, over the steps at which all the sites on offer have values."""
    required: NDArray[np.bool_]
    group: NDArray[np.intp]
    """Each candidate's group: one per region with a quota, and a last for all the others."""
    least: NDArray[np.intp]
    """By group. Never under the group's required candidates."""
    most: NDArray[np.intp]
    """By group. Never over the group's size."""
    points: NDArray[np.float64]
    """Candidate by x, y, z on the unit sphere."""
    too_close: float
    """Two candidates clash if the squared distance between their points is under this; 0 without a spacing."""

    @property
    def least_total(self) -> float:
        """The least sum of the chosen candidates' `yields`."""
        return self.n * float(self.request.floor or 0) - _ROUNDING

    def arrays(self, sites: Choice | slice) -> RuleArrays:
        """For these candidates."""
        group, yields, points = self.group[sites], self.yields[sites], self.points[sites]
        return RuleArrays(group, self.least, self.most, yields, self.least_total, points, float(self.too_close))

    def clashes(self, candidate: int, others: Choice) -> NDArray[np.bool_]:
        """Whether each of `others` is too close to `candidate`, which never clashes with itself."""
        distances = ((self.points[others] - self.points[candidate]) ** 2).sum(axis=1)
        return (distances < self.too_close) & (others != candidate)

    def allows(self, choice: Choice) -> bool:
        taken = np.bincount(self.group[choice], minlength=len(self.least))
        return bool(
            len(np.unique(choice)) == len(choice) == self.n
            and self.required[choice].sum() == self.required.sum()
            and ((self.least <= taken) & (taken <= self.most)).all()
            and self.yields[choice].sum() >= self.least_total
            and not (self.too_close and any(self.clashes(candidate, choice).any() for candidate in choice))
        )


@kernel
def clash(points: NDArray[np.float64], too_close: float, site: int, other: int) -> bool:
    """`Constraints.clashes` for one pair, inside a kernel."""
    x, y, z = points[site, 0] - points[other, 0], points[site, 1] - points[other, 1], points[site, 2] - points[other, 2]
    return x * x + y * y + z * z < too_close


def constraints_for(data: Dataset, request: Request) -> Constraints:
    """The floor, and the spacing among new sites, take a search to check: `highest_yield` does that."""
    n = _site_count(request)
    pool = data.region_sites(request.region)
    place = "the data set" if request.region == ALL else request.region
    if n > len(pool):
        raise InputError(f"Cannot choose {n:,} sites: {place} has only {len(pool):,}. Ask for {len(pool):,} or fewer.")
    required, excluded = sites_in(data, request.include), sites_in(data, request.exclude)
    _check_required(data, request, n, required, excluded)
    candidates = np.sort(pool[~np.isin(pool, excluded)])
    points, too_close = _spacing(data, request, candidates)
    candidates = _clear_of_required(data, request, candidates, required, points, too_close)
    if n > len(candidates):
        why = " or too close to one that must be in" if too_close and len(required) else ""
        raise InputError(
            f"Cannot choose {n:,} sites: without those that are ruled out{why}, {place} has only "
            f"{len(candidates):,}. Ask for fewer, or free some."
        )
    group, least, most = _groups(data, request, n, candidates, required)
    candidates = candidates[most[group[candidates]] > 0] if request.n is None else candidates
    yields = at_common_steps(data, request).mean_capacity_factors[candidates]
    is_required = np.isin(candidates, required)
    return Constraints(
        replace(request, n=n),
        n,
        candidates,
        yields,
        is_required,
        group[candidates],
        least,
        most,
        points[candidates],
        too_close,
    )


def _site_count(request: Request) -> int:
    if request.n is not None:
        return request.n
    if any(quota.relation != "=" for quota in request.quotas):
        raise InputError("With an at-least or at-most quota, also say how many sites to choose in all (-n 5).")
    if not any(quota.count for quota in request.quotas):
        raise InputError("Say how many sites to choose: give n (-n 5) or a quota per region.")
    return sum(quota.count for quota in request.quotas)


def _check_required(data: Dataset, request: Request, n: int, required: Sites, excluded: Sites) -> None:
    ids = data.sites.index
    if len(both := np.intersect1d(required, excluded)):
        raise InputError(f"{listing(ids[both])} cannot both be in and be ruled out. Take it off one list.")
    if len(outside := np.unique(required[~np.isin(required, data.region_sites(request.region))])):
        raise InputError(f"{listing(ids[outside])} must be in, but not from {request.region}. Choose from all sites.")
    if len(required) > n:
        raise InputError(f"{len(required):,} sites must be in, but only {n:,} can be chosen. Ask for more sites.")


def _spacing(data: Dataset, request: Request, candidates: Sites) -> tuple[NDArray[np.float64], float]:
    if not request.spacing_km:
        return np.zeros((data.n_sites, 3)), 0.0
    lat, lon = np.radians(data.sites[["lat", "lon"]].to_numpy(float)).T
    if len(unplaced := candidates[np.isnan(lat + lon)[candidates]]):
        raise InputError(
            f"A minimum spacing needs coordinates, and there are none for {listing(data.sites.index[unplaced], 4)}. "
            "Give lat and lon in a site table, or leave the spacing out."
        )
    points = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    angle = float(request.spacing_km) / EARTH_RADIUS_KM
    return points, (2 * math.sin(angle / 2)) ** 2 if angle <= math.pi else math.inf


def _clear_of_required(
    data: Dataset, request: Request, candidates: Sites, required: Sites, points: NDArray[np.float64], too_close: float
) -> Sites:
    if not request.spacing_km:
        return candidates
    for site in required:
        near = (((points[candidates] - points[site]) ** 2).sum(axis=1) < too_close) & (candidates != site)
        if len(others := np.intersect1d(candidates[near], required)):
            pair = data.sites.iloc[[site, others[0]]]
            km = float(distance_km(*pair[["lat", "lon"]].to_numpy(float).ravel()))
            raise InputError(
                f"{listing(pair.index)} must both be in, but are {km:,.1f} km apart, under the minimum spacing of "
                f"{plain(request.spacing_km)} km. Lower the spacing, or free one of them."
            )
        candidates = candidates[~near]
    return candidates


def _groups(data: Dataset, request: Request, n: int, candidates: Sites, required: Sites) -> tuple[Sites, Sites, Sites]:
    """Each site's group, and each group's least and most sites."""
    regions = list(dict.fromkeys(quota.region for quota in request.quotas))
    group = np.full(data.n_sites, len(regions))
    for number, region in enumerate(regions):
        sites = data.region_sites(region)
        if region == ALL or (group[sites] < number).any():
            raise InputError(f"The quota for {region} overlaps another. Give quotas to regions that share no site.")
        group[sites] = number
    held, offered = (np.bincount(group[sites], minlength=len(regions) + 1) for sites in (required, candidates))
    least, most = held.copy(), np.minimum(offered, n)
    for quota in request.quotas:
        number = regions.index(quota.region)
        if quota.relation != "<=":
            if quota.count > offered[number]:
                raise InputError(
                    f"The quota {quota} cannot be met: {quota.region} offers "
                    f"{counted(offered[number], 'site')}. Lower it."
                )
            least[number] = max(least[number], quota.count)
        if quota.relation != ">=":
            if quota.count < held[number]:
                raise InputError(
                    f"The quota {quota} cannot be met: {counted(held[number], 'site')} there must be in. Raise it."
                )
            most[number] = min(most[number], quota.count)
    quotas = listing(map(str, request.quotas))
    if least.sum() > n:
        also = ", with the sites that must be in," if len(required) else ""
        raise InputError(
            f"The quotas {quotas}{also} take {least.sum():,} sites, but only {n:,} can be chosen. "
            "Lower them, or ask for more."
        )
    if (least > most).any():
        raise InputError(f"The quotas {quotas} contradict each other. Change one.")
    if most.sum() < n:
        raise InputError(
            f"The quotas {quotas} allow only {most.sum():,} of the {n:,} sites. Raise them, or ask for fewer."
        )
    return group, least, most
