"""Sets of years and of months, as users write and read them."""

import re
from collections.abc import Iterable

from critwin.errors import InputError

__all__ = ["MONTHS", "as_month", "as_months", "as_years", "months_text", "spans", "year_text", "years_text"]

MONTHS = "January February March April May June July August September October November December".split()  # noqa: SIM905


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
    return ",".join("-".join(map(str, ends)) for ends in _runs(numbers))


def _runs(numbers: Iterable[int]) -> list[list[int]]:
    """For each run of consecutive numbers: its first and, if it has several, its last."""
    runs: list[list[int]] = []
    for number in sorted(numbers):
        if runs and runs[-1][-1] == number - 1:
            runs[-1] = [runs[-1][0], number]
        else:
            runs.append([number])
    return runs


def year_text(year: int, first_month: int) -> str:
    """Such as "2010" or, for a year that does not start in January, "2010/11"."""
    return str(year) if first_month == 1 else f"{year}/{(year + 1) % 100:02}"


def years_text(years: Iterable[int], first_month: int = 1) -> str:
    named = re.sub(r"\d+", lambda year: year_text(int(year[0]), first_month), spans(years))
    return named.replace("-", "–").replace(",", ", ")


def as_month(text: str) -> int:
    """From a text such as "7", "Jul" or "July"."""
    if month := _month(text.strip().lower()):
        return month
    raise InputError(f"The month {text[:40]!r} is not understood. Write one month, like Jul or 7.")


def as_months(text: str) -> frozenset[int]:
    """From a text such as "12,1,2", "11-3" or "Dec-Feb, Jul"."""
    months: set[int] = set()
    for part in text.split(","):
        ends = [_month(end.strip().lower()) for end in re.split("[-–]", part)]
        if len(ends) > 2 or 0 in ends:
            raise InputError(f"The months {text[:40]!r} are not understood. Write them like Dec-Feb or 12,1,2.")
        months.update((ends[0] + step - 1) % 12 + 1 for step in range((ends[-1] - ends[0]) % 12 + 1))
    return frozenset(months)


def months_text(months: Iterable[int]) -> str:
    """Such as "Dec–Feb, Jul"."""
    runs = _runs(months)
    if len(runs) > 1 and runs[0][0] == 1 and runs[-1][-1] == 12:
        runs = [[runs[-1][0], runs[0][-1]], *runs[1:-1]]
    return ", ".join("–".join(MONTHS[month - 1][:3] for month in run) for run in runs)


def _month(text: str) -> int:
    """Its number; 0 if the text names none."""
    for number, name in enumerate(MONTHS, 1):
        if text.lstrip("0") == str(number) or (len(text) > 2 and name.lower().startswith(text)):
            return number
    return 0
