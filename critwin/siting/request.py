"""What a planner asks of a choice of sites, in their own terms. Imports nothing heavy."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from critwin.errors import InputError
from critwin.values import as_count

__all__ = ["METHODS", "Quota", "Request", "as_method", "as_quotas", "as_site_count"]

METHODS = {
    "elimination": "The paper’s algorithm",
    "yield": "Highest capacity factor",
}


def as_method(value: Any) -> str:
    if value not in METHODS:
        raise InputError(f"There is no method {value!r}. Choose from: {', '.join(METHODS)}.")
    return str(value)


def as_site_count(value: Any) -> int:
    return as_count(value, "The number of sites", least=1)


@dataclass(frozen=True)
class Quota:
    """How many sites a region gets."""

    region: str
    count: int

    @classmethod
    def of(cls, text: str) -> "Quota":
        """From a text such as "France=3"."""
        parts = re.fullmatch(r"(.+)=([^=]*)", text, re.DOTALL)
        if not parts:
            raise InputError(f"The quota {text!r} is not understood. Write it as REGION=COUNT, such as France=3.")
        region = parts[1].strip()
        return cls(region, as_count(parts[2], f"The quota for {region}"))

    def __str__(self) -> str:
        return f"{self.region}={self.count}"


def as_quotas(quotas: Mapping[str, Any] | Iterable[str] | None) -> tuple[Quota, ...]:
    """From {"France": 3} or ["France=3"]."""
    if isinstance(quotas, Mapping):
        quotas = [f"{region}={count}" for region, count in quotas.items()]
    return tuple(Quota.of(text) for text in ([quotas] if isinstance(quotas, str) else quotas or ()))


@dataclass(frozen=True)
class Request:
    """`n` sites from `region`, within the quotas. Without `n`, the quotas are the whole choice."""

    n: int | None = None
    region: str = "all"
    quotas: tuple[Quota, ...] = ()
