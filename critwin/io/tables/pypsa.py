"""PyPSA's CSV folders, which keep the times and the generators' places in files beside the series."""

import re
from dataclasses import replace
from pathlib import Path

import pandas as pd

from critwin.dataset.technologies import technologies_of
from critwin.errors import InputError
from critwin.io.options import ReadOptions
from critwin.io.source import Source
from critwin.io.tables.opening import open_rows
from critwin.io.tables.row_limits import side_rows
from critwin.io.tables.rows import RawTable, Row, clean, fitted
from critwin.io.tables.site_tables import checked_sites
from critwin.support.column_names import column_key

__all__ = ["with_generators", "with_snapshots", "without_companions"]

_SERIES = "generators-p_max_pu"
_NETWORK_FILE = re.compile(
    r"(snapshots|network|buses|carriers|generators|loads|lines|links|line_types|transformers|transformer_types|stores"
    r"|storage_units|shunt_impedances|global_constraints|sub_networks|investment_periods|shapes)(-\w+)?\.csv"
    r"|(meta|crs)\.json"
)


def without_companions(paths: list[Path]) -> list[Path]:
    """The paths less the other files of a network whose series is among them."""
    networks = {path.parent for path in paths if path.name.startswith(_SERIES)}
    return [
        path
        for path in paths
        if path.name.startswith(_SERIES) or not (path.parent in networks and _NETWORK_FILE.fullmatch(path.name))
    ]


def with_snapshots(table: RawTable, options: ReadOptions) -> RawTable:
    """A table whose rows are only numbered, with the times of snapshots.csv."""
    if not table.path or table.frames or not table.path.name.startswith(_SERIES):
        return table
    start = next((at for at, row in enumerate(table.head) if row.cells[0].isdigit()), 0)
    if not start:
        return table
    snapshots = _companion(table.path, "snapshots", options)
    column = next((name for name in ("timestep", "snapshot", "name") if name in snapshots), None)
    if column is None:
        raise InputError(
            f"{table.label} has numbered rows, and PyPSA keeps their times in snapshots.csv. Put that file beside it."
        )
    times = snapshots[column].to_dict()

    def timed(row: Row) -> Row:
        if (number := clean(row.cells[0])) not in times:
            raise InputError(f"{table.label}, line {row.line}: snapshots.csv has no row {number!r}. Export both again.")
        return Row(row.line, [times[number], *row.cells[1:]])

    header = Row(table.head[start - 1].line, ["snapshot", *table.head[start - 1].cells[1:]])
    return replace(table, head=[header, *map(timed, table.head[start:])], rest=map(timed, table.rest), blocks=None)


def with_generators(source: Source, path: Path, options: ReadOptions) -> Source:
    """The source with each generator's carrier and the coordinates of its bus, as far as the folder has them."""
    if not path.name.startswith(_SERIES):
        return source
    generators = _companion(path, "generators", options).reindex(source.sites.index, columns=["bus", "carrier"])
    buses = _companion(path, "buses", options).reindex(generators["bus"], columns=["x", "y"])
    carriers = generators["carrier"].fillna(generators.index.to_series()).to_numpy()
    about = pd.DataFrame({"lat": buses["y"].to_numpy(), "lon": buses["x"].to_numpy(), "technology": carriers})
    about = checked_sites(about.set_axis(source.sites.index), "buses.csv", options.decimal)
    if generators["carrier"].isna().all():
        about["technology"] = technologies_of(about)
        source = source.noting(f"Without generators.csv and buses.csv beside {path.name}, its sites have no places.")
    return replace(source, origin="PyPSA export", sites=source.sites.assign(**about), units=("1",) * len(about))


def _companion(series: Path, name: str, options: ReadOptions) -> pd.DataFrame:
    """A file of the network by its first column, or an empty table."""
    if not (path := series.with_name(f"{name}.csv")).is_file():
        return pd.DataFrame()
    with open_rows(path, options) as table:
        header = list(map(column_key, table.head[0].cells))
        rows = [list(map(clean, fitted(row, len(header), table.label))) for row in side_rows(table)[1:]]
    frame = pd.DataFrame([cells[1:] for cells in rows], [cells[0] for cells in rows], header[1:], dtype="str")
    return frame.loc[~frame.index.duplicated(), ~frame.columns.duplicated()]
