"""Sets of years, as users write and read them."""

import re
from collections.abc import Iterable
from itertools import groupby

from critwin.errors import InputError

__all__ = ["as_years", "spans", "years_text"]


def as_years(text: str) -> frozenset[int]:
    """From a text such as "2008-2012, 2015"."""
    years: set[int] = set()
    for part in text.split(","):
        span = re.fullmatch(r"\s*(\d{4})\s*(?:[-–]\s*(\d{4})\s*)?", part)
        if not span or span[1] > (span[2] or span[1]):
            raise InputError(f"The years {text[:40]!r} are not understood. Write them like 2008-2012,2015.")
        years.update(range(int(span[1]), int(span[2] or span[1]) + 1))
    return frozenset(years)


def spans(numbers: Iterable[int]) -> str:
    """Such as "2008-2012,2015"."""
    runs = groupby(enumerate(sorted(numbers)), lambda ranked: ranked[1] - ranked[0])
    ends = ((members[0][1], members[-1][1]) for members in (list(run) for _, run in runs))
    return ",".join(str(first) if first == last else f"{first}-{last}" for first, last in ends)


def years_text(years: Iterable[int]) -> str:
    return spans(years).replace("-", "–").replace(",", ", ")
