"""The stored data set: one CF NetCDF file whose values are memory-mapped. See docs/stored-format.md."""

import io
import json
import os
import re
from collections.abc import Container
from dataclasses import asdict
from pathlib import Path
from typing import Any

import h5netcdf
import h5py
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.dataset import FULL_OUTPUT, MISSING, Dataset, Provenance, row_blocks, site_table, to_levels
from critwin.errors import InputError
from critwin.io.files.self_contained import check_hdf5
from critwin.io.limits import check_memory, check_room
from critwin.io.store.attributes import attribute
from critwin.io.store.stored_demand import DEMAND_VARIABLE, add_demand, matches_checksum, stored_demand, stored_notes
from critwin.support.safe_writing import replacing
from critwin.support.watched_files import WatchedFile, checksum_of

__all__ = ["is_stored", "read_stored", "verify_stored", "write_stored"]

_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_HEAD_BYTES = 65_536
# What HDF5 raises on a damaged file depends on where the damage is.
_DAMAGE = (OSError, LookupError, RuntimeError, TypeError, ValueError, OverflowError)

_FORMAT_VERSION = 3
_VERSION_WITHOUT_DEMAND = 2
_VERSION_ATTRIBUTE = "critwin_format_version"
_CHECKSUM_ATTRIBUTE, _OFFSET_ATTRIBUTE = "critwin_checksum", "critwin_values_offset"
_BYTES_PER_LABEL = 50  # A time or a site, while it is read.
_LEVEL_TYPE = np.dtype("<u2")

_CF_ATTRIBUTES = {
    "lat": {"standard_name": "latitude", "units": "degrees_north"},
    "lon": {"standard_name": "longitude", "units": "degrees_east"},
}


def is_stored(path: str | os.PathLike[str]) -> bool:
    """Whether the file's content says that it is a stored data set, even a damaged one."""
    head = b""
    try:
        with Path(path).open("rb") as file:
            head = file.read(_HEAD_BYTES)
            if not head.startswith(_HDF5_SIGNATURE):
                return False
            with h5py.File(file) as content:
                return _VERSION_ATTRIBUTE in content.attrs
    except _DAMAGE:
        return _VERSION_ATTRIBUTE.encode() in head


def read_stored(path: str | os.PathLike[str]) -> Dataset:
    """Open a stored data set. Its values stay on disk until they are used."""
    path = Path(path)
    try:
        file = path.open("rb")
    except OSError as error:
        raise InputError(f"Cannot open {path}: {error.strerror}. Check the path and its permissions.") from error
    watch = WatchedFile(file)
    try:
        # One handle serves the header and the values, so they match even if the file is being replaced.
        with file, h5py.File(file) as content:
            check_hdf5(content, "it")
            version = int(np.asarray(content.attrs[_VERSION_ATTRIBUTE]).item())
            if version <= _FORMAT_VERSION:
                return _decode(content, watch)
    except InputError as error:
        change = str(error).removesuffix(".")
        raise InputError(
            f"{path} was changed after critwin stored it: {change}. Import the source again, or delete "
            f"the global attribute {_VERSION_ATTRIBUTE} to have it read as ordinary NetCDF."
        ) from error
    except _DAMAGE as error:
        raise InputError(
            f"{path} is damaged, cut short or not a stored data set. Copy it or import its source again."
        ) from error
    raise InputError(
        f"{path} is in format version {version}, and this critwin reads up to version {_FORMAT_VERSION}. "
        "Upgrade critwin, or import the source again."
    )


def verify_stored(path: Path) -> str | None:
    """The checksum of the file's values, once they have been read and match it. None if the file has none."""
    data = read_stored(path)
    found = checksum_of(data.levels)
    with path.open("rb") as file, h5py.File(file) as content:
        stored, has_its_demand = attribute(content, _CHECKSUM_ATTRIBUTE), matches_checksum(content, data.demand)
    if stored not in (None, found) or not has_its_demand:
        raise InputError(
            f"The values in {path} do not match their checksum, and another program has saved the file. "
            "If it was meant to change them, store it anew with critwin import."
        )
    return stored


