"""What a planner asks of a plan, in their own terms. Imports nothing heavy."""

import re
from dataclasses import dataclass
from typing import Any

from critwin.errors import InputError
from critwin.support.values import as_megawatts, plain, split_relation

__all__ = ["EXISTING_MW", "PlanRequest", "RegionLimit", "as_budget", "budget_text"]

EXISTING_MW = "existing_mw"
"""The site table's column of what is built."""

_MULTIPLES = {"": 1, "k": 1e3, "m": 1e6, "million": 1e6, "b": 1e9, "bn": 1e9, "billion": 1e9}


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
    parts = re.fullmatch(r"((?:\d+\.?\d*|\.\d+)(?:e\+?[01]?\d)?)\s*([a-z]*)", text.lower())
    if parts is None or parts[2] not in _MULTIPLES:
        raise InputError(f"The budget must be an amount a year, such as 800M, 20bn or 2.5e9, not {text[:40]!r}.")
    return float(parts[1]) * _MULTIPLES[parts[2]]


def budget_text(amount: float) -> str:
    """The inverse of `as_budget`."""
    short = (
        f"{plain(amount / _MULTIPLES[word.lower()])}{word}"
        for word in ("bn", "M")
        if amount >= _MULTIPLES[word.lower()]
    )
    return next((text for text in short if as_budget(text) == amount), plain(amount))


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
