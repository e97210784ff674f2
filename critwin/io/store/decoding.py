"""An open stored file as a data set, also after another program has saved it again."""

import json
from typing import Any, BinaryIO

import h5py
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.dataset import FULL_OUTPUT, MISSING, Dataset, Provenance, row_blocks, site_table, to_levels
from critwin.errors import InputError
from critwin.io.store.encoding import LEVEL_TYPE

__all__ = ["decode"]


def decode(content: h5py.File, file: BinaryIO) -> Dataset:
    """The data set in `content`, which was opened from `file`. An InputError says what no longer fits."""
    values = content.get("capacity_factor")
    axes = [] if values is None else [scale.name for axis in values.dims for scale in axis.values()]
    if axes != ["/time", "/site"]:
        raise InputError("it has no variable capacity_factor(time, site)")
    if values.size == 0:
        raise InputError("it has no values")
    step = pd.Timedelta(seconds=_attribute(content, "critwin_step_seconds"))
    provenance = json.loads(_attribute(content, "critwin_provenance"))
    return Dataset(
        levels=_levels(values, file),
        time=_time(content["time"], step),
        step=step,
        sites=_sites(content),
        provenance=Provenance(**provenance | {"notes": tuple(provenance["notes"])}),
    )


def _attribute(owner: Any, name: str, default: Any = None) -> Any:
    """NetCDF libraries differ in whether they write scalars or arrays of one, and text or bytes."""
    value = np.asarray(owner.attrs.get(name, default)).item()
    return value.decode() if isinstance(value, bytes) else value


def _levels(values: h5py.Dataset, file: BinaryIO) -> NDArray[np.uint16]:
    scale, shift = _attribute(values, "scale_factor", 1), _attribute(values, "add_offset", 0)
    fill = _attribute(values, "_FillValue", np.nan)
    offset = values.id.get_offset()  # None unless contiguous.
    if offset and (values.dtype, scale, shift, fill) == (LEVEL_TYPE, 1 / FULL_OUTPUT, 0, MISSING):
        return np.asarray(np.memmap(file, LEVEL_TYPE, "r", offset, values.shape))
    levels = np.empty(values.shape, np.uint16)
    for rows in row_blocks(*values.shape):
        packed = values[rows]
        levels[rows] = to_levels(np.where(packed == fill, np.nan, packed * float(scale) + shift))
    levels.flags.writeable = False
    return levels


def _time(variable: h5py.Dataset, step: pd.Timedelta) -> pd.DatetimeIndex:
    unit, _, origin = _attribute(variable, "units", "").partition(" since ")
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
    columns = json.loads(_attribute(content, "critwin_site_columns"))
    for name, column in columns.items():
        if name not in content:
            continue
        variable = content[name]
        if h5py.check_string_dtype(variable.dtype):
            text = pd.Series(variable.asstr()[:], sites.index, "str")
            sites[column] = text if column in required else text.mask(text == "")
        else:
            sites[column] = variable[:].astype(bool) if _attribute(variable, "dtype") == "bool" else variable[:]
    return sites
