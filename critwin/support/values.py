"""Numbers as users give them, checked, and as users read them."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any

from critwin.errors import InputError

__all__ = [
    "RELATIONS",
    "as_count",
    "as_flat_demand",
    "as_hours",
    "as_list",
    "as_megawatt_hours",
    "as_megawatts",
    "as_number",
    "as_share",
    "counted",
    "listing",
    "percent",
    "percent_rounded_down",
    "plain",
    "split_amount",
    "split_relation",
]

RELATIONS = {"=": "=", "==": "=", ">=": ">=", "≥": ">=", "<=": "<=", "≤": "<="}
"""As users write them, and as they are kept."""

# Recovers 11/20 from the float 0.55, and 5/6 from the float nearest to it.
_LARGEST_DENOMINATOR = 10**9
_LARGEST_QUANTITY = 1e12
_POWERS_OF_TEN = {"k": -3, "m": 0, "g": 3, "t": 6}


def as_number(value: Any, name: str) -> Fraction:
    """The exact number that a float, a fraction or a text such as "0.35", "2/3" or "35%" stands for."""
    return _parsed(str(value).strip(), name)


@lru_cache(1024)
def _parsed(text: str, name: str) -> Fraction:
    try:
        numerator, _, denominator = text.removesuffix("%").partition("/")
        number = Fraction(float(numerator) / float(denominator or 1)).limit_denominator(_LARGEST_DENOMINATOR)
    except (ValueError, ZeroDivisionError, OverflowError):
        raise InputError(
            f"{name} must be a number, not {text[:40]!r}." if text else f"{name} is empty. Give a number."
        ) from None
    return number / 100 if text.endswith("%") else number


def as_share(value: Any, name: str) -> Fraction:
    """A number from 0 to 1."""
    share = as_number(value, name)
    if not 0 <= share <= 1:
        raise InputError(f"{name} must be between 0 and 1 (0% to 100%), not {plain(share)} ({plain(share * 100)}%).")
    return share


def as_hours(value: Any) -> Fraction:
    """A window length."""
    hours = as_number(value, "The window length δ (delta)")
    if hours <= 0:
        raise InputError(f"The window length δ (delta) must be more than 0 hours, not {plain(hours)}.")
    return hours


def as_count(value: Any, name: str, least: int = 0) -> int:
    """A whole number of at least `least`."""
    number = as_number(value, name)
    if number.denominator != 1 or number < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {plain(number)}.")
    return int(number)


def as_megawatts(value: Any, name: str) -> float:
    """A power of 0 or more, from a text such as "50GW" or "500 MW". A bare number is in MW."""
    return _in_mega(value, name, "W", "a power of 0 or more, such as 500MW or 50GW")


def as_flat_demand(value: Any) -> float:
    """In MW."""
    if mw := as_megawatts(value, "A flat demand"):
        return mw
    raise InputError("A flat demand must be more than 0 MW.")


def as_megawatt_hours(value: Any, name: str) -> float:
    """As `as_megawatts`, for an energy such as "120GWh"."""
    return _in_mega(value, name, "Wh", "an energy of 0 or more, such as 800MWh or 120GWh")


def _in_mega(value: Any, name: str, unit: str, rule: str) -> float:
    text = str(value).strip()
    powers = {"": 0} | {prefix + unit.lower(): power for prefix, power in _POWERS_OF_TEN.items()}
    number, suffix = split_amount(text)
    if suffix not in powers or not number <= _LARGEST_QUANTITY:
        raise InputError(f"{name} must be {rule}, without thousands separators, not {text[:40]!r}.")
    return float(Decimal(repr(number)).scaleb(powers[suffix]))


def as_list(values: Any) -> list[Any]:
    """One value, a comma-separated text or a sequence, as a list."""
    if isinstance(values, str):
        return values.split(",")
    values = values.values if hasattr(values, "dims") else values  # xarray's elements do not print as numbers.
    return list(values) if isinstance(values, Iterable) and getattr(values, "ndim", None) != 0 else [values]


def split_amount(text: str) -> tuple[float, str]:
    """A text such as "2.5 GW" as its number, 0 or more, and the word after it in lower case. NaN if it is not so."""
    parts = re.fullmatch(r"((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*([a-z]*)", text.strip().lower())
    return (float(parts[1]), parts[2]) if parts else (math.nan, "")


def split_relation(text: str) -> tuple[str, str, str] | None:
    """A text such as "France ≥ 3" as its name, its relation and the rest; None if it has no such parts."""
    parts = re.fullmatch(r"(.+?)([<>=]?=|[≤≥])([^<>=≤≥]*)", text, re.DOTALL)
    return (parts[1].strip(), RELATIONS[parts[2]], parts[3]) if parts else None


def plain(number: float | Fraction) -> str:
    """A number in the fewest digits that `as_number` reads back unchanged."""
    return repr(float(number)).removesuffix(".0")


def percent(share: float | Fraction | None) -> str:
    """A result as a percentage: one decimal, or more where it would otherwise pass for 0% or 100%."""
    if share is None or math.isnan(share):
        return "undefined"
    value = float(share) * 100
    margin = min(abs(value), abs(100 - value))
    if margin == 0:
        return f"{abs(value):.0f}%"
    decimals = 1 if margin >= 0.095 else -math.floor(math.log10(margin))
    return f"{value:.{decimals}f}%".replace("-", "−")


def percent_rounded_down(share: Fraction) -> str:
    """For a lower bound, which would be false if it were rounded up."""
    last_digit = Fraction(1, 1000)
    while 0 < share < last_digit:
        last_digit /= 10
    return percent(share // last_digit * last_digit)


def counted(number: int, noun: str) -> str:
    """A count with its noun, such as "1 site" or "1,200 sites"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listing(words: Iterable[str], most: int = 6) -> str:
    """Words joined as "a, b and c", cut short with a count when there are more than `most`."""
    items = list(words)
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
