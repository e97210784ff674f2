"""Powers, energies and sums of money as planners read them."""

import math

__all__ = ["energy_text", "money_scale", "money_text", "power_text", "rounded", "scale_of"]

_PREFIXES = ((1e6, "T"), (1e3, "G"), (1, "M"), (1e-3, "k"))
_LARGE_SUMS = ((1e12, " trillion"), (1e9, " billion"), (1e6, " million"))


def rounded(number: float) -> str:
    """To three significant digits, without an exponent."""
    if number == 0:
        return "0"
    number = float(f"{number:.3g}")
    decimals = max(2 - math.floor(math.log10(abs(number))), 0)
    return f"{number:,.{decimals}f}".replace("-", "−")


def scale_of(mega: float) -> tuple[float, str]:
    """The factor and the prefix that suit so many MW or MWh, such as 1000 and "G"."""
    size = float(f"{abs(mega):.3g}")
    if size == 0:
        return 1, "M"
    return next(((factor, prefix) for factor, prefix in _PREFIXES if size >= factor), _PREFIXES[-1])


def power_text(mw: float, exact: bool = False) -> str:
    """Such as "54.2 GW". What a user gave is quoted `exact`ly."""
    factor, prefix = scale_of(mw)
    return f"{f'{mw / factor:,.9g}' if exact else rounded(mw / factor)} {prefix}W"


def energy_text(mwh: float) -> str:
    return power_text(mwh) + "h"


def money_text(amount: float, currency: str) -> str:
    """Such as "€32.2 billion" or "CHF 112,000"."""
    size = float(f"{abs(amount):.3g}")
    factor, word = _large_sum(size)
    sign = f"{currency} " if currency[-1:].isalpha() else currency
    return f"{'−' if amount < 0 else ''}{sign}{rounded(size / factor)}{word}"


def money_scale(largest: float, currency: str) -> tuple[float, str]:
    """The factor and the unit for an axis, such as 1e9 and "€ billion"."""
    factor, word = _large_sum(largest)
    return factor, f"{currency}{word}".strip()


def _large_sum(size: float) -> tuple[float, str]:
    return next(((factor, word) for factor, word in _LARGE_SUMS if size >= factor), (1, ""))
