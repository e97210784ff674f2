"""A data set as the header of a CF NetCDF file."""

import io
import json
import re
from collections.abc import Container
from dataclasses import asdict
from typing import Any

import h5netcdf
import h5py
import numpy as np
import pandas as pd

from critwin.dataset import FULL_OUTPUT, MISSING, Dataset

__all__ = ["FORMAT_VERSION", "LEVEL_TYPE", "VERSION_ATTRIBUTE", "encode_header"]

FORMAT_VERSION = 1
VERSION_ATTRIBUTE = "critwin_format_version"
LEVEL_TYPE = np.dtype("<u2")

_CF_ATTRIBUTES = {
    "lat": {"standard_name": "latitude", "units": "degrees_north"},
    "lon": {"standard_name": "longitude", "units": "degrees_east"},
}


def encode_header(data: Dataset) -> tuple[bytes, int]:
    """The file without its capacity factors, and the position in it at which they belong.

    HDF5 works in memory only, because it does not recover from a full disk.
    """
    columns: dict[str, str] = {}
    for column in map(str, data.sites.columns):
        columns[_free_name(column, {"time", "site", "capacity_factor", *columns})] = column
    image = io.BytesIO()
    with h5netcdf.File(image, "w") as file:
        file.attrs[VERSION_ATTRIBUTE] = np.int32(FORMAT_VERSION)
        file.attrs.update(
            # HDF5 puts the first text at the start of the file, where it identifies even a truncated one.
            comment=f"critwin reads this as a stored data set while it has {VERSION_ATTRIBUTE}.",
            Conventions="CF-1.11",
            featureType="timeSeries",
            title=_storable(data.provenance.name),
            source=_storable(data.provenance.origin),
            history=_storable("\n".join(["Stored by critwin.", *data.provenance.notes])),
            critwin_step_seconds=data.step.total_seconds(),
            critwin_site_columns=json.dumps(columns),
            critwin_provenance=json.dumps(asdict(data.provenance)),
        )
        file.dimensions = {"time": data.n_steps, "site": data.n_sites}
        time = file.create_variable("time", ("time",), data=data.time.as_unit("s").to_numpy().view(np.int64))
        time.attrs.update(standard_name="time", units="seconds since 1970-01-01", calendar="proleptic_gregorian")
        _add_site_variable(file, "site", data.sites.index.to_series()).attrs["cf_role"] = "timeseries_id"
        levels = file.create_variable(
            "capacity_factor", ("time", "site"), LEVEL_TYPE, fillvalue=MISSING, fill_time="never"
        )
        levels.attrs.update(long_name="capacity factor", units="1", scale_factor=1 / FULL_OUTPUT)
        levels.attrs["coordinates"] = " ".join(columns)
        for name, (_, values) in zip(columns, data.sites.items(), strict=True):
            variable = _add_site_variable(file, name, values)
            variable.attrs.update(_CF_ATTRIBUTES.get(name, {}), long_name=_storable(columns[name]))
    with h5py.File(image, "r+") as content:
        content["capacity_factor"][0, 0] = MISSING  # The first write reserves the space, at the file's end.
        offset = content["capacity_factor"].id.get_offset()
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
