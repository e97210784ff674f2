"""Where a table has its header, its times, its sites and its values, and so whether it is long or wide."""

import re
from collections import Counter
from dataclasses import dataclass

from critwin.errors import InputError
from critwin.io.options import ReadOptions
from critwin.io.tables.numbers import is_blank
from critwin.io.tables.rows import RawTable, Row, column_key, filled_width
from critwin.io.tables.site_tables import STANDARD_NAMES, standard_name
from critwin.io.tables.times import TimeColumns, find_time_columns, is_time, names_time
from critwin.io.units import PERCENT, find_unit, split_unit
from critwin.support.values import counted, listing

__all__ = ["GENERIC_VALUE", "Layout", "find_layout", "has_times", "holds_text"]

_ASIDE_NAMES = re.compile(r"year|month|week|day|weekday|hour|minute|time_?step|(remark|comment|note)s?")
_YEAR_NAMES = re.compile(r"year|y{2,4}|jahr|ann[eé]e|a[nñ]o")
_LEADING_COLUMNS = 4
_DECIMAL = re.compile(r"\d+[.,]\d+")

GENERIC_VALUE = re.compile(
    r"values?|cf|(capacity|load)_?factors?|ws|speed|electricity|power|output|generation|production|p_max_pu|wert|valeur"
)
_WEATHER = re.compile(r"(wind_?speed|ws)(_at)?_?\d+_?m|\d+m(_wind_speed)?|wind_?speed|ssrd|ghi|shortwave_radiation")
_COMPONENT = re.compile(r"[uv]10?0|[UV]\d+M")
_SURE_IDS = re.compile(r"(site|station|location|farm|plant|point|cell)_?(id|code|no)|site|station")
_LIKELY_IDS = re.compile(r"id|name|(site|station)_name|location|(wind_?)?farm|plant|generator|bus|node|zone|country")
_NO_ID = re.compile(r"(remark|comment|note|flag|unit|source)s?|status|quality|expver|variable|(week)?day|month")


@dataclass(frozen=True)
class Layout:
    header: list[str]
    first_row: int
    """The position in the table's head at which data starts."""
    times: TimeColumns
    value_columns: list[int]
    names: list[str]
    """Of the value columns: sites in a wide table, quantities in a long one."""
    units: list[str]
    site_columns: dict[str, int] | None
    """None in a wide table."""
    title: str
    notes: list[str]

    @property
    def time_header(self) -> str:
        return " ".join(self.header[at] for at in self.times.columns)


def has_times(table: RawTable) -> bool:
    at = _header_position(table)
    return at is not None and find_time_columns(*_header_and_body(table, at)) is not None


def find_layout(table: RawTable, options: ReadOptions) -> Layout:
    at = _header_position(table)
    if at is not None and at + 1 == len(table.head):
        raise InputError(f"{table.label} has a header but no data. Check that it was saved or copied in full.")
    header, body = ([], []) if at is None else _header_and_body(table, at)
    if at is None or (times := find_time_columns(header, body[:20])) is None:
        raise InputError(
            f"{table.label} is not a table of times and sites. It needs a header row such as "
            "time,site_a,site_b and then a row for each time, such as 2024-01-31 18:00,0.42,0.37."
        )
    time = times.columns[0]
    dated = [cells for cells in body if re.search(r"\d", cells[time])]
    sample, skipped = {}, []
    for column, name in enumerate(header):
        cells = [row[column] for row in dated]
        counts_rows = column < time and column_key(name) in ("", "index", "unnamed_0") and "".join(cells).isdigit()
        if column in times.columns or column in times.spare or counts_rows or not (name or any(cells)):
            continue
        if not name:
            line = table.head[at].line
            raise InputError(f"{table.label}, line {line}: column {column + 1} has no header. Give it a site id.")
        if _ASIDE_NAMES.fullmatch(column_key(name)):
            skipped.append(name)
        else:
            sample[column] = cells
    stamps = [tuple(cells[column] for column in times.columns) for cells in dated]
    about = _site_columns(header, sample, (len(stamps) - len(set(stamps))) / max(len(stamps), 1), options.variable)
    others = [column for column in sample if column not in (about or {}).values()]
    values = [column for column in others if not holds_text(sample[column])]
    skipped += [header[column] for column in sorted(set(others) - set(values))]
    names, units = ([split_unit(header[column], about is not None)[part] for column in values] for part in (0, 1))
    below = [body[0][column].strip("[]()") for column in values]
    unit_row = not re.search(r"\d", body[0][time]) and (any if about is not None else all)(map(find_unit, below))
    if unit_row:  # A dash there may stand for no unit or for an unknown one, so the values decide.
        units = [own if text == "-" else text for own, text in zip(units, below, strict=True)]
    # Cells such as "35%" are read as shares, whatever the header says, unless the option says percent.
    signed = "%" if options.unit == PERCENT.name else "1"
    units = [
        signed if any(cell.endswith("%") for cell in sample[column]) else own
        for column, own in zip(values, units, strict=True)
    ]
    title = " ".join(cell for row in table.head[:at] for cell in row.cells)
    note = f"Skipped {counted(len(skipped), 'column')} of text or calendar parts: {listing(skipped)}."
    return Layout(header, at + 1 + unit_row, times, values, names, units, about, title, [note] if skipped else [])


