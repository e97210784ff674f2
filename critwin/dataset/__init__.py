"""Capacity factors of many sites over time, with their regions, gaps and provenance."""

from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xxhash
from numpy.typing import ArrayLike, NDArray

from critwin.dataset.demand import Demand
from critwin.dataset.presenting import as_xarray, summary_of
from critwin.dataset.site_labels import ALL, SiteLabels
from critwin.errors import InputError
from critwin.support.memory_maps import release
from critwin.support.watched_files import reading

if TYPE_CHECKING:
    import xarray as xr

__all__ = [
    "ALL",
    "FULL_OUTPUT",
    "MISSING",
    "Dataset",
    "Demand",
    "Provenance",
    "row_blocks",
    "runs",
    "runs_covering",
    "site_index",
    "site_table",
    "sites_key",
    "to_levels",
]

FULL_OUTPUT = 50_000
"""The stored level of a capacity factor of 1. Four decimals are whole levels, so their sums are exact."""
MISSING = 65_535
"""The stored level of a step without data."""

_BLOCK_VALUES = 4_000_000
_ROWS_IN_32_BITS = 2**16
_PASSES_TO_COPY = 8


def to_levels(capacity_factors: ArrayLike) -> NDArray[np.uint16]:
    """Capacity factors as stored levels; NaN becomes `MISSING`."""
    scaled = np.clip(np.rint(np.asarray(capacity_factors) * float(FULL_OUTPUT)), 0, MISSING - 1)
    return np.where(np.isnan(scaled), MISSING, scaled).astype(np.uint16, order="C")


