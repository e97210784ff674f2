"""A table's first rows and their reading, for a user to check and correct before the whole is read."""

from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from critwin.errors import InputError
from critwin.io.naming import named_positions
from critwin.io.options import ReadOptions
from critwin.io.tables.detection import detect
from critwin.io.tables.reading import Reading
from critwin.io.tables.row_sites import row_sites
from critwin.io.tables.row_times import row_times
from critwin.io.tables.rows import RawTable, Row
from critwin.io.tables.scanning import scan
from critwin.io.tables.sources import open_table
from critwin.io.tables.times import is_time
from critwin.support.folders import scratch_folder

__all__ = ["Inspection", "inspect_table", "options_for_role"]

_OPTION_OF_ROLE = {"time": "time_column", "site": "site_column", "values": "variable"}


@dataclass(frozen=True)
class Inspection:
    rows: list[Row]
    reading: Reading | None
    """None where no header was found."""


def inspect_table(path: Path, options: ReadOptions) -> Inspection:
    with open_table(path, options) as table:
        try:
            reading = detect(table, options)
        except InputError:
            return Inspection(table.head, None)
        # A fault in the rows is told when the whole is read.
        with suppress(InputError):
            reading = reading if reading.refusal else _tried(table, reading, options)
        return Inspection(table.head, reading)


def _tried(table: RawTable, reading: Reading, options: ReadOptions) -> Reading:
    """The reading, completed by carrying it out on the first rows: that settles the ids and the time convention."""
    frames = table.frames and (frame.head(len(table.head)) for frame in islice(table.frames, 1))
    start = replace(table, rest=iter(()), blocks=None, frames=frames, count_rows=lambda: 0)
    with ExitStack() as stack:
        scanned = scan(start, reading, options, scratch_folder(stack))
        sites = row_sites(scanned, table.path, options)
        return replace(sites.reading, times=row_times(scanned, sites.of_code, options).columns)


def options_for_role(inspection: Inspection, column: int, role: str) -> dict[str, str | None]:
    """The options that give a column the role time, site, values or none, and leave the others theirs."""
    if (reading := inspection.reading) is None:
        return {}
    roles, before = reading.roles, reading.roles.get(column)
    cells = inspection.rows[reading.header.first_row].cells
    if role == "time" and column < len(cells) and is_time(cells[column]):
        roles.pop(reading.times.parts.get("date", -1), None)  # A time has one date.
    roles[column] = role
    changes: dict[str, str | None] = {}
    for changed in {before, role} & set(_OPTION_OF_ROLE):
        names = [_name_of(at, reading) for at in sorted(roles) if roles[at] == changed]
        changes[_OPTION_OF_ROLE[str(changed)]] = ",".join(names) or ("" if changed == "time" else "none")
    if changes.get("time_column") == "":
        changes["time_convention"] = "rows"
    elif role == "time" and reading.times.convention == "rows":
        changes["time_convention"] = None
    return changes


def _name_of(column: int, reading: Reading) -> str:
    """Its name if that means this column alone, and otherwise its number."""
    names = reading.header.names
    with suppress(InputError):
        if names[column].lower() != "none" and named_positions(names[column], names, "", "") == [column]:
            return names[column]
    return f"#{column + 1}"
