"""Telling a long table, whose rows name their site, from a wide one with a column for each."""

import re

from critwin.io.tables.numbers import is_blank
from critwin.io.tables.rows import column_key
from critwin.io.tables.site_columns import STANDARD_NAMES, standard_name
from critwin.io.units import find_unit, split_unit

__all__ = ["GENERIC_VALUE", "holds_text", "site_columns"]

GENERIC_VALUE = re.compile(
    r"values?|cf|(capacity|load)_?factors?|ws|speed|electricity|power|output|generation|production|p_max_pu|wert|valeur"
)
_WEATHER = re.compile(r"(wind_?speed|ws)(_at)?_?\d+_?m|\d+m(_wind_speed)?|wind_?speed|ssrd|ghi|shortwave_radiation")
_COMPONENT = re.compile(r"[uv]10?0|[UV]\d+M")
_SURE_IDS = re.compile(r"(site|station|location|farm|plant|point|cell)_?(id|code|no)|site|station")
_LIKELY_IDS = re.compile(r"id|name|(site|station)_name|location|(wind_?)?farm|plant|generator|bus|node|zone|country")
_NO_ID = re.compile(r"(remark|comment|note|flag|unit|source)s?|status|quality|expver|variable|(week)?day|month")


def holds_text(cells: list[str]) -> bool:
    # The first cell may be a unit, above a site whose record starts late.
    filled = [cell for cell in cells if not is_blank(cell) and not find_unit(cell.strip("[]()"))]
    return bool(filled) and all(cell[0].isalpha() or re.search(r"\d_|[^\W\deE]{2}", cell) for cell in filled)


def site_columns(
    header: list[str], sample: dict[int, list[str]], repeats: float, variable: str | None
) -> dict[str, int] | None:
    """The columns of a long table that describe the site, by their standard names. None for a wide table.

    `sample` has the first cells of each column that holds no time, and `repeats` is the share of its rows whose
    time occurred before.
    """
    keys = {at: column_key(split_unit(header[at])[0]) for at in sample}
    about = {standard_name(header[at]): at for at in reversed(sample) if standard_name(header[at]) in STANDARD_NAMES}
    about = about | _coordinates(keys)
    texts = [at for at, cells in sample.items() if _may_be_names(cells) and not _NO_ID.fullmatch(keys[at])]
    likely = [at for at, key in keys.items() if _LIKELY_IDS.fullmatch(key) and _repeats_ids(sample[at])]
    sure = [at for at, key in keys.items() if _SURE_IDS.fullmatch(key) and not _holds_fractions(sample[at])]
    values = [at for at in sample if at not in {*about.values(), *likely, *sure, *texts} and not holds_text(sample[at])]
    wanted = {column_key(name) for name in (variable or "").split(",")} - {""}
    names_quantities = (
        any(_WEATHER.fullmatch(keys[at]) or _COMPONENT.fullmatch(header[at]) or keys[at] in wanted for at in values)
        or (len(values) == 1 and GENERIC_VALUE.fullmatch(keys[values[0]]))
        or {"lat", "lon"} <= set(about)
    )
    if not (sure or names_quantities or (repeats >= 0.25 and (likely or texts))):
        return None
    # Text that changes while the times just go on, such as "cloudy", names no site.
    own = [
        at for at in texts if at not in about.values() and "lat" not in about and (repeats or len(set(sample[at])) == 1)
    ]
    ids = sure or likely or own or [about[name] for name in ("name", "region") if name in about and "lat" not in about]
    about = {name: at for name, at in about.items() if name != "site" and at not in ids[:1]}
    return about | {"site": ids[0]} if ids else about


def _coordinates(keys: dict[int, str]) -> dict[str, int]:
    """The last pair such as MARlat and MARlon: a model's cell comes after the station's place."""
    at_key = {key: at for at, key in keys.items()}
    pairs = [
        {"lat": at, "lon": at_key[key[:-3] + "lon"]}
        for key, at in at_key.items()
        if key.endswith("lat") and key[:-3] + "lon" in at_key
    ]
    return pairs[-1] if pairs else {}


def _may_be_names(cells: list[str]) -> bool:
    """Whether a column holds text, perhaps among whole numbers."""
    return holds_text([cell for cell in cells if not cell.isdigit()])


def _holds_fractions(cells: list[str]) -> bool:
    return any(re.fullmatch(r"\d+[.,]\d*[1-9]\d*", cell) for cell in cells)


def _repeats_ids(cells: list[str]) -> bool:
    """Whether a column may name sites: it holds neither values nor row numbers."""
    return holds_text(cells) or (not _holds_fractions(cells) and len(set(cells)) < len(cells))
