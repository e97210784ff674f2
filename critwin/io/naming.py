"""Which columns or variables an option names."""

import re
from collections.abc import Callable, Sequence
from functools import cache, partial

from critwin.errors import InputError
from critwin.io.units import split_unit
from critwin.support.column_names import column_key
from critwin.support.values import listing

__all__ = ["named_positions", "pattern_of"]

_Spelling = Callable[[str], str]
_SPELLINGS: tuple[_Spelling, ...] = (
    str.strip,
    str.casefold,
    column_key,
    lambda name: column_key(split_unit(name)[0]),
)
_BRACKET = re.compile(r"[(\[]")


def named_positions(text: str, names: Sequence[str], flag: str, label: str, noun: str = "column") -> list[int]:
    """The positions of the `names` in a list such as "Brest,wind_*", in the order asked for.

    A name may hold commas. It is matched as written, or else whatever its letter case, punctuation and brackets.
    In a pattern, * stands for any text and ? for one character. "#3" is the third of the names.
    """
    parts, found = text.split(","), list[int]()
    most_parts = 1 + max((name.count(",") for name in names), default=0)
    spelt_as = cache(partial(_by_spelling, names))
    start = 0
    while start < len(parts):
        for stop in range(min(len(parts), start + most_parts), start, -1):
            if matches := _matches(",".join(parts[start:stop]).strip(), names, spelt_as, is_joined=stop > start + 1):
                break
        else:
            raise InputError(
                f"{label} has no {noun} {parts[start].strip()!r}. "
                f"Set {flag} to one of: {listing(dict.fromkeys(filter(None, names)), 40)}."
            )
        found += matches
        start = stop
    return list(dict.fromkeys(found))


def pattern_of(text: str) -> re.Pattern[str]:
    """For any letter case. Each * takes the shortest stretch and keeps it, so that many of them cost no more."""
    *middle, last = (re.escape(part).replace(r"\?", ".") for part in text.split("*"))
    starred = "".join(f"(?>.*?{part})" for part in middle[1:])
    return re.compile(f"{middle[0]}{starred}.*{last}" if middle else last, re.IGNORECASE | re.DOTALL)


def _by_spelling(names: Sequence[str], spell: _Spelling) -> dict[str, list[int]]:
    positions: dict[str, list[int]] = {}
    for at, name in enumerate(names):
        positions.setdefault(spell(name), []).append(at)
    return positions


def _matches(
    wanted: str, names: Sequence[str], spelt_as: Callable[[_Spelling], dict[str, list[int]]], is_joined: bool
) -> list[int]:
    """Parts that `is_joined` count only where a name holds their commas: "u,v" does not name "u_v"."""
    for spell in _SPELLINGS[:2] if is_joined else _SPELLINGS:
        spelt = spell(wanted)
        if spelt and (found := spelt_as(spell).get(spelt)):
            return found
        # Without its punctuation, a pattern would pass for a name.
        if spell is str.casefold and re.search(r"[*?]", wanted):
            pattern = pattern_of(wanted)
            return [at for at, name in enumerate(names) if name and pattern.fullmatch(name)]
    key = "" if is_joined else column_key(wanted)
    if key and (found := [at for at, name in enumerate(names) if column_key(_BRACKET.split(name)[0]) == key]):
        return found
    if re.fullmatch(r"#[1-9]\d{0,6}", wanted) and int(wanted[1:]) <= len(names):
        return [int(wanted[1:]) - 1]
    return []
