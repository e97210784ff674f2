"""Settings that differ by site: columns of the site table, and options of the form [REGION=]VALUE."""

import unicodedata
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.dataset import ALL
from critwin.errors import InputError
from critwin.io.tables.numbers import NumberReader
from critwin.io.tables.rows import column_key
from critwin.support.values import counted, listing

__all__ = ["assignments", "column_named", "site_numbers", "some_sites"]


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


def column_named(sites: pd.DataFrame, key: str) -> str | None:
    """The header of a column in any spelling: "Hub height (m)" for "hub_height_m"."""
    return next((header for header in sites.columns if column_key(header) == key), None)


def site_numbers(sites: pd.DataFrame, key: str, least: float, most: float, decimal: str | None) -> NDArray[np.float64]:
    """A column as numbers within range; NaN where it is empty or absent."""
    if (header := column_named(sites, key)) is None:
        return np.full(len(sites), np.nan)

    def place(row: int, _: int = 0) -> str:
        return f"The site table, {header} of site {sites.index[row]}"

    column = sites[header]
    if column.dtype.kind in "iuf":
        values = column.to_numpy(float, na_value=np.nan)
    elif not decimal and (doubtful := column.astype("str").str.fullmatch(r"[1-9]\d{0,2},\d{3}").to_numpy(bool)).any():
        row = int(np.argmax(doubtful))
        raise InputError(f"{place(row)}: the comma in {column.iloc[row]!r} may mark decimals or not. Set --decimal.")
    else:
        values = NumberReader(decimal).read(column.to_numpy(object)[:, None], place)[:, 0]
    if (wrong := (values < least) | (values > most)).any():
        row = int(np.argmax(wrong))
        raise InputError(f"{place(row)}: {values[row]:g} is not between {least:g} and {most:g}. Correct it.")
    return values


def some_sites(ids: pd.Index) -> str:
    """Sites as messages name them: "2 sites (A and B)"."""
    return f"{counted(len(ids), 'site')} ({listing(ids, 4)})"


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