def row_blocks(n_steps: int, n_sites: int) -> Iterator[slice]:
    """Runs of time steps small enough to work on at once, whatever the size of the whole."""
    rows = max(1, _BLOCK_VALUES // n_sites)
    return (slice(start, min(start + rows, n_steps)) for start in range(0, n_steps, rows))


def runs(flags: NDArray[np.bool_]) -> NDArray[np.intp]:
    """A row for each run of set flags: its first position, and the one after its last."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def runs_covering(starts: NDArray[np.int64], stops: NDArray[np.int64], size: int) -> NDArray[np.int64]:
    """For each of `size` positions, how many of the runs hold it. A stop is the position after a run's last."""
    changes = np.bincount(starts, minlength=size + 1) - np.bincount(stops, minlength=size + 1)
    return np.cumsum(changes[:-1])


def sites_key(sites: NDArray[np.intp]) -> bytes:
    """Stands for these positions in a cache's key."""
    return xxhash.xxh3_128_digest(sites.tobytes())


def site_index(ids: Iterable[str]) -> pd.Index:
    """As `Dataset.sites` has it."""
    return pd.Index(list(ids), name="site", dtype="str")


def site_table(ids: Iterable[str], **columns: Any) -> pd.DataFrame:
    """A table of sites with every column that `Dataset.sites` must have, and any others given."""
    index = site_index(ids)
    return pd.DataFrame({"name": index, "region": "", "lat": np.nan, "lon": np.nan} | columns, index=index)


@dataclass(frozen=True)
class Provenance:
    """Where a data set came from and what was done to it."""

    name: str
    origin: str
    """A few words for the header and for captions."""
    synthetic: bool = False
    notes: tuple[str, ...] = ()
    """Everything that was assumed or altered on the way in, one sentence each."""
    mean_wind_speed: float | None = None
    """In m/s at the source's height, before any gap was bridged."""
    height_m: float | None = None
    """The source's height above ground, where all sites share one."""
    details: dict[str, Any] = field(default_factory=dict)
    """Sources and conversion settings, as plain JSON values."""
    readings: dict[str, dict[str, str]] = field(default_factory=dict, compare=False)
    """How each table was read, in words, by its file's name. This is not stored."""

    @property
    def label(self) -> str:
        """The origin, never without the word "synthetic" if it is."""
        is_unsaid = self.synthetic and "synthetic" not in self.origin.lower()
        return f"Synthetic: {self.origin}" if is_unsaid else self.origin


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """Capacity factors of `n_sites` sites at `n_steps` times. Make one with `critwin.load`."""

    levels: NDArray[np.uint16]
    """Time by site, C-ordered, in units of 1 / `FULL_OUTPUT`."""
    time: pd.DatetimeIndex
    """UTC without a zone, increasing. Neighbours more than `step` apart mark a break."""
    step: pd.Timedelta
    sites: pd.DataFrame
    """By site id: `name`, `region` (empty for none), `lat` and `lon` (NaN if unknown), and any others.

    Its cells and columns may be edited, and later results follow. Its rows must stay in their places.
    """
    provenance: Provenance
    part_of: "tuple[Dataset, NDArray[np.bool_]] | None" = None
    """Where only some steps count: the whole, whose values this shares, and which steps. See `during`."""
    own_groups: dict[str, NDArray[np.intp]] = field(default_factory=dict)
    """The site positions of the user's own regions."""
    year_start: int = 1
    """The month in which a year starts."""
    follows_edits: bool = True
    """Whether `sites` is looked at for edits. A server turns it off: nobody makes any, and looking takes time."""
    demand: Demand | None = None
    """Its notes are among the provenance's. See `with_demand`."""

    def __post_init__(self) -> None:
        vars(self).update(_first_ids=self.sites.index, _labels=None, _twin=None)

    def __repr__(self) -> str:
        kind = ", synthetic" if self.provenance.synthetic else ""
        size = f"{self.n_sites} {'site' if self.n_sites == 1 else 'sites'} x {self.n_steps} steps"
        return f"<Dataset {self.provenance.name!r}: {size}{kind}>"

    def _repr_html_(self) -> str:
        return summary_of(self).html()

    def to_frame(self) -> pd.DataFrame:
        """The capacity factors, from 0 to 1: a row per time (UTC) and a column per site, with NaN for a gap.

        This copies them into memory, at 8 bytes a value.

        >>> critwin.load("europe").to_frame().shape
        (8760, 68)
        """
        frame = pd.DataFrame(self.capacity_factors(), self.time.rename("time"), self.sites.index, copy=False)
        frame.attrs = {"origin": self.provenance.label, "synthetic": self.provenance.synthetic}
        return frame

    def to_xarray(self) -> "xr.Dataset":
        """`capacity_factor(time, site)` as in `to_frame`, the site table as coordinates, and any `demand` in MW.

        >>> values = critwin.load("europe").to_xarray().capacity_factor
        >>> values.groupby("technology").mean(...).to_pandas().round(2).to_dict()
        {'solar': 0.12, 'wind': 0.3}
        """
        return as_xarray(self)

    def capacity_factors(self) -> NDArray[np.float64]:
        """The values of `to_frame`, as an array."""
        self._current_labels()  # Refuses rows that were moved.
        values = np.empty(self.levels.shape)
        for rows, block in self.blocks():
            values[rows] = np.where(block == MISSING, np.nan, block / FULL_OUTPUT)
        values[~self.counted] = np.nan
        return values

    @property
    def n_steps(self) -> int:
        return self.levels.shape[0]

    @property
    def n_sites(self) -> int:
        return self.levels.shape[1]

    @property
    def step_hours(self) -> float:
        return self.step.total_seconds() / 3600

    @property
    def regions(self) -> dict[str, NDArray[np.intp]]:
        """Each region's site positions, in order of first appearance, then `all`."""
        return self._current_labels().regions

    @property
    def groups(self) -> dict[str, NDArray[np.intp]]:
        """Sets of sites that may cut across the regions: wind and solar, where there are both, and the user's own."""
        return self._current_labels().technologies | self.own_groups

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the values and the time axis: all that a window mask depends on."""
        if same := self._same_values():
            return same.fingerprint
        if self.part_of:
            return xxhash.xxh3_128_hexdigest(self.part_of[0].fingerprint.encode() + self.counted.tobytes())
        digest = xxhash.xxh3_128(f"{self.levels.shape} {self.step.total_seconds()}".encode())
        digest.update(self.time.as_unit("s").to_numpy().tobytes())
        for _, block in self.blocks():
            digest.update(block.data)
        return digest.hexdigest()

    @property
    def sites_fingerprint(self) -> str:
        """A hash of the site table, on which a choice of sites depends too."""
        return self._current_labels().fingerprint

    @cached_property
    def counted(self) -> NDArray[np.bool_]:
        """Whether each step counts, in windows and in means."""
        return self.part_of[1] if self.part_of else np.ones(self.n_steps, bool)

    @cached_property
    def years(self) -> NDArray[np.int64]:
        """Each step's year, named by the calendar year in which it starts."""
        return self.time.year.to_numpy(np.int64) - (self.time.month < self.year_start)

    @cached_property
    def days_by_year(self) -> dict[int, float]:
        """How much of each year counts."""
        years, steps = np.unique(self.years[self.counted], return_counts=True)
        return dict(zip(years.tolist(), (steps * self.step_hours / 24).tolist(), strict=True))

    @cached_property
    def gaps(self) -> NDArray[np.int64]:
        """One row per run of missing steps, by site and time: site position, first step, step after it."""
        if same := self._same_values():
            return same.gaps
        if self.part_of:
            return self.part_of[0].gaps
        edges = [np.empty((0, 2), np.int64)]
        previous = np.zeros(self.n_sites, bool)
        for rows, block in self.blocks():
            if previous.any() or block.max() == MISSING:
                missing = block == MISSING
                edges.append(np.argwhere(missing != np.vstack([previous, missing[:-1]])) + np.array([rows.start, 0]))
                previous = missing[-1]
        edges.append(np.column_stack([np.full(previous.sum(), self.n_steps), np.flatnonzero(previous)]))
        step, site = np.concatenate(edges).T
        order = np.lexsort((step, site))
        return np.column_stack([site[order][::2], step[order].reshape(-1, 2)])

    @cached_property
    def steps_with_data(self) -> NDArray[np.int64]:
        """For each site, the number of steps that count and are not missing."""
        site, start, stop = self.gaps.T
        before = np.append(0, np.cumsum(self.counted))
        return before[-1] - np.bincount(site, before[stop] - before[start], self.n_sites).astype(np.int64)

    @cached_property
    def level_totals(self) -> NDArray[np.int64]:
        """For each site, the sum of its levels at those steps."""
        if same := self._same_values():
            return same.level_totals
        totals = MISSING * (self.steps_with_data - self.counted.sum())
        for rows, block in self.blocks():
            for start, stop in runs(self.counted[rows]):
                totals += block[start:stop].sum(axis=0, dtype=np.uint32 if len(block) <= _ROWS_IN_32_BITS else np.int64)
        return totals

    @cached_property
    def mean_capacity_factors(self) -> NDArray[np.float64]:
        """Each site's mean over the steps that it has; NaN if it has none."""
        with np.errstate(invalid="ignore"):
            return self.level_totals / (self.steps_with_data * FULL_OUTPUT)

    def blocks(self) -> Iterator[tuple[slice, NDArray[np.uint16]]]:
        """One pass over the levels, which leaves none of a large file in memory."""
        with reading(self.levels):
            for rows in row_blocks(self.n_steps, self.n_sites):
                yield rows, self.levels[rows]
                release(self.levels[rows])

    def mean_capacity_factor(self, sites: NDArray[np.intp]) -> float:
        """The mean of all the values that these sites have."""
        steps = self.steps_with_data[sites]
        return float(np.nansum(self.mean_capacity_factors[sites] * steps) / max(steps.sum(), 1))

    def sites_missing(self, sites: NDArray[np.intp]) -> NDArray[np.int64]:
        """For each step, how many of these sites have no value."""
        _, start, stop = self.gaps[np.isin(self.gaps[:, 0], sites)].T
        return runs_covering(start, stop, self.n_steps)

    def region_sites(self, region: str) -> NDArray[np.intp]:
        """The site positions of a region or a group."""
        labels = self._current_labels()
        known = labels.technologies | self.own_groups | labels.regions
        if region not in known:
            raise InputError(f"There is no region {region!r}. Choose from: {', '.join(self.regions | self.groups)}.")
        return known[region]

    def positions(self, ids: Iterable[str]) -> NDArray[np.intp]:
        """The positions of the sites with these ids."""
        wanted = [ids] if isinstance(ids, str) else [str(site) for site in ids]
        found = self.sites.index.get_indexer(pd.Index(wanted, dtype="str"))
        if (found < 0).any():
            unknown = wanted[int(np.argmax(found < 0))]
            known = list(self.sites.index)
            similar = get_close_matches(unknown, known, 3) or known[:3]
            raise InputError(f"There is no site {unknown!r}. Use a site id, such as {', '.join(similar)}.")
        return found

    def during(self, steps: NDArray[np.bool_]) -> "Dataset":
        """The data set with only these of its steps counting. No value is copied."""
        return replace(self, part_of=(self.part_of[0] if self.part_of else self, self.counted & steps))

    def without(self, ids: Iterable[str]) -> "Dataset":
        """The data set less these sites, so that their gaps cost the others no windows."""
        kept = np.setdiff1d(np.arange(self.n_sites), self.positions(ids))
        if len(kept) == self.n_sites:
            return self
        if len(kept) == 0:
            raise InputError("That drops every site. Keep at least one.")
        self._current_labels()  # Refuses rows that were moved.
        with reading(self.levels, passes=_PASSES_TO_COPY):
            fewer = replace(self, levels=self.levels.take(kept, axis=1), sites=self.sites.iloc[kept], part_of=None)
        fewer.levels.flags.writeable = False
        return fewer.during(self.counted) if self.part_of else fewer

    def with_demand(self, demand: Demand | None) -> "Dataset":
        """The data set with this demand and its notes, in place of any other. No pass over the values is repeated."""
        replaced, added = (each.notes if each else () for each in (self.demand, demand))
        notes = (*(note for note in self.provenance.notes if note not in replaced), *added)
        other = copy(self)
        vars(other).update(
            demand=demand, provenance=replace(self.provenance, notes=notes), _twin=vars(self)["_twin"] or self
        )
        return other

    def _same_values(self) -> "Dataset | None":
        """Another with the same values and steps that count, which may have made the passes over them already."""
        if self.part_of and self.counted.all():
            return self.part_of[0]
        return vars(self)["_twin"]

    def _current_labels(self) -> SiteLabels:
        kept = vars(self)  # As `cached_property` does, since the class is frozen.
        if kept["_labels"] is None or (self.follows_edits and not kept["_labels"].table.equals(self.sites)):
            kept["_labels"] = SiteLabels(self.sites, kept["_first_ids"])
        return kept["_labels"]
