"""Which windows of a record are judged, and whose gaps cost the others."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from threading import Lock

import numpy as np
import xxhash
from cachetools import LRUCache, cached
from numpy.typing import NDArray

from critwin.compute.bits import Bits, pack
from critwin.dataset import Dataset, Demand, runs, runs_covering, sites_key
from critwin.errors import InputError
from critwin.support.values import counted, listing, plain

__all__ = ["Windows", "can_judge", "judged_windows", "left_out_note", "step_in_hours", "windows_of"]

_SITES_NAMED = 5


@dataclass(frozen=True, eq=False)
class Windows:
    """The T - δ + 1 windows of a record, each named by the step at which it starts."""

    length: int
    """δ, in time steps."""
    wanted: int
    """How many lie wholly within the steps that count."""
    unbroken: NDArray[np.bool_]
    """Whether each window is one of those, and lies within one run of the time axis."""
    blocked: NDArray[np.int64]
    """Runs of windows that touch a gap, none overlapping within a site: site position, first, one past the last."""
    without_demand: NDArray[np.bool_]
    """Whether each window is unbroken, but touches a gap in a demand that the threshold follows."""

    @cached_property
    def judged(self) -> NDArray[np.bool_]:
        """Whether each window counts: it spans no break, and touches none of the gaps."""
        return self._open & (self._sites_blocking(self.blocked) == 0)

    @cached_property
    def judged_bits(self) -> Bits:
        return pack(self.judged)

    @cached_property
    def key(self) -> str:
        """Stands for the judged windows in a cache's key."""
        return xxhash.xxh3_64_hexdigest(self.judged_bits.data)

    @cached_property
    def covered(self) -> NDArray[np.bool_]:
        """Whether each time step lies in a judged window."""
        before = np.cumsum(np.pad(self.judged, (self.length, self.length - 1)))
        return before[self.length :] > before[: -self.length]

    @cached_property
    def count(self) -> int:
        return int(self.judged.sum())

    @property
    def left_out(self) -> int:
        return self.wanted - self.count

    @property
    def shorter_would_help(self) -> bool:
        """Whether a good part of those left out may be so only for reaching into a gap or across a break."""
        gaps = len(self.blocked) + len(runs(self.without_demand))
        reaching = gaps * (self.length - 1) + self.wanted - self.unbroken.sum()
        return bool(self.length > 1 and 10 * reaching > self.left_out)

    @cached_property
    def worst_sites(self) -> list[tuple[int, int]]:
        """The sites whose removal restores most, best first: position, and windows restored with those before it."""
        blocked, restored = self.blocked, 0
        worst: list[tuple[int, int]] = []
        while len(blocked) and len(worst) < _SITES_NAMED:
            site, first, stop = blocked.T
            alone = np.append(0, np.cumsum(self._open & (self._sites_blocking(blocked) == 1)))
            gain = np.bincount(site, alone[stop] - alone[first])
            touched = np.bincount(site, stop - first)  # Decides where sites share a gap, and none gains alone.
            best = int(np.lexsort((-touched, -gain))[0])
            restored += int(gain[best])
            worst.append((best, restored))
            blocked = blocked[site != best]
        while len(worst) > 1 and 0 < worst[-1][1] == worst[-2][1]:
            worst.pop()
        return worst

    @cached_property
    def _open(self) -> NDArray[np.bool_]:
        """Those that only the sites' gaps can leave out."""
        return self.unbroken & ~self.without_demand

    def _sites_blocking(self, blocked: NDArray[np.int64]) -> NDArray[np.int64]:
        return runs_covering(blocked[:, 1], blocked[:, 2], len(self.unbroken))


def step_in_hours(data: Dataset) -> Fraction:
    return Fraction(round(data.step.total_seconds()), 3600)