def _header_and_body(table: RawTable, at: int) -> tuple[list[str], list[list[str]]]:
    """The header as wide as the data, and the rows below it as wide as the header."""
    header, body = list(table.head[at].cells), [row.cells for row in table.head[at + 1 :]]
    if not names_time(header[0]) and all(len(cells) == len(header) + 1 and cells[-1] for cells in body):
        header.insert(0, "")  # R writes no header cell over its row names.
    header = header[: max(map(filled_width, [header, *body]))]
    return header, [cells + [""] * (len(header) - len(cells)) for cells in body] or [[""] * len(header)]


def _has_time(row: Row) -> bool:
    return any(map(is_time, row.cells[:_LEADING_COLUMNS] + row.cells[-1:]))


def _header_position(table: RawTable) -> int | None:
    """The first row that is as full as the data and holds no time; better still if it names the time."""
    if table.frames:
        return 0
    filled = [sum(map(bool, row.cells)) for row in table.head]
    usual = Counter(filled[len(filled) // 2 :]).most_common(1)[0][0]
    candidates = []
    for at, row in enumerate(table.head):
        if filled[at] > 1 and any(map(names_time, row.cells)) and not _has_time(row):
            return at
        if filled[at] > 3 and any(_YEAR_NAMES.fullmatch(column_key(cell)) for cell in row.cells):
            return at
        # A site id such as 20200101 looks like a date.
        if names_time(row.cells[0]) and any(is_time(below.cells[0]) for below in table.head[at + 1 : at + 2]):
            return at
        if not _has_time(row) and filled[at] >= usual - 1 and len(row.cells) > 1:
            candidates.append(at)
        elif len(table.head) > at + 1 and _has_time(row) and _has_time(table.head[at + 1]) and filled[at] >= usual:
            break
    return max(candidates, key=lambda at: filled[at] + (not table.head[at].cells[0]), default=None)


def holds_text(cells: list[str]) -> bool:
    if any(map(_DECIMAL.fullmatch, cells)):  # Most columns end here, which matters in a very wide table.
        return False
    # The first cell may be a unit, above a site whose record starts late.
    filled = [cell for cell in cells if not is_blank(cell) and not find_unit(cell.strip("[]()"))]
    return bool(filled) and all(cell[0].isalpha() or re.search(r"\d_|[^\W\deE]{2}", cell) for cell in filled)


def _site_columns(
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
    described = {*about.values(), *likely, *sure, *texts}
    values = [at for at in sample if at not in described and not holds_text(sample[at])]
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
    return any(re.fullmatch(r"\d+[.,]0*[1-9]\d*", cell) for cell in cells)


def _repeats_ids(cells: list[str]) -> bool:
    """Whether a column may name sites: it holds neither values nor row numbers."""
    return holds_text(cells) or (not _holds_fractions(cells) and len(set(cells)) < len(cells))
