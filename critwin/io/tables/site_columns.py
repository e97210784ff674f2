"""Which columns of a table say whose values a row holds."""

import re
from itertools import pairwise

from critwin.io.naming import named_positions
from critwin.io.options import ReadOptions
from critwin.io.tables.labels import technology_of
from critwin.io.tables.numbers import is_blank, is_number
from critwin.io.tables.reading import SiteColumns
from critwin.io.tables.site_tables import STANDARD_NAMES, standard_name
from critwin.io.units import find_unit, is_unit, split_unit
from critwin.support.column_names import column_key

__all__ = ["NAMES_QUANTITY", "Sample", "find_site_columns", "holds_text", "is_sure_id", "names_sites", "times_repeat"]

Sample = dict[int, list[str]]
"""The first cells of each column that holds no time."""

NAMES_QUANTITY = re.compile(
    r"(variable|param(eter)?|element|quantity|measure(ment)?|metric|indicator|attribute)(_?(id|name|code))?"
)
_SURE_IDS = re.compile(r"(site|station|location|farm|plant|point|cell)_?(id|code|no)|site|station")
_LIKELY_IDS = re.compile(r"id|name|(site|station)_name|location|(wind_?)?farm|plant|generator|bus|node|zone|country")
# Where the rows have coordinates, those name the sites rather than these.
_SURE_IDS_OF_NO_PLACE = re.compile(
    r"(site|stations?|turbine|generator)_?(id|nr|number)|stn|numer_sta|num_poste|wmo(_?id)?|wban|duid|bm_?unit(_?id)?"
)
_LIKELY_IDS_OF_NO_PLACE = re.compile(r"(price_?|bidding_?)?(zone|area)|state|province|region")
# These may change over a site's record, or give several versions of one value.
_NO_ID = re.compile(
    r"\w*(remark|comment|note|flag|status|quality|kvalitet|resolution|version|revision|report_?type)\w*"
    r"|(unit|source)s?|expver|nature|eor|(week)?day|month|season|period|data_?set"
)
_FRACTION = re.compile(r"\d+[.,]0*[1-9]\d*")
_TEXTS = ("name", "region", "technology", "turbine")
_CODE = re.compile(r"\d_|[^\W\deE]{2}|\d[A-Z]\d*[A-Z-]")
_OFTEN = 0.25


def is_sure_id(name: str) -> bool:
    return any(names.fullmatch(column_key(name)) for names in (_SURE_IDS, _SURE_IDS_OF_NO_PLACE))


def names_sites(name: str) -> bool:
    return is_sure_id(name) or any(
        names.fullmatch(column_key(name)) for names in (_LIKELY_IDS, _LIKELY_IDS_OF_NO_PLACE)
    )


def times_repeat(stamps: list[tuple[str, ...]]) -> bool:
    """Whether they do so often, as in a long table that is ordered by time."""
    return len(set(stamps)) <= (1 - _OFTEN) * len(stamps)


def holds_text(cells: list[str]) -> bool:
    if any(map(_FRACTION.fullmatch, cells)):  # Most columns end here, which matters in a very wide table.
        return False
    filled = {cell for cell in cells if not is_blank(cell)}
    # The first cell may be a unit, above a site whose record starts late.
    if len(cells) > 1 and cells[0] != cells[-1] and find_unit(cells[0].strip("[]()")):
        filled.discard(cells[0])
    return bool(filled) and all(cell[0].isalpha() or (_CODE.search(cell) and not is_number(cell)) for cell in filled)


def find_site_columns(
    names: list[str], sample: Sample, stamps: list[tuple[str, ...]], first_time: int, options: ReadOptions, label: str
) -> SiteColumns:
    """`stamps` has the time of each row of the sample, and `first_time` is the first column that holds it."""
    keys = {at: column_key(split_unit(names[at])[0]) for at in sample}
    where = _conditions(names, options, label)
    about = _described(names, sample, keys)
    if options.site_column:
        is_none = options.site_column.lower() == "none" and "none" not in keys.values()
        ids = [] if is_none else named_positions(options.site_column, names, "--site-column", label)
        # Alone, a column of regions or names is the id, and says no more.
        about = {name: at for name, at in about.items() if [at] != ids}
        return SiteColumns(tuple(ids), tuple(at for at in where if at not in ids), about, where)
    repeats = times_repeat(stamps)
    # Text that changes while the times just go on, such as "cloudy", names no site.
    texts = [
        at
        for at, cells in sample.items()
        if _may_be_names(cells) and at != about.get("unit")
        if not _NO_ID.fullmatch(keys[at]) or (repeats and any(map(technology_of, set(cells[:100]))))
        if repeats or _changes_seldom(cells)
    ]
    named = [at for at, key in keys.items() if "lat" not in about or not _is_id_of_no_place(key)]
    sure = [at for at in named if is_sure_id(keys[at]) and not any(map(_FRACTION.fullmatch, sample[at]))]
    likely = [at for at in named if names_sites(keys[at]) and at not in sure and _repeats_ids(sample[at], repeats)]
    likely.sort(key=lambda at: not _LIKELY_IDS.fullmatch(keys[at]))
    # A region is the site only where nothing else is.
    if len({*likely, *texts}) > 1:
        first_text = min(texts, default=None)
        leading = [at for at in likely if first_text in (None, at) and at != about.get("region")]
        likely = [at for at in likely if _LIKELY_IDS.fullmatch(keys[at]) or at in leading]
    if sure:
        ids = sure[:1]
    elif likely:
        ids = likely[:1] if repeats else []
    elif texts or "lat" in about:  # Labels or places will tell the rows apart.
        ids = []
    else:
        ids = _numbered_ids(sample, stamps, first_time, repeats)[:1]
    labels = [at for at in dict.fromkeys([*likely, *texts, *where]) if at not in ids]
    return SiteColumns(tuple(ids), tuple(labels), {name: at for name, at in about.items() if at not in ids}, where)