def _window_steps(data: Dataset, hours: Fraction) -> int:
    """δ in time steps."""
    step = step_in_hours(data)
    steps = round(hours / step)
    if steps > data.n_steps:
        raise InputError(
            f"A window of δ = {plain(hours)} h is longer than the record. "
            f"Choose a δ of {float(data.n_steps * step):g} h or less."
        )
    # A third of an hour has no exact decimal, so a length counts if it is right to the second.
    if steps == 0 or abs(hours - steps * step) * 3600 >= Fraction(1, 2):
        below = max(hours // step, 1)
        raise InputError(
            f"δ = {plain(hours)} h is not a whole number of this data's {float(step):g}-hour time steps. "
            f"Try {float(below * step):g} or {float((below + 1) * step):g} h."
        )
    return steps


def judged_windows(
    data: Dataset, hours: Fraction, sites: NDArray[np.intp] | None = None, demand: Demand | None = None
) -> Windows:
    """As `windows_of`, and refused if none can be judged."""
    windows = windows_of(data, hours, sites, demand)
    if windows.count == 0:
        remedy = "A shorter δ may also help." if windows.shorter_would_help else "The sites’ records hardly overlap."
        if windows.without_demand.any() and windows_of(data, hours, sites).count:
            remedy = "Give a demand that covers these times, or shorten δ."
        elif sites is None and len(data.regions) > 2:
            remedy += " Curves can judge each region on its own gaps (gaps: own)."
        raise InputError(f"No {plain(hours)}-hour window can be judged. {left_out_note(data, windows)} {remedy}")
    return windows


def _windows_key(
    data: Dataset, hours: Fraction, sites: NDArray[np.intp] | None = None, demand: Demand | None = None
) -> tuple[object, ...]:
    return data.fingerprint, hours, None if sites is None else sites_key(sites), demand.fingerprint if demand else None


@cached(LRUCache(128), key=_windows_key, lock=Lock())
def windows_of(
    data: Dataset, hours: Fraction, sites: NDArray[np.intp] | None = None, demand: Demand | None = None
) -> Windows:
    """The windows of `hours` under these sites' own gaps or, without `sites`, those common to all.

    `demand` is one that the threshold follows, so that its gaps count too.
    """
    if demand:
        windows = windows_of(data, hours, sites)
        unknown = np.append(0, np.cumsum(np.isnan(demand.mw)))
        touch_gap = unknown[windows.length :] > unknown[: -windows.length]
        return replace(windows, without_demand=windows.unbroken & touch_gap)
    if sites is None:
        return _common_windows(data, hours)
    common = windows_of(data, hours)
    is_own = np.isin(common.blocked[:, 0], sites)
    return common if is_own.all() else replace(common, blocked=common.blocked[is_own])


def _common_windows(data: Dataset, hours: Fraction) -> Windows:
    length = _window_steps(data, hours)
    total = data.n_steps - length + 1
    times = data.time.to_numpy()
    unbroken = times[length - 1 :] - times[:total] == (length - 1) * data.step.to_timedelta64()
    before = np.append(0, np.cumsum(data.counted))
    wanted = before[length:] - before[:total] == length
    if not wanted.any():
        raise InputError(f"No {plain(hours)}-hour window fits into the chosen period. Widen it, or shorten δ.")
    wanted_before = np.append(0, np.cumsum(wanted))

    site, gap_start, gap_stop = data.gaps.T
    previous_stop = np.where(np.diff(site, prepend=-1) == 0, np.roll(gap_stop, 1), 0)
    first, stop = np.maximum(gap_start - length + 1, previous_stop), np.minimum(gap_stop, total)
    matters = wanted_before[stop] > wanted_before[np.minimum(first, stop)]
    blocked = np.column_stack([site, first, stop])[matters]
    return Windows(length, int(wanted.sum()), unbroken & wanted, blocked, np.zeros(total, bool))


def can_judge(
    data: Dataset, hours: Fraction, sites: NDArray[np.intp] | None = None, demand: Demand | None = None
) -> bool:
    try:
        judged_windows(data, hours, sites, demand)
    except InputError:
        return False
    return True


def left_out_note(data: Dataset, windows: Windows) -> str:
    """How many windows were left out and why, and the sites whose removal would restore most."""
    if windows.left_out == 0:
        return f"Judged on {counted(windows.count, 'window')}; none is left out."
    causes = [
        ("touching a gap in the data", len(windows.blocked)),
        ("touching a gap in the demand", windows.without_demand.any()),
        ("spanning a break in time", windows.unbroken.sum() < windows.wanted),
    ]
    cause = " or ".join(words for words, applies in causes if applies)
    note = f"{windows.left_out:,} of {counted(windows.wanted, 'window')} left out, for {cause}."
    if not windows.worst_sites:
        return note
    names = listing(data.sites.index[site] for site, _ in windows.worst_sites)
    restored = windows.worst_sites[-1][1]
    if restored == 0 and windows.without_demand.any():
        return f"{note} Dropping a few sites restores none."
    if restored == 0:
        return f"{note} Many sites share the gaps, so dropping a few restores none; the longest are at {names}."
    return f"{note} Dropping {names} would restore {restored:,}."
