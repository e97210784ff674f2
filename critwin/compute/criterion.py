"""What makes a window critical at one site."""

import re
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from critwin.errors import InputError
from critwin.support.values import as_hours, as_number, as_share, plain

if TYPE_CHECKING:  # The command line reads this file before it imports anything heavy.
    from critwin.compute.demand_share import DemandShare
    from critwin.dataset import Demand

__all__ = [
    "COLUMN",
    "DEMAND",
    "FIXED",
    "SITE_MEAN",
    "SITE_QUANTILE",
    "Criterion",
    "as_alpha",
    "as_beta",
    "as_measure",
    "as_threshold",
    "measure_text",
    "percentile_of",
]

FIXED, SITE_MEAN, SITE_QUANTILE, DEMAND, COLUMN = "fixed", "site-mean", "site-quantile", "demand", "column:"


def as_alpha(value: Any) -> Fraction:
    return as_share(value, "The low-output threshold α (alpha)")


def as_beta(value: Any) -> Fraction:
    return as_share(value, "The share of sites β (beta)")


def as_measure(text: str) -> str:
    """ "mean", "median", or a percentile such as "p90"."""
    name = text.strip().lower()
    if name in ("mean", "median"):
        return name
    match = re.fullmatch(r"p\s*(\d+(?:\.\d+)?)", name)
    if not match or (rank := as_number(match[1], "The percentile")) > 100:
        raise InputError(f"There is no measure {text[:40]!r}. Choose mean, median, or a percentile from p0 to p100.")
    return "median" if rank == 50 else f"p{plain(rank)}"


def percentile_of(measure: str) -> Fraction | None:
    """As a share; None for the mean."""
    return None if measure == "mean" else as_number("50" if measure == "median" else measure[1:], "") / 100


def as_threshold(text: str) -> str:
    if text not in (FIXED, SITE_MEAN, SITE_QUANTILE, DEMAND) and not (text.startswith(COLUMN) and text != COLUMN):
        raise InputError(
            f"There is no kind of threshold {text[:40]!r}. "
            f"Choose {FIXED}, {SITE_MEAN}, {SITE_QUANTILE}, {DEMAND}, or {COLUMN}NAME for a column of the site table."
        )
    return text


@dataclass(frozen=True)
class Criterion:
    """A window of `delta` hours is critical where its measure is at most the site's threshold."""

    delta: Fraction
    alpha: Fraction
    percentile: Fraction | None = None
    """The measure, if it is not the mean."""
    threshold: str = FIXED
    """How `alpha` gives each site's threshold."""
    listed: bytes = b""
    """With a column, its value at each site, as float64."""
    share: "DemandShare | None" = field(default=None, repr=False)
    """With demand, what α is a share of."""

    @property
    def demand(self) -> "Demand | None":
        """The one that it follows, whose gaps leave windows out."""
        return self.share.demand if self.share else None

    @property
    def key(self) -> str:
        """Stands for it in the disk cache."""
        return f"{self!r} {self.share.key}" if self.share else repr(self)

    @classmethod
    def of(cls, delta: Any, alpha: Any) -> "Criterion":
        """From values as a user gives them."""
        return cls(as_hours(delta), as_alpha(alpha))


def measure_text(measure: str) -> str:
    """Such as "median" or "90th percentile"."""
    if not measure.startswith("p"):
        return measure
    rank = measure[1:]
    ending = "th" if rank[-2:-1] in ("1", ".") else {"1": "st", "2": "nd", "3": "rd"}.get(rank[-1], "th")
    return f"{rank}{ending} percentile"
