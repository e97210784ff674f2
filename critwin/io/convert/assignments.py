"""Options of the form [REGION=]VALUE or SITE=VALUE, and the sites that each use applies to."""

import unicodedata
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.dataset import ALL
from critwin.errors import InputError
from critwin.support.values import listing

__all__ = ["assignments"]


@dataclass(frozen=True, eq=False)
class Assignment:
    """One use of an option."""

    text: str
    place: str
    """A site, a region or `all`."""
    value: str
    sites: NDArray[np.intp]
    """The positions of the sites for which no narrower use speaks."""
    is_site: bool


def assignments(texts: tuple[str, ...], sites: pd.DataFrame, option: str) -> list[Assignment]:
    """What each of VALUE, REGION=VALUE and SITE=VALUE applies to. The narrowest wins, whatever the order."""
    # For each level, from the widest to the narrowest, what every site is called there.
    groups = [pd.Series(ALL, sites.index), sites["region"], sites.index.to_series()]
    given: dict[tuple[int, str], tuple[str, str]] = {}
    for text in texts:
        name, _, value = (part.strip() for part in unicodedata.normalize("NFC", text).rpartition("="))
        level, place = _place(name, groups, f"{option} {text}") if name else (0, ALL)
        if (earlier := given.setdefault((level, place), (text, value)))[1] != value:
            raise InputError(
                f"{option} has both {earlier[0]!r} and {text!r} for the same sites. Keep one, or write REGION=VALUE."
            )
    owner = np.full(len(sites), -1)
    for number, (level, place) in enumerate(sorted(given)):
        owner[(groups[level] == place).to_numpy(bool)] = number
    return [
        Assignment(text, place, value, np.flatnonzero(owner == number), is_site=level == 2)
        for number, ((level, place), (text, value)) in enumerate(sorted(given.items()))
    ]


def _place(name: str, groups: list[pd.Series], label: str) -> tuple[int, str]:
    """Which of `groups` has the name, and how it spells it."""
    for level, names in enumerate(groups):
        if (names == name).any():
            return level, name
    for level, names in enumerate(groups):
        if len(similar := names[names.str.casefold() == name.casefold()].unique()) == 1:
            return level, str(similar[0])
    known = listing([*filter(None, groups[1].unique()), *groups[2][:2]], 12)
    raise InputError(f"{label}: there is no region or site {name!r} to which it can apply. Use a name such as {known}.")
