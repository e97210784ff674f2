"""Calendar dates as people spell them."""

import re
from collections.abc import Callable, Sequence
from datetime import datetime

from dateutil import parser

from critwin.errors import InputError

__all__ = ["read_date", "read_dates"]

_NUMERIC = re.compile(r"(\d{1,4})[-/.年]\s?(\d{1,2})[-/.月]\s?(\d{1,4})[.日]?")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)")
_UNLIKE_DEFAULTS = (datetime(2000, 1, 1), datetime(2004, 3, 3))
_ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


def read_date(text: str, order: str) -> datetime | None:
    """A date, or None if the text is none. `order` matters only where the text leaves it open."""
    try:
        if match := _NUMERIC.fullmatch(text) or _COMPACT.fullmatch(text):
            part = dict(zip("ymd" if len(match[1]) == 4 else order, match.groups(), strict=True))
            year = "%Y" if len(part["y"]) == 4 else "%y"
            return datetime.strptime("{y} {m} {d}".format_map(part), f"{year} %m %d")
        if not re.search(r"[A-Za-z]{3}", text):
            return None
        # dateutil fills in what a text lacks, which two different defaults bring to light.
        first, second = (
            parser.parse(text, default=default, ignoretz=True, yearfirst=order == "ymd") for default in _UNLIKE_DEFAULTS
        )
    except (ValueError, OverflowError):
        return None
    return first if first == second else None


def read_dates(
    texts: Sequence[str], order: str | None, place: Callable[[int], str]
) -> tuple[list[datetime], list[str]]:
    """Dates in the one order of day, month and year that fits them all, and notes."""
    readings = {each: [read_date(text, each) for text in texts] for each in ([order] if order else _ORDER_WORDS)}
    whole = {each: list(filter(None, dates)) for each, dates in readings.items() if None not in dates}
    if not whole:
        wrong = min(readings.values(), key=lambda dates: dates.count(None)).index(None)
        remedy = f"Check --date-order {order}, or write" if order else "Write"
        raise InputError(f"{place(wrong)} is not a date and time. {remedy} it as in 2024-01-31 18:00.")
    span = {each: max(dates) - min(dates) for each, dates in whole.items()}
    # Few write 24/01/31, so it is in question only if it gives a shorter record than another order.
    if len(whole) > 1 and "ymd" in whole and span["ymd"] >= max(span[each] for each in span if each != "ymd"):
        del whole["ymd"]
    (first, dates), *others = whole.items()
    rivals = {each: other for each, other in others if other != dates}
    if not rivals:
        return dates, []
    if list(rivals) == ["mdy"] and all("." in text for text in texts):
        return dates, [f"Dates such as {texts[-1]} were read day first; if they are not, set --date-order mdy."]
    rival, other = next(iter(rivals.items()))
    at = next(index for index, date in enumerate(dates) if date != other[index])
    raise InputError(
        f"{place(at)} may be {dates[at]:%d %B %Y} ({_ORDER_WORDS[first]}) or {other[at]:%d %B %Y} "
        f"({_ORDER_WORDS[rival]}). Set --date-order {first} or --date-order {rival}."
    )