def write_stored(data: Dataset, path: str | os.PathLike[str]) -> None:
    """Store a data set. A file already at `path` stays whole until the new one is complete."""
    _ = data.regions  # Refuses a site table that no longer fits the values.
    path = Path(path)
    header, offset = _encode_header(data)
    check_room(path.parent, offset + data.levels.nbytes, path.name)
    with replacing(path) as file:
        file.write(header)
        file.seek(offset)
        for _, block in data.blocks():
            file.write(np.ascontiguousarray(block, _LEVEL_TYPE).data)


def _encode_header(data: Dataset) -> tuple[bytes, int]:
    """The file without its capacity factors, and the position in it at which they belong.

    HDF5 works in memory only, because it does not recover from a full disk.
    """
    columns: dict[str, str] = {}
    reserved = ["time", "site", "capacity_factor", *([DEMAND_VARIABLE] if data.demand else [])]
    for column in map(str, data.sites.columns):
        columns[_free_name(column, {*reserved, *columns})] = column
    image = io.BytesIO()
    with h5netcdf.File(image, "w") as file:
        file.attrs[_VERSION_ATTRIBUTE] = np.int32(_FORMAT_VERSION if data.demand else _VERSION_WITHOUT_DEMAND)
        file.attrs.update(
            # HDF5 puts the first text at the start of the file, where it identifies even a truncated one.
            comment=f"critwin reads this as a stored data set while it has {_VERSION_ATTRIBUTE}.",
            Conventions="CF-1.11",
            featureType="timeSeries",
            title=_storable(data.provenance.name),
            source=_storable(data.provenance.origin),
            history=_storable("\n".join(["Stored by critwin.", *data.provenance.notes])),
            critwin_step_seconds=data.step.total_seconds(),
            critwin_site_columns=json.dumps(columns),
            critwin_provenance=json.dumps(
                {name: value for name, value in asdict(data.provenance).items() if name != "readings"}
            ),
        )
        file.attrs[_CHECKSUM_ATTRIBUTE], file.attrs[_OFFSET_ATTRIBUTE] = checksum_of(data.levels), np.int64(0)
        file.dimensions = {"time": data.n_steps, "site": data.n_sites}
        time = file.create_variable("time", ("time",), data=data.time.as_unit("s").to_numpy().view(np.int64))
        time.attrs.update(standard_name="time", units="seconds since 1970-01-01", calendar="proleptic_gregorian")
        _add_site_variable(file, "site", data.sites.index.to_series()).attrs["cf_role"] = "timeseries_id"
        levels = file.create_variable(
            "capacity_factor", ("time", "site"), _LEVEL_TYPE, fillvalue=MISSING, fill_time="never"
        )
        levels.attrs.update(long_name="capacity factor", units="1", scale_factor=1 / FULL_OUTPUT)
        levels.attrs["coordinates"] = " ".join(columns)
        for name, (_, values) in zip(columns, data.sites.items(), strict=True):
            variable = _add_site_variable(file, name, values)
            variable.attrs.update(_CF_ATTRIBUTES.get(name, {}), long_name=_storable(columns[name]))
        if data.demand:
            add_demand(file, data.demand)
    with h5py.File(image, "r+") as content:
        content["capacity_factor"][0, 0] = MISSING  # The first write reserves the space, at the file's end.
        offset = content["capacity_factor"].id.get_offset()
        content.attrs.modify(_OFFSET_ATTRIBUTE, np.int64(offset))
    return image.getvalue(), offset


def _add_site_variable(file: h5netcdf.File, name: str, column: pd.Series) -> Any:
    """Numbers and truth values keep their type; anything else becomes text."""
    if column.dtype.kind not in "biuf":
        text = np.array([_storable(value) for value in column.astype("str").fillna("")], object)
        return file.create_variable(name, ("site",), h5py.string_dtype(), data=text)
    values = column.to_numpy(float, na_value=np.nan) if column.hasnans else column.to_numpy()
    if values.dtype != bool:
        return file.create_variable(name, ("site",), data=values)
    variable = file.create_variable(name, ("site",), data=values.astype(np.int8))
    variable.attrs["dtype"] = "bool"  # xarray's convention: NetCDF has no such type.
    return variable


