"""Array files and objects as sources. The files of one grid are read together, as they may share its variables."""

import re
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from critwin.errors import InputError
from critwin.io.grids.coordinates import ID_NAMES, Cells, array_times, listed_sites, time_coordinate
from critwin.io.grids.declared import check_written
from critwin.io.grids.field_choice import ChosenFields, choose, files_of, named
from critwin.io.grids.fields import Field, SlabReader, fields_of, is_grid
from critwin.io.grids.opening import Arrays
from critwin.io.limits import check_listed, check_size
from critwin.io.options import ReadOptions
from critwin.io.prepare.joining import along_time, merged, side_by_side
from critwin.io.prepare.regions import SiteFilter, with_suffix
from critwin.io.prepare.time_axis import duration, time_step
from critwin.io.source import Block, Rows, Source, moment
from critwin.io.units import find_unit
from critwin.support.values import listing

__all__ = ["array_sources", "listed_fields_source"]

_WANTED = re.compile(r"capacity.?factor|wind.?speed|^(cf|ws|wspd|sfcwind|si)_?\d*m?$", re.IGNORECASE)
_NOT_A_SPEED = re.compile(r"eastward|northward|component|gust|^[uv]\d*m?$", re.IGNORECASE)
_KEPT_VALUES = 32_000_000
# Packed files of one origin differ by far less than this, in m/s, W/m2 or capacity factor.
_TOLERANCES = {"wind": 0.05, "solar": 0.5, "": 0.001}

_HOUR = pd.Timedelta(hours=1)
# ERA5 and Open-Meteo give the hour before each time, even where only some hours were downloaded.
_ERA5_NAMES = ("ssrd", "surface_solar_radiation_downwards", "msdwswrf", "avg_sdswrf", "shortwave_radiation")
_TOTALS_SLACK = 200  # In J/m2: packing lets a running total fall a little.


def array_sources(files: list[Arrays], options: ReadOptions, site_filter: SiteFilter) -> list[tuple[Arrays, Source]]:
    """A source for each grid and each list of sites, with its first file."""
    found, fields = [], list[Field]()
    grids: dict[str, Cells] = {}
    for file in files:
        with file.reading():
            if is_grid(file, options):
                fields += fields_of(file, options, grids)
            else:
                found.append((file, _listed(file, options)))
    return found + (_gridded(fields, options, site_filter) if fields else [])


def listed_fields_source(file: Arrays, options: ReadOptions) -> Source:
    """The source of a data set that names its sites, chosen among its variables as a grid's is."""
    return _gridded(list(fields_of(file, options, {})), options, SiteFilter([], False, 1))[0][1]


def _listed(file: Arrays, options: ReadOptions) -> Source:
    source = _site_series(file, options)

    def read(rows: Rows) -> Block:
        with file.reading():
            return source.read(rows)

    return _from(file, replace(source, read=read))


def _site_series(file: Arrays, options: ReadOptions) -> Source:
    """One variable of the file, with what its coordinates and attributes say of the sites."""
    dataset, label = file.dataset, file.label
    array = _variable(dataset, options.variable, label)
    time_name = time_coordinate(array)
    if time_name is None:
        raise InputError(f"{label}: {array.name} has no times. Give it a time coordinate with dates.")
    time_dim = array[time_name].dims[0]
    others = [dim for dim in array.dims if dim != time_dim]
    wide = [dim for dim in others if array.sizes[dim] > 1]
    if len(wide) > 1:
        raise InputError(
            f"{label}: {array.name} has the dimensions {listing(map(str, array.dims))}. "
            "Give it latitudes and longitudes, or select or stack them so that only time and site remain."
        )
    n_steps = array.sizes[time_dim]
    check_listed(array.sizes[wide[0]] if wide else 1, n_steps, label, options.drops_sites)
    check_written([(file.path, str(array.name))], array.size, label)
    if not others:
        array, others = (
            array.expand_dims("site").assign_coords(
                site=[str(array.coords["site"].item() if "site" in array.coords else array.name)]
            ),
            ["site"],
        )
    site_dim = (wide or [dim for dim in others if dim in ID_NAMES] or others)[0]
    array = array.squeeze([dim for dim in others if dim != site_dim])
    if array.size == 0:
        raise InputError(f"{label}: {array.name} is empty. It needs a value for each time and site.")
    time, notes = array_times(array[time_name].variable, options, label)
    variable = array.variable

    def read(rows: Rows) -> Block:
        block = variable.isel({time_dim: rows}).to_numpy()
        block = block if variable.dims[0] == time_dim else block.T
        return block if block.dtype == np.float32 else block.astype(np.float64, copy=False)

    attributes = dataset.attrs | array.attrs
    return Source(
        label=label,
        origin="xarray object",
        time=time,
        sites=listed_sites(dataset, array, str(site_dim), label),
        units=(str(array.attrs.get("units", "")).strip(),) * array.sizes[site_dim],
        read=_by_chunks(read, _chunk_depth(variable, time_dim), n_steps, array.sizes[site_dim]),
        description=" ".join(_names(array)),
        notes=tuple(notes),
        synthetic=_is_marked_synthetic(attributes),
    )


