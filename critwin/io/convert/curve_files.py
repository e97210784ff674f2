"""The user's own power curves: a table of wind speed, then a column of power for each turbine."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from critwin.conversion.wind import PowerCurve, curve_from_points
from critwin.errors import InputError
from critwin.io.options import ReadOptions
from critwin.io.tables.numbers import NumberReader
from critwin.io.tables.opening import open_rows
from critwin.io.tables.row_limits import side_rows
from critwin.io.tables.rows import Row, clean, padded
from critwin.io.tables.site_columns import holds_text
from critwin.io.units import find_unit, split_unit
from critwin.support.column_names import column_key
from critwin.support.values import listing

__all__ = ["read_curves"]

_LAYOUT = "It needs a column of wind speeds in m/s, then a column of power for each turbine."
_NUMBER = re.compile(r"[+-]?[.,]*\d[\d.,]*([eE][+-]?\d+)?")
_NAMELESS = re.compile(r"((electrical_)?power(_output)?|output|p|value|leistung|puissance|potencia)?_?([kmg]?w)?")
_NOT_POWER = re.compile(r"c_?[pt](_.*)?|.*(coefficient|thrust|torque|rpm|pitch).*")
_SPEED = re.compile(r"(wind_?)?speed|ws$|v$")
_HIGHEST_SPEED = 60


def read_curves(path: Path, options: ReadOptions) -> tuple[list[PowerCurve], list[str]]:
    """The curves, named by their headers or, where there is just one of "power", by the file; and notes."""
    with open_rows(path, replace(options, sheet=None)) as table:
        label, notes = table.label, list(table.notes)
        rows = [Row(line, list(map(clean, cells))) for line, cells in side_rows(table)]
    rows = [row for row in rows if not row.cells[0].startswith("#") or row is rows[0]]
    first = next((at for at, row in enumerate(rows) if _NUMBER.fullmatch(row.cells[0])), len(rows))
    body = rows[first:]
    width = max((at + 1 for row in body for at, cell in enumerate(row.cells) if cell), default=0)
    if width < 2 or len(body) < 2:
        raise InputError(f"{label} is not a power curve. {_LAYOUT}")
    names, units = _header(rows[:first], width, label)
    cells = np.array([padded(row.cells, width) for row in body], object)
    numeric = [at for at in range(width) if not holds_text(list(cells[:, at]))]
    order = sorted(numeric, key=lambda at: not _SPEED.match(column_key(names[at])))
    names, units, cells, width = [names[at] for at in order], [units[at] for at in order], cells[:, order], len(order)
    values = NumberReader(options.decimal).read(cells, lambda row, _: f"{label}, line {body[row].line}")
    unit = find_unit(units[0] or "m/s")
    if unit is None or not unit.is_speed:
        raise InputError(f"{label} has {units[0]} in its first column. {_LAYOUT}")
    columns = [at for at in range(1, width) if not _NOT_POWER.fullmatch(column_key(names[at]))]
    if skipped := [names[at] for at in range(1, width) if at not in columns]:
        notes.append(f"{label}: skipped {listing(skipped)}, as not power.")
    if not columns:
        raise InputError(f"{label} has no column of power. {_LAYOUT}")
    if len(columns) == 1 and _NAMELESS.fullmatch(column_key(names[columns[0]])):
        names[columns[0]] = path.stem
    if len({names[at].casefold() for at in columns} - {""}) < len(columns):
        raise InputError(f"{label} has several columns of power. Head each with a turbine name of its own.")
    return [_curve(names[at], values[:, 0] * unit.scale, values[:, at], label) for at in columns], notes


def _header(above: list[Row], width: int, label: str) -> tuple[list[str], list[str]]:
    """Each column's name and unit, from the rows above the numbers."""
    rows = [padded(row.cells, width) for row in above if any(row.cells[1:])]
    units = [cell.strip("[]()-") for cell in rows[-1]] if rows else []
    if units and all(find_unit(cell) for cell in units if cell):
        rows.pop()
    else:
        units = [""] * width
    if rows and not rows[-1][-1]:
        raise InputError(f"{label} has more columns of numbers than headers. Check for a stray or decimal comma.")
    parts = [split_unit(cell) for cell in (rows[-1] if rows else [""] * width)]
    return [name for name, _ in parts], [own or below for (_, own), below in zip(parts, units, strict=True)]


def _curve(name: str, speeds: NDArray[np.float64], power: NDArray[np.float64], label: str) -> PowerCurve:
    known = ~np.isnan(speeds + power)
    order = np.lexsort((-power[known], speeds[known]))  # A cut-out may list its speed twice, at full power and none.
    speeds, power = speeds[known][order], power[known][order]
    running = np.flatnonzero(power > 0)
    if len(running) == 0 or running[-1] == 0 or not np.isfinite(power).all() or power.min() < -0.05 * power.max():
        raise InputError(f"{label}: {name} is not a power curve, which rises from 0 to the rated power. {_LAYOUT}")
    if speeds[0] < 0 or speeds[running[-1]] > _HIGHEST_SPEED:
        raise InputError(
            f"{label} has speeds from {speeds[0]:g} to {speeds[-1]:g} m/s. {_LAYOUT} "
            "Put any other unit in the header, as in 'speed (km/h)'."
        )
    if len(repeated := np.flatnonzero(np.diff(speeds[: running[-1] + 1]) == 0)):
        raise InputError(f"{label} has the speed {speeds[repeated[0]]:g} twice. Keep one row for each speed.")
    return curve_from_points(name, speeds, np.maximum(power, 0))
