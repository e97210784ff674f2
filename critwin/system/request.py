"""What a planner asks of a plan, in their own terms. Imports nothing heavy."""

from dataclasses import dataclass
from typing import Any

from critwin.errors import InputError
from critwin.support.values import as_megawatts, plain, split_amount, split_relation

__all__ = ["EXISTING_MW", "PlanRequest", "RegionLimit", "as_budget", "budget_text"]

EXISTING_MW = "existing_mw"
"""The site table's column of what is built."""

_MULTIPLES = {"": 1, "k": 1e3, "m": 1e6, "million": 1e6, "b": 1e9, "bn": 1e9, "billion": 1e9}
_LARGEST_BUDGET = 1e20


@dataclass(frozen=True)
class RegionLimit:
    """What a region holds, with what is built: exactly (`=`), at least (`>=`) or at most (`<=`) `mw`."""

    region: str
    relation: str
    mw: float

    @classmethod
    def of(cls, text: str) -> "RegionLimit":
        """From a text such as "France<=40GW"."""
        if (parts := split_relation(text)) is None:
            raise InputError(f"The limit {text[:60]!r} is not understood. Write one such as France<=40GW.")
        region, relation, mw = parts
        return cls(region, relation, as_megawatts(mw, f"The limit for {region}"))

    def __str__(self) -> str:
        return f"{self.region}{self.relation}{plain(self.mw)}MW"


def as_budget(value: Any) -> float:
    """An amount such as 2.5e9, "800M" or "20 bn"."""
    text = str(value).strip()
    number, word = split_amount(text)
    if word not in _MULTIPLES or not number < _LARGEST_BUDGET:
        raise InputError(f"The budget must be an amount a year, such as 800M, 20bn or 2.5e9, not {text[:40]!r}.")
    return number * _MULTIPLES[word]


def budget_text(amount: float) -> str:
    """The inverse of `as_budget`."""
    for word in ("bn", "M"):
        multiples = amount / _MULTIPLES[word.lower()]
        if multiples >= 1 and as_budget(text := f"{plain(multiples)}{word}") == amount:
            return text
    return plain(amount)


@dataclass(frozen=True)
class PlanRequest:
    """Where a plan may build, and how much."""

    region: str = "all"
    exclude: tuple[str, ...] = ()
    """Sites at which nothing more is built: ids, or runs such as `FR0012..FR0030`."""
    max_mw: float | None = None
    """For each site that has no limit in the site table."""
    density: float | None = None
    """In MW/km², for the cells of a grid."""
    limits: tuple[RegionLimit, ...] = ()
    target_mw: float | None = None
    """The sites' total, with what is built."""
    budget: float | None = None
    """The most that new sites, their connections, the store and the backup may cost a year."""