def _chunk_depth(variable: xr.Variable, time_dim: Hashable) -> int:
    sizes = variable.chunksizes.get(time_dim)
    return sizes[0] if sizes else variable.encoding.get("preferred_chunks", {}).get(time_dim, 1)


def _by_chunks(read: Callable[[Rows], Block], depth: int, n_steps: int, n_sites: int) -> Callable[[Rows], Block]:
    """Reading on to the end of a chunk, as far as memory allows, so that it is not unpacked for every block."""
    span = range(0)
    kept: Block = np.empty((0, n_sites))

    def read_ahead(rows: Rows) -> Block:
        nonlocal span, kept
        if depth == 1 or not isinstance(rows, slice):
            return read(rows)
        start, stop, _ = rows.indices(n_steps)
        if start not in span:
            end = min(-(-stop // depth) * depth, max(stop, start + _KEPT_VALUES // n_sites), n_steps)
            span, kept = range(start, end), read(slice(start, end))
        known, rest = kept[start - span.start : stop - span.start], slice(span.stop, stop)
        return known if rest.start >= stop else np.concatenate([known, read_ahead(rest)])

    return read_ahead


def _names(array: xr.DataArray) -> list[str]:
    return [str(array.name), *(str(array.attrs.get(key, "")) for key in ("standard_name", "long_name"))]


def _variable(dataset: xr.Dataset, wanted: str | None, label: str) -> xr.DataArray:
    numeric = {str(name): array for name, array in dataset.data_vars.items() if array.dtype.kind in "fiu"}
    if not numeric:
        raise InputError(f"{label} has no numeric variable. It needs capacity factors or wind speeds.")
    if wanted is not None:
        if wanted not in numeric:
            raise InputError(f"{label} has no variable {wanted!r}. Set --variable to one of: {', '.join(numeric)}.")
        return numeric[wanted]
    series = [name for name, array in numeric.items() if time_coordinate(array)] or list(numeric)
    usable = [name for name in series if not any(map(_NOT_A_SPEED.search, _names(numeric[name])))]
    named = [name for name in usable if any(map(_WANTED.search, _names(numeric[name])))]
    choice = named or usable
    if len(choice) != 1:
        raise InputError(
            f"{label} has {listing(choice or series, 12)}, but not one clear variable of capacity factors "
            "or wind speeds. Name it with --variable."
        )
    return numeric[choice[0]]


def _is_marked_synthetic(attributes: Mapping[Any, Any]) -> bool:
    return str(attributes.get("synthetic")).lower() in ("1", "true", "yes")


def _from(file: Arrays, source: Source) -> Source:
    paths = (file.path,) if file.path else ()
    return replace(source, origin=file.origin, paths=paths, files=tuple(path.name for path in paths))


def _gridded(every: list[Field], options: ReadOptions, site_filter: SiteFilter) -> list[tuple[Arrays, Source]]:
    names = list(dict.fromkeys(field.name for field in every))
    lone = names[0] if len(names) == 1 and not every[0].meaning.role else None
    fields = named(every, variable) if (variable := options.variable or lone) else every
    by_grid: dict[str, list[Field]] = {}
    for field in fields:
        by_grid.setdefault(field.cells.key, []).append(field)
    choices = [chosen for group in by_grid.values() if (chosen := choose(group, options))]
    if not choices:
        wanted = {"wind": "wind", "solar": "solar irradiance"}.get(str(options.resource), "wind or solar irradiance")
        raise InputError(
            f"{files_of(every)} has {listing(names, 12)}, but no {wanted} that critwin knows. "
            "Name the variable with --variable, or two wind components as in --variable U,V."
        )
    used = [field for chosen in choices for choice in chosen for part in choice.parts for field in part]
    if obstacle := next((field.obstacle for field in used if field.obstacle), ""):
        raise InputError(obstacle)
    found, notes = [], _unused(every, used, options)
    for chosen in choices:
        first = chosen[0].parts[0][0]
        label = files_of(field for choice in chosen for part in choice.parts for field in part)
        positions, dropped = first.cells.chosen(site_filter, label)
        notes += dropped
        if options.resource == "both" and len(chosen) == 1:
            notes.append(f"{label} has only {chosen[0].technology or 'one variable'}, not both wind and solar.")
        if len(positions):
            check_size(len(positions) * len(chosen), len(first.time), label)
            for part in (part for choice in chosen for part in choice.parts):
                _check_written(part, len(positions))
            sites = first.cells.sites(positions)
            sources = [_source(choice, positions, sites) for choice in chosen]
            both = [with_suffix(source) for source in sources] if options.resource == "both" else sources
            found.append((first.file, side_by_side(both)))
    if not found:
        raise site_filter.nothing_left(files_of(used))
    return [(file, source.noting(*notes)) for file, source in found]


def _check_written(fields: list[Field], n_cells: int) -> None:
    """`fields` are one variable through all its files."""
    variables = dict.fromkeys((field.file.path, field.name) for field in fields)
    with fields[0].file.reading():
        check_written(variables, n_cells * sum(len(field.time) for field in fields), files_of(fields))


def _unused(every: list[Field], used: list[Field], options: ReadOptions) -> list[str]:
    """Notes on the files and picks that came to nothing."""
    taken = {field.file.path for field in used}
    idle = [field for field in every if field.file.path not in taken]
    dims = {str(name).lower() for field in used for name in (*field.file.dataset.dims, *field.file.dataset.coords)}
    notes = [f"Nothing was needed from {files_of(idle)}."] if idle else []
    stray = [text for text in options.pick if text.partition("=")[0].strip().lower() not in dims]
    return notes + [f"--pick {text} had no effect: the data has no such dimension." for text in stray]


def _source(choice: ChosenFields, positions: NDArray[np.intp], sites: pd.DataFrame) -> Source:
    first = choice.parts[0][0]
    if choice.technology:
        sites = sites.assign(technology=choice.technology)
    if first.meaning.height and choice.technology != "solar":
        sites = sites.assign(height_m=first.meaning.height)
    parts = [_series(fields, positions, sites, _TOLERANCES[choice.technology]) for fields in choice.parts]
    if choice.technology == "solar":
        parts = [_as_irradiance(part, fields[0]) for part, fields in zip(parts, choice.parts, strict=True)]
    source = parts[0] if len(parts) == 1 else _combined(parts, choice)
    return source.noting(*choice.notes)


def _series(fields: list[Field], positions: NDArray[np.intp], sites: pd.DataFrame, tolerance: float) -> Source:
    """One variable through all its files."""
    reader = SlabReader(positions, fields[0].cells.shape)
    units: dict[str, tuple[str, ...]] = {}
    sources = []
    for field in fields:
        attributes = field.file.dataset.attrs | field.values.attrs
        text = str(field.values.attrs.get("units", "")).strip()
        unit = known.name if (known := find_unit(text)) else text
        is_wind = field.meaning.role in ("u", "v", "speed")
        source = Source(
            label=field.file.label,
            origin="",
            time=field.time,
            sites=sites,
            units=units.setdefault(unit, (unit,) * len(sites)),
            read=partial(reader.read, field),
            description="wind speed" if is_wind else f"{field.name} {attributes.get('long_name', '')}",
            notes=field.notes,
            synthetic=_is_marked_synthetic(attributes),
            tolerance=tolerance * (3600 if unit.startswith("J") else 1),
        )
        sources.append(_from(field.file, source))
    return along_time(sources)


def _combined(parts: list[Source], choice: ChosenFields) -> Source:
    """The speed of two wind components, or the sum of direct and diffuse irradiance."""
    first, second = parts
    names = [fields[0].name for fields in choice.parts]
    for at, part in enumerate(parts):
        if len(lone := part.time.difference(parts[1 - at].time)):
            raise InputError(
                f"{names[1 - at]} is missing for {len(lone):,} of the times of {names[at]} in {part.label}, "
                f"first {moment(lone[0])}. Load both for the same period."
            )
    if first.units != second.units:
        raise InputError(f"{names[0]} is in {first.units[0]!r} but {names[1]} in {second.units[0]!r}. Use one unit.")

    def read(rows: Rows) -> Block:
        one, other = first.read(rows), second.read(rows)
        if choice.technology == "solar":
            return one + other
        # A fill value that the file does not declare must not pass for a speed.
        return np.where(np.maximum(abs(one), abs(other)) < 999, np.hypot(one, other), np.nan)

    return merged(parts, read=read)


def _as_irradiance(source: Source, field: Field) -> Source:
    """Solar radiation in W/m2, with the interval that each value averages. `field` is the source's first in time."""
    unit = re.sub(r"[\s*^.]", "", source.units[0].lower()).replace("²", "2").replace("/m2", "m-2")
    is_energy = unit in ("jm-2", "wsm-2", "wm-2s")
    if not is_energy and unit != "wm-2":
        stated = f"is in {source.units[0]!r}" if unit else "states no unit"
        raise InputError(f"{source.label}: {field.name} {stated}. Give it the units W m-2 or J m-2.")
    span, offset = _interval(source, field, is_energy)
    scale = np.float32(1 / span.total_seconds() if is_energy else 1)
    if is_energy:
        _refuse_running_totals(source, field.name)
        source = source.noting(f"{field.name} was read as the energy of {duration(span)} and divided into W/m2.")
    if offset is None:
        source = source.noting(f"The times of {field.name} were taken as instants, or the middles of intervals.")
    return replace(
        source,
        sites=source.sites.assign(sun_offset_h=(offset or pd.Timedelta(0)) / _HOUR),
        units=("W/m2",) * len(source.sites),
        # Packing leaves the night a little below zero.
        read=lambda rows: np.maximum(source.read(rows) * scale, 0),
    )


def _interval(source: Source, field: Field, is_energy: bool) -> tuple[pd.Timedelta, pd.Timedelta | None]:
    """How long a value's interval is, and how far its middle lies after the time stamp, if that is known."""
    dataset = field.file.dataset
    if field.time_bounds in dataset.variables and dataset[field.time_bounds].dtype.kind == "M":
        with field.file.reading():
            start, end = map(pd.Timestamp, dataset[field.time_bounds].to_numpy().ravel()[:2])
        if start < end and start <= field.time[0] <= end:
            return end - start, start + (end - start) / 2 - field.time[0]
    is_cutout = field.name.startswith("influx") and "sarah" not in str(dataset.attrs.get("module"))
    if is_cutout or field.name.lower() in _ERA5_NAMES:
        return _HOUR, -_HOUR / 2
    step = time_step(source)
    return step, -step / 2 if is_energy or field.values.attrs.get("GRIB_stepType") == "avg" else None


def _refuse_running_totals(source: Source, name: str) -> None:
    """Energy that only ever falls as the UTC day begins is summed since then, as in ERA5-Land and forecasts."""
    rows = np.flatnonzero(source.time < source.time[0] + pd.Timedelta(days=2))
    if source.time[rows[-1]] - source.time[0] < pd.Timedelta(hours=18):
        return
    block = source.take(rows)
    day = (source.time[rows] - pd.Timedelta(seconds=1)).normalize()
    changes = np.diff(block, axis=0)[day[1:] == day[:-1]]
    if (changes > _TOTALS_SLACK).any() and not (changes < -_TOTALS_SLACK).any():
        raise InputError(
            f"{source.label}: {name} holds running totals, as in ERA5-Land and forecasts. "
            "Turn them into hourly values, or use ERA5 on single levels."
        )
