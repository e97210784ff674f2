"""Telling time series from the readmes, legends, site lists and station histories that come with them.

To leave out a series would falsify the results, while to keep another file only has it refused. So doubt says yes.
"""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from critwin.errors import InputError
from critwin.io.files.opening import first_bytes
from critwin.io.options import ReadOptions
from critwin.io.tables.data_rows import body_of
from critwin.io.tables.headers import find_header
from critwin.io.tables.numbers import is_number
from critwin.io.tables.opening import open_rows
from critwin.io.tables.reading import TimeColumns
from critwin.io.tables.rows import RawTable
from critwin.io.tables.sheets import is_other_document
from critwin.io.tables.site_tables import standard_name
from critwin.io.tables.time_columns import find_time_columns, names_end
from critwin.io.tables.time_conventions import Context, settled, stamps_of, time_cells
from critwin.io.tables.times import is_time, names_time
from critwin.io.tables.workbooks import is_workbook
from critwin.support.column_names import column_key

__all__ = ["may_be_series"]

_JSON = re.compile(rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"')
_SERIES_KEY = re.compile(rb'"(time|hourly\w*|minutely\w*|daily\w*|data|error|\d{10,}|\d{4}-\d\d-\d\d[^"]*)"\s*:')
_TIME_HEADER = re.compile(r"((utc|local|valid)_?)?(time|date_?time|time_?stamp|snapshot)(_utc|_local)?")
_LONGEST_STEP = pd.Timedelta(days=31)
_MANY_ROWS = 150  # More than a power curve has.


def may_be_series(path: Path, options: ReadOptions) -> bool:
    """Whether a file that may be a table holds a time series, or cannot be read well enough to tell."""
    head = first_bytes(path)
    if _JSON.match(head):
        return bool(_SERIES_KEY.search(head))

    def suits(table: RawTable) -> bool:
        return _holds_series(table, options)

    # Any encoding shows the digits, and none needs to be found for a file that is left out.
    lenient = replace(options, encoding="latin-1", sheet=None)
    try:
        if is_workbook(head) and is_other_document(path):
            return False
        with open_rows(path, lenient, suits=suits) as table:
            return suits(table)
    except InputError:
        return True


def _holds_series(table: RawTable, options: ReadOptions) -> bool:
    try:
        header = find_header(table, None)
    except InputError:  # A file that is cut short may have only its header, and another may have none.
        if len(table.head) == 1:
            return any(map(names_time, table.head[0].cells))
        header = find_header(table, range(0))
    body = body_of(table, header)
    named = [at for at, name in enumerate(header.names) if _TIME_HEADER.fullmatch(column_key(name))]
    if named:  # Unless that is a line of a legend.
        return len(header.preamble) == 0 or any(char.isdigit() for char in body[0][named[0]])
    columns = find_time_columns(header.names, body, ReadOptions(), table.label)
    if columns.convention == "rows":
        may_lack_times = options.start is not None or options.time_column is not None or len(body) >= _MANY_ROWS
        return may_lack_times and _is_numeric(body[-1]) and not _lists_places(header.names)
    is_remark = len(body) < 3 and (2 * len(body) < len(table.head) or not any(map(is_number, body[-1])))
    return not is_remark and _are_steps(columns, header.names, body)


def _lists_places(names: list[str]) -> bool:
    return {"lat", "lon"} <= set(map(standard_name, names))


def _is_numeric(cells: list[str]) -> bool:
    return 2 * sum(map(is_number, cells)) >= sum(map(bool, cells))


def _are_steps(columns: TimeColumns, names: list[str], body: list[list[str]]) -> bool:
    """Whether the times follow one another as a series' do, and not as the dates of changes or outages."""
    starts = _times(columns, body)
    steps = pd.Series(starts.unique().sort_values()).diff().dropna()
    ends = [at for at, name in enumerate(names) if at > max(columns.parts.values()) and names_end(name)]
    if ends and (ends[0] in columns.spare or steps.empty):  # A period that still runs has no end.
        ended = [cells for cells in body if is_time(cells[ends[0]])]
        if not ended:
            return False
        length = (_times(TimeColumns({"date": ends[0]}), ended) - _times(columns, ended)).median()
        step = length if steps.empty else steps.median()
        return step <= _LONGEST_STEP and 0.75 * step <= length <= step
    if steps.empty:  # So starts a long table of many sites. A site list with one date is shorter, or is in doubt.
        return len(starts) >= _MANY_ROWS or not _lists_places(names)
    usual = steps.mode()[0]
    is_even = (steps == usual).sum() >= max(2, len(steps) / 2) and usual <= _LONGEST_STEP
    return bool(is_even or steps.median() <= pd.Timedelta(days=1))


def _times(columns: TimeColumns, body: list[list[str]]) -> pd.DatetimeIndex:
    """Where the order of day and month is open, with the one that keeps the times closer together."""
    cells = time_cells(columns, [tuple(row[at] for at in columns.parts.values()) for row in body])
    counts = np.ones(len(body) * (len(columns.across_columns) or 1), np.int64)
    found = []
    for order in ("dmy", "mdy"):
        with suppress(InputError):
            found.append(stamps_of(settled(columns, cells), cells, Context(order, str, counts))[0].first_in_utc())
    if not found:
        raise InputError("The times cannot be read.")
    return min(found, key=lambda time: time.max() - time.min())