def _is_id_of_no_place(key: str) -> bool:
    return names_sites(key) and not (_SURE_IDS.fullmatch(key) or _LIKELY_IDS.fullmatch(key))


def _conditions(names: list[str], options: ReadOptions, label: str) -> dict[int, tuple[str, ...]]:
    where: dict[int, tuple[str, ...]] = {}
    for condition in options.where:
        name, _, value = condition.partition("=")
        at = named_positions(name, names, "--where", label)[0]
        where[at] = (*where.get(at, ()), value.strip())
    return where


def _described(names: list[str], sample: Sample, keys: dict[int, str]) -> dict[str, int]:
    """The columns that a site table might have, and that of the values' unit."""
    known = {at: standard_name(re.sub(r" \([xy]\)$", "", names[at])) for at in reversed(sample)}
    about = {name: at for at, name in known.items() if name in STANDARD_NAMES}
    about.pop("site", None)
    for at, key in keys.items():
        if key in ("unit", "units", "uom") and is_unit(sample[at][-1]):
            about["unit"] = at
    # The last pair such as MARlat and MARlon: a model's cell comes after the station's place.
    at_key = {key: at for at, key in keys.items()}
    for key, at in at_key.items():
        if key.endswith("lat") and key[:-3] + "lon" in at_key:
            about |= {"lat": at, "lon": at_key[key[:-3] + "lon"]}
    if not {"lat", "lon"} <= set(about):  # Over values that keep changing, LON is London.
        about = {name: at for name, at in about.items() if name not in ("lat", "lon") or _has_few(sample[at])}
    # A site may be called Tech or Turbine.
    return {
        name: at for name, at in about.items() if name not in _TEXTS or not any(map(_FRACTION.fullmatch, sample[at]))
    }


def _has_few(cells: list[str]) -> bool:
    return 2 * len(set(cells)) <= len(cells)


def _may_be_names(cells: list[str]) -> bool:
    """Whether a column holds text, perhaps among whole numbers."""
    return holds_text([cell for cell in cells if not cell.isdecimal()])


def _changes_seldom(cells: list[str]) -> bool:
    """Whether each text has one run of rows, and a run is no single row."""
    runs = 1 + sum(cell != before for before, cell in pairwise(cells))
    return runs == len(set(cells)) and (runs == 1 or 2 * runs <= len(cells))


def _repeats_ids(cells: list[str], repeats: bool) -> bool:
    """Whether a column may name sites: it holds neither values nor row numbers."""
    if any(cell[:1].isalpha() for cell in cells):  # Even ND, which elsewhere stands for no value.
        return not any(map(_FRACTION.fullmatch, cells)) or _has_few(cells)
    if any(map(_FRACTION.fullmatch, cells)) or not any(cells):
        return False
    return holds_text(cells) or _changes_seldom(cells) or (repeats and len(set(cells)) < len(cells))


def _numbered_ids(sample: Sample, stamps: list[tuple[str, ...]], first_time: int, repeats: bool) -> list[int]:
    """Columns of whole numbers that tell the rows of one time apart, or that stand before the time and stay."""
    found = []
    for at, cells in list(sample.items())[:4]:
        if not all(map(str.isdecimal, cells)):
            continue
        n_ids, n_pairs = len(set(cells)), len(set(zip(cells, stamps, strict=True)))
        fills_a_grid = n_pairs > len(set(stamps)) and n_ids * len(set(stamps)) <= 2 * n_pairs + n_ids
        if (repeats and fills_a_grid) or (at < first_time and n_ids == 1 and int(cells[0]) > 1):
            found.append(at)
    return found