def _free_name(column: str, taken: Container[str]) -> str:
    """A name that CF allows and no other variable has."""
    name = re.sub(r"[^A-Za-z0-9]+", "_", column).strip("_")[:64]
    if not name[:1].isalpha():
        name = f"column_{name}"
    while name in taken:
        name += "_"
    return name


def _storable(text: str) -> str:
    """HDF5 text holds neither NUL nor the surrogates of an undecodable file name."""
    return text.replace("\0", "").encode(errors="replace").decode()


def _decode(content: h5py.File, watch: WatchedFile) -> Dataset:
    """The data set in `content`, even if saved again. An InputError says what no longer fits."""
    values = content.get("capacity_factor")
    axes = [] if values is None else [scale.name for axis in values.dims for scale in axis.values()]
    if axes != ["/time", "/site"]:
        raise InputError("it has no variable capacity_factor(time, site)")
    if values.size == 0:
        raise InputError("it has no values")
    held = _BYTES_PER_LABEL * sum(values.shape) + (0 if values.id.get_offset() else 2 * values.size)
    check_memory(held, f"its declared size, {values.shape[0]:,} × {values.shape[1]:,},", "Check that it is as meant")
    step = pd.Timedelta(seconds=attribute(content, "critwin_step_seconds"))
    provenance = json.loads(attribute(content, "critwin_provenance"))
    demand = stored_demand(content)
    if _is_as_stored(values) and not matches_checksum(content, demand):
        raise InputError("its demand does not match its checksum")
    outdated = [] if demand else stored_notes(content)
    notes = tuple(note for note in provenance["notes"] if note not in outdated)
    return Dataset(
        levels=_levels(values, watch),
        time=_time(content["time"], step),
        step=step,
        sites=_sites(content),
        provenance=Provenance(**provenance | {"notes": notes}),
        demand=demand,
    )


def _is_as_stored(values: h5py.Dataset) -> bool:
    """A program that saves the file again moves the values, and may change them on purpose."""
    offset = values.id.get_offset()
    return offset is not None and offset == attribute(values.file, _OFFSET_ATTRIBUTE)


def _levels(values: h5py.Dataset, watch: WatchedFile) -> NDArray[np.uint16]:
    scale, shift = attribute(values, "scale_factor", 1), attribute(values, "add_offset", 0)
    fill = attribute(values, "_FillValue", np.nan)
    offset = values.id.get_offset()  # None unless contiguous.
    if offset and (values.dtype, scale, shift, fill) == (_LEVEL_TYPE, 1 / FULL_OUTPUT, 0, MISSING):
        checksum = attribute(values.file, _CHECKSUM_ATTRIBUTE) if _is_as_stored(values) else None
        return watch.mapped(_LEVEL_TYPE, offset, values.shape, checksum)
    levels = np.empty(values.shape, np.uint16)
    for rows in row_blocks(*values.shape):
        packed = values[rows]
        levels[rows] = to_levels(np.where(packed == fill, np.nan, packed * float(scale) + shift))
    levels.flags.writeable = False
    return levels


def _time(variable: h5py.Dataset, step: pd.Timedelta) -> pd.DatetimeIndex:
    unit, _, origin = attribute(variable, "units", "").partition(" since ")
    start = pd.to_datetime(origin, utc=True).tz_localize(None)
    time = pd.DatetimeIndex(start + pd.to_timedelta(variable[:], unit))
    spacing = time[1:] - time[:-1]
    if len(spacing) and not (spacing.min() > pd.Timedelta(0) and step in spacing):
        raise InputError(f"its times do not advance in steps of {step.total_seconds() / 3600:g} h")
    return time


def _sites(content: h5py.File) -> pd.DataFrame:
    sites = site_table(content["site"].asstr()[:])
    if not sites.index.is_unique:
        raise InputError("it lists a site twice")
    required = list(sites.columns)
    columns = json.loads(attribute(content, "critwin_site_columns"))
    for name, column in columns.items():
        if name not in content:
            continue
        variable = content[name]
        if h5py.check_string_dtype(variable.dtype):
            text = pd.Series(variable.asstr()[:], sites.index, "str")
            sites[column] = text if column in required else text.mask(text == "")
        else:
            sites[column] = variable[:].astype(bool) if attribute(variable, "dtype") == "bool" else variable[:]
    return sites
