"""A first guess at what a dropped file is for. The user sees it, and can correct it."""

import re
from contextlib import suppress
from pathlib import Path

from critwin.errors import InputError
from critwin.io.convert.curve_files import read_curves
from critwin.io.demand.choosing import says_demand
from critwin.io.files.opening import first_bytes
from critwin.io.options import ReadOptions
from critwin.io.source import without_extension
from critwin.io.tables.detection import has_times
from critwin.io.tables.headers import find_header
from critwin.io.tables.labels import technology_of
from critwin.io.tables.opening import is_table, open_rows
from critwin.io.tables.pypsa import without_companions
from critwin.io.tables.rows import RawTable
from critwin.io.tables.site_tables import STANDARD_NAMES, read_site_table
from critwin.support.column_names import column_key

__all__ = ["guess_roles"]

_GEOJSON = re.compile(rb'"(FeatureCollection|Feature|(Multi)?Polygon)"')
_SITE_COLUMNS = set(STANDARD_NAMES) - {"site", "lon"}
_PLANNING_COLUMN = re.compile(r"(existing|max)_mw|\w+_per_mw_year|loss")
_LARGEST_SIDE_FILE = 10_000_000


def guess_roles(paths: list[Path]) -> list[str]:
    """For each file, `data`, `demand`, `sites`, `power_curve` or `geojson`."""
    if len(without_companions(paths)) < len(paths):
        return ["data"] * len(paths)
    roles = list(map(_role, paths))
    # Alone, only these can be meant for the data set that is showing.
    return ["data"] if len(roles) == 1 and roles[0] not in ("demand", "sites") else roles


def _role(path: Path) -> str:
    with suppress(InputError):
        head = first_bytes(path)
        if _GEOJSON.search(head.replace(b"\0", b"")):
            return "geojson"
        if not is_table(head):
            return "data"
        if path.stat().st_size > _LARGEST_SIDE_FILE:
            return "demand" if _is_named_demand(path) else "data"
        with open_rows(path, ReadOptions(), suits=has_times) as rows:
            if has_times(rows):
                return "demand" if _holds_demand(rows, path) else "data"
        with suppress(InputError):
            table, _ = read_site_table(path, ReadOptions())
            if _SITE_COLUMNS & set(table.columns) or any(map(_PLANNING_COLUMN.fullmatch, map(column_key, table))):
                return "sites"
        read_curves(path, ReadOptions())
        return "power_curve"
    return "data"


def _is_named_demand(path: Path) -> bool:
    return says_demand(without_extension(path.name).lower().replace("data", " "))


def _holds_demand(table: RawTable, path: Path) -> bool:
    """Unless the file's name says so, a table that has wind or sun beside the load is taken for those."""
    labels = find_header(table, None).words
    return _is_named_demand(path) or (any(map(says_demand, labels)) and not any(map(technology_of, labels)))
