"""How far a given fleet meets a demand."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from threading import Condition

import numpy as np
import pandas as pd
from cachetools import LRUCache, cached
from numpy.typing import NDArray

from critwin.compute.windows import windows_of
from critwin.dataset import Dataset, Demand, sites_key
from critwin.errors import InputError
from critwin.support.summary import Described
from critwin.support.watched_files import reading
from critwin.system.amounts import power_text
from critwin.system.least_store import LeastStore, least_store
from critwin.system.record import Record
from critwin.system.storage import Store, cyclic_levels, inflows

__all__ = ["Adequacy", "GivenStore"]

_DIGITS = 12


@dataclass(frozen=True)
class GivenStore:
    """The efficiencies also apply to the least store."""

    mw: float | None = None
    """At the grid side, both ways; None for no limit."""
    mwh: float | None = None
    """Inside the store; None for no store."""
    eta_charge: float = 1.0
    eta_discharge: float = 1.0


@dataclass(frozen=True, eq=False, repr=False)
class Adequacy(Described):
    """How far a fleet meets the demand, from `critwin.adequacy`.

    Energies and hours are totals over the record. Only the gaps of the demand and of sites with MW count.
    """

    record: Record
    site_mw: NDArray[np.float64]
    delta: Fraction
    alpha: Fraction
    store: GivenStore

    @classmethod
    def of(
        cls, data: Dataset, demand: Demand, mw: NDArray[np.float64], delta: Fraction, alpha: Fraction, store: GivenStore
    ) -> "Adequacy":
        """`mw` has a value for every site of the data."""
        if store.mw is not None and store.mwh is None:
            raise InputError("The store has a power but no size. Give its MWh too (--store-mwh).")
        if not mw.any():
            raise InputError("The fleet has no MW at any site. Give it some, or choose another fleet.")
        sites = np.flatnonzero(mw)
        return cls(Record.of(data, demand, sites), mw[sites], delta, alpha, store)

    def __repr__(self) -> str:
        short = f"short in {self.hours_short:,.10g} of {self.hours:,.10g} hours"
        return f"<Adequacy: {power_text(self.site_mw.sum())}, {short}; demand: {self.demand}>"

    @property
    def demand(self) -> str:
        """In words, which say so if it is synthetic or repeated."""
        return self.record.demand.label

    @property
    def steps_left_out(self) -> int:
        return self.record.left_out

    @property
    def mw(self) -> dict[str, float]:
        return dict(zip(self.record.ids, self.site_mw.tolist(), strict=True))

    @property
    def hours(self) -> float:
        return self.record.hours

    @property
    def demand_mwh(self) -> float:
        return self._energy(self.record.demand_mw)

    @property
    def generation_mwh(self) -> float:
        return self._energy(self._generation)

    @cached_property
    def residual(self) -> NDArray[np.float64]:
        """Demand less generation at each step, in MW."""
        generation, demand = self._in_units
        return (demand - generation) / self._units_per_mw

    @property
    def unserved_mwh(self) -> float:
        """Without a store."""
        return self._energy(self.residual[self.residual > 0])

    @property
    def hours_short(self) -> float:
        """Without a store."""
        return int((self.residual > 0).sum()) * self.record.data.step_hours

    @property
    def peak_residual_mw(self) -> float:
        return float(self.residual.max())

    @cached_property
    def least_store(self) -> LeastStore | None:
        return least_store(self.residual, self.record.data.step_hours, self.store.eta_charge, self.store.eta_discharge)

    @property
    def least_store_mwh(self) -> float | None:
        """None where no size is enough."""
        return self.least_store.mwh if self.least_store else None

    @cached_property
    def store_levels(self) -> NDArray[np.float64] | None:
        """Of the given store, in MWh, before each step and after the last. It gives whenever output is short."""
        if self.store.mwh is None:
            return None
        power = np.inf if self.store.mw is None else float(self.store.mw)
        store = Store(power, power, np.inf, self.store.eta_charge, self.store.eta_discharge)
        return cyclic_levels(
            inflows(self.residual, store, 0.0, 0.0) * self.record.data.step_hours, float(self.store.mwh)
        )

    @cached_property
    def unserved_with_store(self) -> NDArray[np.float64] | None:
        """At each step, in MW."""
        if self.store_levels is None:
            return None
        available = self.store_levels[:-1] * self.store.eta_discharge / self.record.data.step_hours
        given = available if self.store.mw is None else np.minimum(available, self.store.mw)
        return np.maximum(self.residual - given, 0)

    @property
    def unserved_mwh_with_store(self) -> float | None:
        return None if self.unserved_with_store is None else self._energy(self.unserved_with_store)

    @property
    def windows(self) -> int:
        """Those that are judged: they touch no gap, and span no break in time."""
        return len(self._window_sums[0])

    @property
    def windows_left_out(self) -> int:
        return windows_of(self.record.data, self.delta).wanted - self.windows

    @property
    def critical_windows(self) -> int:
        """Those whose generation is at most `alpha` times their demand."""
        generation, demand = self._window_sums
        wholes, rest = np.divmod(demand, self.alpha.denominator)  # In two parts, so that no product overflows.
        limit = wholes * self.alpha.numerator + rest * self.alpha.numerator // self.alpha.denominator
        return int((generation <= limit).sum())

    @property
    def series(self) -> pd.DataFrame:
        """By time, with the stores' levels at the end of each step."""
        columns = {"demand_mw": self.record.demand_mw, "generation_mw": self._generation, "residual_mw": self.residual}
        if self.least_store:
            columns["least_store_mwh"] = self.least_store.levels
        if self.store_levels is not None and self.unserved_with_store is not None:
            columns |= {"store_mwh": self.store_levels[1:], "unserved_mw_with_store": self.unserved_with_store}
        return pd.DataFrame(columns, self.record.time.rename("time"))

    def to_frame(self) -> pd.DataFrame:
        """The same as `series`: a row for every time step."""
        return self.series

    @cached_property
    def _generation(self) -> NDArray[np.float64]:
        return _generation(self.record, self.site_mw)

    @cached_property
    def _units_per_mw(self) -> float:
        largest = max(self._generation.max(), self.record.demand_mw.max())
        return 10.0 ** (_DIGITS - math.ceil(math.log10(largest)))

    @cached_property
    def _in_units(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Generation and demand as whole numbers of twelve digits, so that what is equal in decimals stays so."""
        generation, demand = (np.rint(mw * self._units_per_mw) for mw in (self._generation, self.record.demand_mw))
        return generation.astype(np.int64), demand.astype(np.int64)

    @cached_property
    def _window_sums(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Of generation and of demand, in each judged window."""
        steps, windows = self.record.steps, windows_of(self.record.data, self.delta)
        first = np.arange(max(len(steps) - windows.length + 1, 0))
        first = first[steps[first + windows.length - 1] - steps[first] == windows.length - 1]
        first = first[windows.unbroken[steps[first]]]
        generation, demand = (np.append(0, np.cumsum(units)) for units in self._in_units)
        return generation[first + windows.length] - generation[first], demand[first + windows.length] - demand[first]

    def _energy(self, mw: NDArray[np.float64]) -> float:
        return float(mw.sum()) * self.record.data.step_hours


@cached(
    LRUCache(8),
    key=lambda record, mw: (record.data.fingerprint, sites_key(record.steps), sites_key(record.sites), mw.tobytes()),
    condition=Condition(),
)
def _generation(record: Record, mw: NDArray[np.float64]) -> NDArray[np.float64]:
    """Kept, so that a move of δ, α or the store reads no values."""
    with reading(record.data.levels, passes=3 * len(mw) / record.data.n_sites):
        return record.output(mw)
