"""What a planner asks of a choice of sites, in their own terms. Imports nothing heavy."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from critwin.errors import InputError
from critwin.support.values import RELATIONS, as_count, split_relation

__all__ = ["DEFAULT_SECONDS", "METHODS", "Effort", "Quota", "Request", "as_quotas"]

METHODS = {
    "auto": "Automatic",
    "search": "Local search",
    "exact": "Exact, with proof",
    "elimination": "The paper’s algorithm",
    "yield": "Highest yield",
}
DEFAULT_SECONDS = {"auto": 2, "search": 5, "exact": 60}
"""The methods that have a time limit."""


@dataclass(frozen=True)
class Quota:
    """How many sites a region gets: exactly (`=`), at least (`>=`) or at most (`<=`) `count`."""

    region: str
    relation: str
    count: int

    @classmethod
    def of(cls, text: str) -> "Quota":
        """From a text such as "France=3" or "France>=3"."""
        if (parts := split_relation(text)) is None:
            raise InputError(
                f"The quota {text!r} is not understood. Write one such as France=3, France>=3 or France<=3."
            )
        region, relation, count = parts
        return cls(region, relation, as_count(count, f"The quota for {region}"))

    def __str__(self) -> str:
        return f"{self.region}{self.relation}{self.count}"


def as_quotas(quotas: Mapping[str, Any] | Iterable[str] | None) -> tuple[Quota, ...]:
    """From {"France": 3, "Greenland": ">=2"} or ["France=3", "Greenland>=2"]."""
    if isinstance(quotas, Mapping):
        quotas = [
            f"{region}{'' if str(count).startswith(tuple(RELATIONS)) else '='}{count}"
            for region, count in quotas.items()
        ]
    return tuple(Quota.of(text) for text in ([quotas] if isinstance(quotas, str) else quotas or ()))


@dataclass(frozen=True)
class Request:
    """`n` sites from `region`, within the other rules. Without `n`, exact quotas are the whole choice."""

    n: int | None = None
    region: str = "all"
    quotas: tuple[Quota, ...] = ()
    include: tuple[str, ...] = ()
    """Sites that must be among the `n`: ids, or runs such as `FR0012..FR0030`."""
    exclude: tuple[str, ...] = ()
    spacing_km: Fraction | None = None
    floor: Fraction | None = None
    """The least mean capacity factor of the chosen set."""


@dataclass(frozen=True)
class Effort:
    """How the sites are to be found."""

    method: str = "auto"
    time_limit: Fraction | None = None
    seed: int = 0

    @property
    def seconds(self) -> float:
        return float(self.time_limit or DEFAULT_SECONDS.get(self.method, 0))
