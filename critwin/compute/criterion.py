"""What makes a window critical at one site."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from critwin.values import as_hours, as_share

__all__ = ["Criterion", "as_alpha", "as_beta"]


def as_alpha(value: Any) -> Fraction:
    return as_share(value, "The low-output threshold α (alpha)")


def as_beta(value: Any) -> Fraction:
    return as_share(value, "The share of sites β (beta)")


@dataclass(frozen=True)
class Criterion:
    """A window of `delta` hours is critical where its mean capacity factor is at most `alpha`."""

    delta: Fraction
    alpha: Fraction

    @classmethod
    def of(cls, delta: Any, alpha: Any) -> "Criterion":
        """From values as a user gives them."""
        return cls(as_hours(delta), as_alpha(alpha))
